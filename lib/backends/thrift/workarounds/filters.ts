import type { FamilyLayout } from '../../../model/layout.js';
import type { Filter, NamesSelection, Read } from '../../requests.js';
import { sortDistinctNames } from '../../selections.js';
import { canBecomeCqlColumn } from './cql-names.js';
import { misordersDeclared } from './declared-columns.js';

/**
 * The server applies filters to the selected columns alone, and silently loses rows if a filtered one is not among
 * them. This is a selection that has them all. It keeps a selection of names; a slice has to be read afterwards.
 */
export function addFilteredNames({ family, selection }: Read, filters: readonly Filter[]): NamesSelection {
  const names = [...(selection.names ?? []), ...filters.map(({ name }) => name)];
  return { names: sortDistinctNames(names, family.comparator) };
}

/** Whether the server can apply a filter. On any other it fails, or finds no rows. */
export function canFilterOnServer(family: FamilyLayout, { name }: Filter): boolean {
  if (family.counter || misordersDeclared(family)) return false;
  return canBecomeCqlColumn(name) || family.declared.some((column) => column.name.equals(name));
}
