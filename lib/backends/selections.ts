// Selecting in the client, for what CQL cannot select on the server.

import type { AnyType } from '../types/type.js';
import { isInRange } from './name-range.js';
import type { Selection } from './requests.js';

interface Named {
  readonly name: Buffer;
}

/** Finds a name among ascending ones. */
export function findByName<Item>(items: readonly Item[], nameOf: (item: Item) => Buffer, name: Buffer, order: AnyType) {
  for (let low = 0, high = items.length; low < high; ) {
    const middle = (low + high) >>> 1;
    const difference = order.compare(nameOf(items[middle]!), name);
    if (difference === 0) return items[middle];
    if (difference < 0) low = middle + 1;
    else high = middle;
  }
  return undefined;
}

/** Whether the selection takes a name, leaving its count aside. */
export function isSelected(name: Buffer, selection: Selection, order: AnyType): boolean {
  if (selection.names === undefined) return isInRange(name, selection, order);
  return findByName(selection.names, (each) => each, name, order) !== undefined;
}

export function sortByName<Item extends Named>(items: Item[], order: AnyType): Item[] {
  return items.sort((a, b) => order.compare(a.name, b.name));
}

/** What a selection takes from ascending items, in its direction. */
export function applySelection<Item extends Named>(
  items: readonly Item[],
  selection: Selection,
  order: AnyType,
): Item[] {
  const taken = items.filter(({ name }) => isSelected(name, selection, order));
  if (selection.names !== undefined) return taken;
  return (selection.reversed ? taken.reverse() : taken).slice(0, selection.count);
}
