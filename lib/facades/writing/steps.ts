// What a user asked a batch to do, kept safe from later changes until the family's codecs are known.

import { InvalidArgumentError } from '../../errors/index.js';
import type { WriteAttributes, CellAttributes } from '../../model/cell-list.js';
import {
  checkOptions,
  checkDefinedPairs,
  checkList,
  MAX_TTL,
  optionalInteger,
  type Unchecked,
} from '../../calls/options.js';
import { isBytes, PackedBytes } from '../../bytes/packed.js';
import { Snapshots, snapshot } from '../../calls/snapshot.js';
import { types } from '../../types/index.js';
import type { ColumnTarget } from '../column-target.js';
import { BOUND_FIELDS, COLUMN_OPTIONS, type Int64, TIMESTAMP_OPTIONS } from '../options.js';

export interface ColumnsInput {
  /** Names and values by turns. They are packed if all are bytes. */
  readonly pairs: PackedBytes | Snapshots;
  readonly cellAttributes: CellAttributes | undefined;
}

type Action =
  | ({ readonly kind: 'write' } & ColumnsInput)
  | { readonly kind: 'increment'; readonly name: unknown; readonly by: unknown }
  | { readonly kind: 'deleteNames'; readonly names: readonly unknown[] }
  | { readonly kind: 'deleteSlice'; readonly bounds: Unchecked }
  | { readonly kind: 'deleteRow' };

/** The row, or the super column in it, that a step changes. */
export interface StepAddress {
  readonly family: unknown;
  readonly key: unknown;
  readonly target: ColumnTarget;
  readonly superName?: unknown;
}

export type Step = StepAddress & Action & { readonly attributes: WriteAttributes };

const NO_ATTRIBUTES: WriteAttributes = { ttl: undefined, timestamp: undefined };
const LOST_TIMESTAMP = -(2n ** 63n);

function checkTimestamp(value: unknown): bigint {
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
export function pickAttributes({ ttl, timestamp }: Unchecked): WriteAttributes {
  if (ttl === undefined && timestamp === undefined) return NO_ATTRIBUTES;
  return {
    ttl: optionalInteger(ttl, 'ttl, in seconds', 0, MAX_TTL),
    timestamp: timestamp === undefined ? undefined : checkTimestamp(timestamp),
  };
}

function checkAttributes(options: unknown, known: ReadonlySet<string>): WriteAttributes {
  return options === undefined ? NO_ATTRIBUTES : pickAttributes(checkOptions(options, known));
}

export function copyColumns(columns: unknown, what = 'columns'): ColumnsInput {
  const given = checkDefinedPairs(columns, what, 3);
  const packed = PackedBytes.fromBytePairs(given);
  if (packed !== undefined) return { pairs: packed, cellAttributes: undefined };
  const pairs = new Array<unknown>(2 * given.length);
  let cellAttributes: WriteAttributes[] | undefined;
  for (let index = 0; index < given.length; index++) {
    const column = given[index]!;
    pairs[2 * index] = column[0];
    pairs[2 * index + 1] = column[1];
    if (column[2] !== undefined) (cellAttributes ??= [])[index] = checkAttributes(column[2], COLUMN_OPTIONS);
  }
  return { pairs: new Snapshots(pairs), cellAttributes };
}

function createStep(
  { family, key, target, superName }: StepAddress,
  action: Action,
  attributes: WriteAttributes,
): Step {
  return { family, key: snapshot(key), target, superName: snapshot(superName), attributes, ...action };
}

/** Spelled out, since spreading is slow and nearly all steps are writes. */
function createStepForColumns(
  { family, key, target, superName }: StepAddress,
  { pairs, cellAttributes }: ColumnsInput,
  options: unknown,
): Step {
  const attributes = checkAttributes(options, COLUMN_OPTIONS);
  return {
    family,
    key: snapshot(key),
    target,
    superName: snapshot(superName),
    attributes,
    kind: 'write',
    pairs,
    cellAttributes,
  };
}

export function createWriteStep(target: StepAddress, columns: unknown, options?: unknown): Step {
  return createStepForColumns(target, copyColumns(columns), options);
}

export function createWriteOneStep(target: StepAddress, name: unknown, value: unknown, options: unknown): Step {
  const pairs = isBytes(name) && isBytes(value) ? PackedBytes.from([name, value]) : new Snapshots([name, value]);
  return createStepForColumns(target, { pairs, cellAttributes: undefined }, options);
}

/** `given` is the arguments from the amount on, since a default parameter would take `undefined` for 1 too. */
export function createIncrementStep(target: StepAddress, name: unknown, given: readonly unknown[]): Step {
  const by = given.length === 0 ? 1n : given[0];
  return createStep(target, { kind: 'increment', name: snapshot(name), by }, NO_ATTRIBUTES);
}

export function createDeleteNamesStep(target: StepAddress, names: unknown, options?: unknown): Step {
  const action = { kind: 'deleteNames', names: snapshot(checkList(names, 'names')) } as const;
  return createStep(target, action, checkAttributes(options, TIMESTAMP_OPTIONS));
}

/** A read treats a missing bound as open. In a deletion that would turn a slip into lost data. */
export function createDeleteSliceStep(target: StepAddress, bounds: unknown, options?: unknown): Step {
  const given = { ...checkOptions(bounds, BOUND_FIELDS, 'the bounds of a deletion, which has no count or reversed') };
  const missing = Object.keys(given).find((field) => given[field] === undefined);
  if (missing !== undefined) {
    throw new InvalidArgumentError(`${missing} is undefined; leave it out if that end of the deletion is to be open`);
  }
  if (Object.keys(given).length === 0) {
    throw new InvalidArgumentError('Deleting a slice needs at least one bound; deleting a row has its own method');
  }
  return createStep(
    target,
    { kind: 'deleteSlice', bounds: snapshot(given) },
    checkAttributes(options, TIMESTAMP_OPTIONS),
  );
}

export function createDeleteRowStep(target: StepAddress, options?: unknown): Step {
  return createStep(target, { kind: 'deleteRow' }, checkAttributes(options, TIMESTAMP_OPTIONS));
}
