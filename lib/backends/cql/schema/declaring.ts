// Declares columns on a table that exists.

import { ConfigurationError } from '../../../errors/index.js';
import { quote } from '../../../errors/wording.js';
import type { DeclaredColumn } from '../../../model/layout.js';
import { withoutReversal } from '../../../types/index.js';
import { formatMarker, type Marker, parseMarker } from '../tables/marker.js';
import type { Table } from '../tables/table.js';
import { nameStaticColumn, toMarkedColumn } from './definitions.js';

export function createDeclarationError({ layout }: Table, reason: string): ConfigurationError {
  return new ConfigurationError(
    `Family ${quote(layout.name)}: ${reason}. Create a new family with \`indexes\` or \`declareColumns\`, and copy ` +
      'the data to it',
  );
}

export function checkTakesColumns(table: Table): void {
  const { subComparator, comparator } = table.layout;
  if (subComparator) throw createDeclarationError(table, 'sub-columns cannot be declared later');
  if (withoutReversal(comparator).shape.kind === 'composite') {
    throw createDeclarationError(table, 'columns cannot be declared under a composite name');
  }
  if (table.isCompact) throw createDeclarationError(table, 'CQL cannot add a column to a table with compact storage');
}

/**
 * Adds declared columns to a marker, and clears `noStrays`: other clients go on writing these names as undeclared cells
 * until they read the schema again.
 */
export function addToMarker(stored: string, { layout }: Table, columns: readonly DeclaredColumn[]): string {
  const marker: Marker = parseMarker(stored, layout.name) ?? { layout: 'standard' };
  const added = columns.map((column) => toMarkedColumn(column, nameStaticColumn(column)));
  const kept = (marker.declared ?? []).filter(({ name }) => !added.some((column) => column.name === name));
  return formatMarker({ ...marker, declared: [...kept, ...added], noStrays: undefined });
}
