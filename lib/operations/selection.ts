// Checks which columns a request names. The results are what back ends take.

import { isEmptyRange } from '../backends/name-range.js';
import type { NameRange, NamesSelection, SliceSelection } from '../backends/requests.js';
import { sortDistinctNames } from '../backends/selections.js';
import type { NameCodec } from '../model/codecs.js';
import type { AnyType } from '../types/type.js';

/** Sorted by the comparator, and each once. It reorders the given array. */
export function checkNames(names: Buffer[], codec: NameCodec): Buffer[] {
  for (const name of names) codec.checkLength(name);
  return sortDistinctNames(names, codec.order);
}

/** Whether a range can hold any name. Bounds that exclude each other cannot; bounds in the wrong order are an error. */
export function checkNameRange(range: NameRange, reversed: boolean, codec: NameCodec): boolean {
  const { low, high } = range;
  if (low) codec.checkLength(low.bytes);
  if (high) codec.checkLength(high.bytes);
  if (!isEmptyRange(range, codec.order)) return true;
  if (codec.order.compare(low!.bytes, high!.bytes) === 0) return false;
  const direction = reversed ? 'in a reversed slice, start is the high end' : 'to go backwards, add reversed: true';
  throw codec.createError(`the finish comes before the start under ${codec.order.notation}; ${direction}`);
}

/** Selects columns by name, or is `undefined` if there are no names. */
export function selectNames(names: Buffer[], codec: NameCodec): NamesSelection | undefined {
  return names.length === 0 ? undefined : { names: checkNames(names, codec) };
}

/** Selects the first `count` columns of a range, or is `undefined` if there can be none. `Infinity` selects all. */
export function selectSlice(
  range: NameRange,
  reversed: boolean,
  count: number,
  codec: NameCodec,
): SliceSelection | undefined {
  const isEmpty = !checkNameRange(range, reversed, codec) || count <= 0;
  return isEmpty ? undefined : { low: range.low, high: range.high, reversed, count };
}

/** The part of a slice that follows a name in its direction, or `undefined` if there is none. */
export function sliceAfterName(slice: SliceSelection, name: Buffer, order: AnyType): SliceSelection | undefined {
  const passed = { bytes: name, inclusive: false };
  const rest = slice.reversed ? { ...slice, high: passed } : { ...slice, low: passed };
  return isEmptyRange(rest, order) ? undefined : rest;
}
