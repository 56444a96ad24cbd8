// Declares columns on a table that exists.

import { ConfigurationError } from '../../../errors/index.js';
import { quote } from '../../../errors/wording.js';
import type { Call } from '../../../calls/call.js';
import type { DeclaredColumn } from '../../../model/layout.js';
import type { Token } from '../../../cassandra/tokens/index.js';
import { withoutReversal } from '../../../types/index.js';
import type { DataBackend } from '../../backend.js';
import type { RowPage, RowRange } from '../../requests.js';
import { sortByName } from '../../selections.js';
import { type Marker, formatMarker, parseMarker } from '../tables/marker.js';
import type { Table } from '../tables/table.js';
import { toMarkedColumn, nameStaticColumn } from './definitions.js';

const ROWS_PER_PAGE = 1_000;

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

/** A static column begins empty, so the values that exist would be left out of its index. Reads until it finds one. */
export async function checkUnused(
  data: DataBackend,
  table: Table,
  columns: readonly DeclaredColumn[],
  minToken: Token,
  call: Call,
): Promise<void> {
  const names = sortByName([...columns], table.layout.comparator).map(({ name }) => name);
  const read = { family: table.layout, superName: undefined, selection: { names } };
  let page: RowPage | undefined;
  do {
    const key: Buffer | undefined = page?.resumeAfter;
    const from: RowRange['from'] = key ? { key, inclusive: false } : { token: minToken };
    const range = { from, to: undefined, filters: [], count: ROWS_PER_PAGE };
    page = await data.range(read, range, { ...call, consistency: 'ALL' });
    if (page.rows.length > 0)
      throw createDeclarationError(table, 'the column holds values already, which no index would find');
  } while (page.resumeAfter);
}

/** Until other clients read the schema again they still write these names as undeclared, so strays become possible. */
export function addToMarker(stored: string, { layout }: Table, columns: readonly DeclaredColumn[]): string {
  const marker: Marker = parseMarker(stored, layout.name) ?? { layout: 'standard' };
  const added = columns.map((column) => toMarkedColumn(column, nameStaticColumn(column)));
  const kept = (marker.declared ?? []).filter(({ name }) => !added.some((column) => column.name === name));
  return formatMarker({ ...marker, declared: [...kept, ...added], noStrays: undefined });
}
