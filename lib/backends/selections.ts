// Selections and filters applied in the client, for what a server cannot select or gets wrong.

import type { Cell, Entry } from '../model/cell.js';
import type { FamilyLayout } from '../model/layout.js';
import type { AnyType } from '../types/type.js';
import { isInRange } from './name-range.js';
import type { Filter, Operator, Selection } from './requests.js';

interface Named {
  readonly name: Buffer;
}

/** Binary search for a name among items in ascending order. */
export function findByName<Item>(
  items: readonly Item[],
  getName: (item: Item) => Buffer,
  name: Buffer,
  order: AnyType,
) {
  for (let low = 0, high = items.length; low < high; ) {
    const middle = (low + high) >>> 1;
    const difference = order.compare(getName(items[middle]!), name);
    if (difference === 0) return items[middle];
    if (difference < 0) low = middle + 1;
    else high = middle;
  }
  return undefined;
}

/** Sorts in place. */
export function sortByName<Item extends Named>(items: Item[], order: AnyType): Item[] {
  return items.sort((a, b) => order.compare(a.name, b.name));
}

/** Sorts names in place, and returns them without those that the comparator finds equal, such as 1.0 and 1.00. */
export function sortDistinctNames(names: Buffer[], order: AnyType): Buffer[] {
  names.sort((a, b) => order.compare(a, b));
  return names.filter((name, index) => index === 0 || order.compare(names[index - 1]!, name) !== 0);
}

/** Whether a selection includes a name, whatever its count. */
export function isSelected(name: Buffer, selection: Selection, order: AnyType): boolean {
  if (selection.names === undefined) return isInRange(name, selection, order);
  return findByName(selection.names, (each) => each, name, order) !== undefined;
}

/** What a selection takes from items in ascending order. The result is in the selection's direction. */
export function applySelection<Item extends Named>(
  items: readonly Item[],
  selection: Selection,
  order: AnyType,
): Item[] {
  const taken = items.filter(({ name }) => isSelected(name, selection, order));
  if (selection.names !== undefined) return taken;
  return (selection.reversed ? taken.reverse() : taken).slice(0, selection.count);
}

/** As `applySelection`, for items in any order. Of several with one name it keeps the first. */
export function selectUnordered<Item extends Named>(
  items: Iterable<Item>,
  selection: Selection,
  order: AnyType,
): Item[] {
  // A cell makes a new Buffer each time that its name is read, so each is read once.
  const sorted = sortByName(
    Array.from(items, (item) => ({ item, name: item.name })),
    order,
  );
  const distinct = sorted.filter(
    ({ name }, index) => index === 0 || order.compare(sorted[index - 1]!.name, name) !== 0,
  );
  return applySelection(distinct, selection, order).map(({ item }) => item);
}

/** Whether a filter holds, given how the stored value compares with the filter's. */
export const OPERATOR_TESTS: Readonly<Record<Operator, (order: number) => boolean>> = {
  '=': (order) => order === 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};

/** Whether a row's cells meet a filter. A row without the column does not. */
export function passesFilter(
  family: FamilyLayout,
  entries: readonly Entry[],
  { name, operator, value }: Filter,
): boolean {
  const isFiltered = (each: Named) => family.comparator.compare(each.name, name) === 0;
  const cell = entries.find(isFiltered) as Cell | undefined;
  const type = family.declared.find(isFiltered)?.type ?? family.validator;
  return cell !== undefined && OPERATOR_TESTS[operator](type.compare(cell.value, value));
}
