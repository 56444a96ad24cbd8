import type { Cell, Entry } from '../../../model/cell.js';
import type { FamilyLayout } from '../../../model/layout.js';
import { OPERATOR_TESTS } from '../../operators.js';
import type { Filter, NamesSelection, Read } from '../../requests.js';
import { canBecomeCqlColumn } from './cql-names.js';
import { misordersDeclared } from './declared-order.js';

/**
 * The server applies filters to the selected columns alone, and silently loses rows if a filtered one is not among
 * them. This is a selection that has them all. It keeps a selection of names; a slice has to be read afterwards.
 */
export function addFilteredNames({ family, selection }: Read, filters: readonly Filter[]): NamesSelection {
  const order = family.comparator;
  const names = [...(selection.names ?? []), ...filters.map(({ name }) => name)].sort((a, b) => order.compare(a, b));
  return { names: names.filter((name, index) => index === 0 || order.compare(names[index - 1]!, name) !== 0) };
}

/** The server fails on the others, or finds no rows. */
export function canFilterOnServer(family: FamilyLayout, { name }: Filter): boolean {
  if (family.counter || misordersDeclared(family)) return false;
  return canBecomeCqlColumn(name) || family.declared.some((column) => column.name.equals(name));
}

/** Judges every row, since the server also lets some through that lack the column. */
export function passesFilter(
  family: FamilyLayout,
  entries: readonly Entry[],
  { name, operator, value }: Filter,
): boolean {
  const cell = entries.find((entry) => family.comparator.compare(entry.name, name) === 0) as Cell | undefined;
  const type = family.declared.find((column) => column.name.equals(name))?.type ?? family.validator;
  return cell !== undefined && OPERATOR_TESTS[operator](type.compare(cell.value, value));
}
