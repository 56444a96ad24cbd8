// What a user asked a batch to do, kept safe from later changes until the family's codecs are known.

import { InvalidArgumentError } from '../../errors/index.js';
import type { Stamp, Stamps } from '../../model/cell-list.js';
import { checkOptions, definedPairsOf, listOf, MAX_TTL, optionalInteger, type Unchecked } from '../../calls/options.js';
import { isBytes, Packed } from '../../bytes/packed.js';
import { Snapshots, snapshot } from '../../calls/snapshot.js';
import { types } from '../../types/index.js';
import type { Depth } from '../depth.js';
import { BOUND_FIELDS, COLUMN_OPTIONS, type Int64, TIMESTAMP_OPTIONS } from '../options.js';

export interface ColumnsInput {
  /** Names and values by turns. They are packed if all are bytes. */
  readonly pairs: Packed | Snapshots;
  readonly stamps: Stamps | undefined;
}

type Action =
  | ({ readonly kind: 'write' } & ColumnsInput)
  | { readonly kind: 'increment'; readonly name: unknown; readonly by: unknown }
  | { readonly kind: 'deleteNames'; readonly names: readonly unknown[] }
  | { readonly kind: 'deleteSlice'; readonly bounds: Unchecked }
  | { readonly kind: 'deleteRow' };

/** The row, or the super column in it, that a step changes. */
export interface Target {
  readonly family: unknown;
  readonly key: unknown;
  readonly depth: Depth;
  readonly superName?: unknown;
}

export type Step = Target & Action & { readonly stamp: Stamp };

const NO_STAMP: Stamp = { ttl: undefined, timestamp: undefined };
const LOST_TIMESTAMP = -(2n ** 63n);

function timestampFrom(value: unknown): bigint {
  let timestamp: bigint;
  try {
    timestamp = types.long.decode(types.long.encode(value as Int64));
  } catch (error) {
    throw new InvalidArgumentError(`timestamp, in microseconds: ${(error as Error).message}`);
  }
  if (timestamp !== LOST_TIMESTAMP) return timestamp;
  throw new InvalidArgumentError('timestamp: the server silently drops a write at -2^63');
}

/** The `ttl` and `timestamp` among options whose names are checked already. */
export function stampIn({ ttl, timestamp }: Unchecked): Stamp {
  if (ttl === undefined && timestamp === undefined) return NO_STAMP;
  return {
    ttl: optionalInteger(ttl, 'ttl, in seconds', 0, MAX_TTL),
    timestamp: timestamp === undefined ? undefined : timestampFrom(timestamp),
  };
}

function stampFrom(options: unknown, known: ReadonlySet<string>): Stamp {
  return options === undefined ? NO_STAMP : stampIn(checkOptions(options, known));
}

export function takeColumns(columns: unknown, what = 'columns'): ColumnsInput {
  const given = definedPairsOf(columns, what, 3);
  const packed = Packed.ofBytePairs(given);
  if (packed !== undefined) return { pairs: packed, stamps: undefined };
  const pairs = new Array<unknown>(2 * given.length);
  let stamps: Stamp[] | undefined;
  for (let index = 0; index < given.length; index++) {
    const column = given[index]!;
    pairs[2 * index] = column[0];
    pairs[2 * index + 1] = column[1];
    if (column[2] !== undefined) (stamps ??= [])[index] = stampFrom(column[2], COLUMN_OPTIONS);
  }
  return { pairs: new Snapshots(pairs), stamps };
}

function step({ family, key, depth, superName }: Target, action: Action, stamp: Stamp): Step {
  return { family, key: snapshot(key), depth, superName: snapshot(superName), stamp, ...action };
}

/** Spelled out, since spreading is slow and nearly all steps are writes. */
function stepThatWrites(
  { family, key, depth, superName }: Target,
  { pairs, stamps }: ColumnsInput,
  options: unknown,
): Step {
  const stamp = stampFrom(options, COLUMN_OPTIONS);
  return { family, key: snapshot(key), depth, superName: snapshot(superName), stamp, kind: 'write', pairs, stamps };
}

export function writeStep(target: Target, columns: unknown, options?: unknown): Step {
  return stepThatWrites(target, takeColumns(columns), options);
}

export function writeOneStep(target: Target, name: unknown, value: unknown, options: unknown): Step {
  const pairs = isBytes(name) && isBytes(value) ? Packed.of([name, value]) : new Snapshots([name, value]);
  return stepThatWrites(target, { pairs, stamps: undefined }, options);
}

/** `given` is the arguments from the amount on, since a default parameter would take `undefined` for 1 too. */
export function incrementStep(target: Target, name: unknown, given: readonly unknown[]): Step {
  const by = given.length === 0 ? 1n : given[0];
  return step(target, { kind: 'increment', name: snapshot(name), by }, NO_STAMP);
}

export function deleteNamesStep(target: Target, names: unknown, options?: unknown): Step {
  const action = { kind: 'deleteNames', names: snapshot(listOf(names, 'names')) } as const;
  return step(target, action, stampFrom(options, TIMESTAMP_OPTIONS));
}

/** A read treats a missing bound as open. In a deletion that would turn a slip into lost data. */
export function deleteSliceStep(target: Target, bounds: unknown, options?: unknown): Step {
  const given = { ...checkOptions(bounds, BOUND_FIELDS, 'the bounds of a deletion, which has no count or reversed') };
  const missing = Object.keys(given).find((field) => given[field] === undefined);
  if (missing !== undefined) {
    throw new InvalidArgumentError(`${missing} is undefined; leave it out if that end of the deletion is to be open`);
  }
  if (Object.keys(given).length === 0) {
    throw new InvalidArgumentError('Deleting a slice needs at least one bound; deleting a row has its own method');
  }
  return step(target, { kind: 'deleteSlice', bounds: snapshot(given) }, stampFrom(options, TIMESTAMP_OPTIONS));
}

export function deleteRowStep(target: Target, options?: unknown): Step {
  return step(target, { kind: 'deleteRow' }, stampFrom(options, TIMESTAMP_OPTIONS));
}
