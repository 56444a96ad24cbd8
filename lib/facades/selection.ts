// Turns a predicate, which speaks in values and the direction of travel, into bytes in comparator order.

import { isEmptyRange } from '../backends/name-range.js';
import type { NameRange, Selection, SliceSelection } from '../backends/requests.js';
import { sortDistinctNames } from '../backends/selections.js';
import { checkList, checkOptions, optionalBoolean, optionalInteger, type Unchecked } from '../calls/options.js';
import { snapshot, snapshotFields } from '../calls/snapshot.js';
import { InvalidArgumentError } from '../errors/index.js';
import type { NameCodec } from '../model/codecs.js';
import type { AnyType, NameBound, Side } from '../types/type.js';
import { PREDICATE_FIELDS, SLICE_FIELDS } from './options.js';

/** A predicate's fields, known by name and safe from later changes. */
export function copyPredicate(predicate: unknown, fields = PREDICATE_FIELDS): Unchecked {
  const given = checkOptions(predicate, fields, 'the predicate');
  if (given.names === undefined) return snapshotFields(given);
  for (const field of [...SLICE_FIELDS, 'cursor']) {
    if (given[field] === undefined) continue;
    throw new InvalidArgumentError(`A predicate has names or a slice, never both: got names and ${field}`);
  }
  return { names: snapshot(checkList(given.names, 'names')) };
}

export function sortedNames(names: readonly unknown[], codec: NameCodec): Buffer[] {
  return sortDistinctNames(
    names.map((name) => codec.encode(name)),
    codec.order,
  );
}

const ALL_NAMES: NameRange = { low: undefined, high: undefined };

interface End {
  readonly value: unknown;
  readonly inclusive: boolean;
}

function pickEnd(included: unknown, excluded: unknown, fields: string): End | undefined {
  if (excluded === undefined) return included === undefined ? undefined : { value: included, inclusive: true };
  if (included !== undefined) throw new InvalidArgumentError(`Give ${fields}, not both`);
  return { value: excluded, inclusive: false };
}

/** The names between two bounds, or `undefined` if there can be none. */
export function encodeRange(bounds: Unchecked, reversed: boolean, codec: NameCodec): NameRange | undefined {
  const start = pickEnd(bounds.start, bounds.startAfter, 'start or startAfter');
  const finish = pickEnd(bounds.finish, bounds.finishBefore, 'finish or finishBefore');
  if (start === undefined && finish === undefined) return ALL_NAMES;
  const low = reversed ? finish : start;
  const high = reversed ? start : finish;
  const encode = (end: End | undefined, side: Side, inclusive = end?.inclusive ?? true): NameBound | undefined =>
    end && codec.encodeBound(end.value, side, inclusive);

  const range = { low: encode(low, 'low'), high: encode(high, 'high') };
  if (!isEmptyRange(range, codec.order)) return range;
  // Bounds that merely exclude each other select nothing. Bounds in the wrong order are a mistake.
  if (!isEmptyRange({ low: encode(low, 'low', true), high: encode(high, 'high', true) }, codec.order)) return undefined;
  const direction = reversed ? 'in a reversed slice, start is the high end' : 'to go backwards, add reversed: true';
  throw codec.createError(`the finish comes before the start under ${codec.order.notation}; ${direction}`);
}

/** What a predicate selects, or `undefined` for nothing. A slice without a count has the count `Infinity`. */
export function encodeSelection(predicate: Unchecked, codec: NameCodec): Selection | undefined {
  if (predicate.names !== undefined) {
    const names = sortedNames(predicate.names as unknown[], codec);
    return names.length === 0 ? undefined : { names };
  }
  const reversed = optionalBoolean(predicate.reversed, 'reversed') ?? false;
  const count = optionalInteger(predicate.count, 'count', 0, Number.MAX_SAFE_INTEGER) ?? Infinity;
  const range = encodeRange(predicate, reversed, codec);
  return range && count > 0 ? { low: range.low, high: range.high, reversed, count } : undefined;
}

/** What is left of a slice once the travel has passed a name, or `undefined` if nothing is. */
export function sliceAfterName(slice: SliceSelection, name: Buffer, order: AnyType): SliceSelection | undefined {
  const passed = { bytes: name, inclusive: false };
  const rest = slice.reversed ? { ...slice, high: passed } : { ...slice, low: passed };
  return isEmptyRange(rest, order) ? undefined : rest;
}
