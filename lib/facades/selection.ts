// Encodes a user's predicate. Its start and finish follow the direction of the read; a selection's bounds are low and high.

import { isEmptyRange } from '../backends/name-range.js';
import type { NameRange, Selection } from '../backends/requests.js';
import { optionalCursor } from '../calls/cursor.js';
import {
  checkList,
  checkOptions,
  optionalBoolean,
  optionalInteger,
  PREDICATE_FIELDS,
  SLICE_FIELDS,
  type Unchecked,
} from '../calls/options.js';
import { snapshot, snapshotFields } from '../calls/snapshot.js';
import { InvalidArgumentError } from '../errors/index.js';
import type { NameCodec } from '../model/codecs.js';
import { checkNameRange, selectNames, selectSlice } from '../operations/selection.js';
import type { NameBound, Side } from '../types/type.js';

/** Checks the names of a predicate's fields, and copies it, since the caller may change it before it is encoded. */
export function copyPredicate(predicate: unknown, fields = PREDICATE_FIELDS): Unchecked {
  const given = checkOptions(predicate, fields, 'the predicate');
  if (given.names === undefined) return snapshotFields(given);
  for (const field of [...SLICE_FIELDS, 'cursor']) {
    if ((field === 'cursor' ? optionalCursor(given.cursor) : given[field]) === undefined) continue;
    throw new InvalidArgumentError(`A predicate has names or a slice, never both: got names and ${field}`);
  }
  return { names: snapshot(checkList(given.names, 'names')) };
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
  // An excluded composite bound has other bytes than an included one, so the order is checked on included bounds.
  checkNameRange({ low: encode(low, 'low', true), high: encode(high, 'high', true) }, reversed, codec);
  return undefined;
}

/** What a predicate selects, or `undefined` for nothing. A slice without a count has the count `Infinity`. */
export function encodeSelection(predicate: Unchecked, codec: NameCodec): Selection | undefined {
  if (predicate.names !== undefined) {
    return selectNames(codec.encodeAll(predicate.names as unknown[]), codec);
  }
  const reversed = optionalBoolean(predicate.reversed, 'reversed') ?? false;
  const count = optionalInteger(predicate.count, 'count', 0, Number.MAX_SAFE_INTEGER) ?? Infinity;
  const range = encodeRange(predicate, reversed, codec);
  return range && selectSlice(range, reversed, count, codec);
}
