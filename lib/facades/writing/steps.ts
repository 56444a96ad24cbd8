// A step is one call of a batch's chaining methods. Its arguments are copied at once, since the caller may reuse them,
// and encoded when the batch is executed and the family's codecs are known.

import { isBytes, type Packable, PackedBytes } from '../../bytes/packed.js';
import {
  BOUND_FIELDS,
  checkDefinedPairs,
  checkList,
  checkOptions,
  COLUMN_OPTIONS,
  NO_ATTRIBUTES,
  pickAttributes,
  TIMESTAMP_OPTIONS,
  type Unchecked,
  type WriteAttributes,
} from '../../calls/options.js';
import { snapshot } from '../../calls/snapshot.js';
import { InvalidArgumentError } from '../../errors/index.js';
import { type CellAttributes, CellList } from '../../model/cell-list.js';
import type { ColumnCodecs, FamilyCodec } from '../../model/codecs.js';
import { type BatchBuilder, checkFamilyTakes } from '../../operations/writing/batch-builder.js';
import { types } from '../../types/index.js';
import { type ColumnTarget, encodeSuperName } from '../column-target.js';
import { encodeRange } from '../selection.js';

export interface ColumnsInput {
  /** Names and values, alternating. They are packed if all are bytes. */
  readonly pairs: PackedBytes | readonly unknown[];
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
    pairs[2 * index] = snapshot(column[0]);
    pairs[2 * index + 1] = snapshot(column[1]);
    if (column[2] !== undefined) (cellAttributes ??= [])[index] = checkAttributes(column[2], COLUMN_OPTIONS);
  }
  return { pairs, cellAttributes };
}

function createStep(
  { family, key, target, superName }: StepAddress,
  action: Action,
  attributes: WriteAttributes,
): Step {
  return { family, key: snapshot(key), target, superName: snapshot(superName), attributes, ...action };
}

/** As `createStep`, but without a spread, which is slow. Nearly all steps are writes. */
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

export function createWriteStep(address: StepAddress, columns: unknown, options?: unknown): Step {
  return createStepForColumns(address, copyColumns(columns), options);
}

export function createWriteOneStep(address: StepAddress, name: unknown, value: unknown, options: unknown): Step {
  const pairs = isBytes(name) && isBytes(value) ? PackedBytes.from([name, value]) : [snapshot(name), snapshot(value)];
  return createStepForColumns(address, { pairs, cellAttributes: undefined }, options);
}

/** `given` is the rest of the arguments, since a default parameter would also turn an `undefined` amount into 1. */
export function createIncrementStep(address: StepAddress, name: unknown, given: readonly unknown[]): Step {
  const by = given.length === 0 ? 1n : given[0];
  return createStep(address, { kind: 'increment', name: snapshot(name), by }, NO_ATTRIBUTES);
}

export function createDeleteNamesStep(address: StepAddress, names: unknown, options?: unknown): Step {
  const action = { kind: 'deleteNames', names: snapshot(checkList(names, 'names')) } as const;
  return createStep(address, action, checkAttributes(options, TIMESTAMP_OPTIONS));
}

/** Refuses an `undefined` bound. A read takes it as open, but in a deletion that would turn a mistake into lost data. */
export function createDeleteSliceStep(address: StepAddress, bounds: unknown, options?: unknown): Step {
  const given = { ...checkOptions(bounds, BOUND_FIELDS, 'the bounds of a deletion, which has no count or reversed') };
  const missing = Object.keys(given).find((field) => given[field] === undefined);
  if (missing !== undefined) {
    throw new InvalidArgumentError(`${missing} is undefined; leave it out if that end of the deletion is to be open`);
  }
  if (Object.keys(given).length === 0) {
    throw new InvalidArgumentError('Deleting a slice needs at least one bound; deleting a row has its own method');
  }
  return createStep(
    address,
    { kind: 'deleteSlice', bounds: snapshot(given) },
    checkAttributes(options, TIMESTAMP_OPTIONS),
  );
}

export function createDeleteRowStep(address: StepAddress, options?: unknown): Step {
  return createStep(address, { kind: 'deleteRow' }, checkAttributes(options, TIMESTAMP_OPTIONS));
}

export type InsertSteps = (family: unknown, key: unknown, columns: unknown, options?: unknown) => Step[];

export function targetRow(family: unknown, key: unknown): StepAddress {
  return { family, key, target: 'top' };
}

export function targetSuperColumn(family: unknown, key: unknown, superName: unknown): StepAddress {
  return { family, key, target: 'sub', superName };
}

export const createColumnSteps: InsertSteps = (family, key, columns, options) => [
  createWriteStep({ family, key, target: 'column' }, columns, options),
];

export const createSuperColumnSteps: InsertSteps = (family, key, superColumns, options) =>
  checkDefinedPairs(superColumns, 'super columns').map(([superName, columns]) =>
    createWriteStep(targetSuperColumn(family, key, superName), columns, options),
  );

export function createRowsSteps(insert: InsertSteps, family: unknown, rows: unknown, options?: unknown): Step[] {
  return checkDefinedPairs(rows, 'rows').flatMap(([key, columns]) => insert(family, key, columns, options));
}

/** Encodes a write's columns. Under types that take bytes as they are, the packed copy is the encoding already. */
export function encodeCells(
  columns: ColumnsInput,
  { names, values }: ColumnCodecs,
  timestamp: bigint,
  ttl: number | undefined,
): CellList {
  const { pairs, cellAttributes } = columns;
  const isEncoded = pairs instanceof PackedBytes && names.keepsBytes && values.keepsBytes;
  if (isEncoded) return new CellList(pairs, timestamp, ttl, cellAttributes);
  const items: unknown[] = pairs instanceof PackedBytes ? pairs.unpack() : pairs.slice();
  for (let index = 0; index < items.length; index += 2) {
    const name = names.toPackable(items[index]);
    items[index] = name;
    items[index + 1] = values.toPackable(name, items[index + 1]);
  }
  return new CellList(PackedBytes.from(items as Packable[]), timestamp, ttl, cellAttributes);
}

/** Encodes a step, and adds it to a batch. */
export function encodeStep(
  step: Step,
  codec: FamilyCodec,
  builder: BatchBuilder,
  timestamp: bigint,
  ttl: number | undefined,
): void {
  const key = codec.top.keys.encode(step.key);
  const superName = encodeSuperName(codec, step.target, step.superName);
  const codecs = superName === undefined ? codec.top : codec.cells;
  // The family's kind is checked before a value is encoded, which would fail with a less helpful error.
  if (step.kind === 'write' || step.kind === 'increment') checkFamilyTakes(codec.layout, step.kind);
  switch (step.kind) {
    case 'write':
      return builder.write(codec, key, superName, encodeCells(step, codecs, timestamp, ttl));
    case 'increment': {
      const name = codecs.names.encode(step.name);
      const by = types.counter.decode(codecs.values.encode(name, step.by, types.counter));
      return builder.increment(codec, key, superName, name, by);
    }
    case 'deleteNames':
      return builder.deleteNames(codec, key, superName, codecs.names.encodeAll(step.names), timestamp);
    case 'deleteSlice': {
      const range = encodeRange(step.bounds, false, codecs.names);
      return range && builder.deleteSlice(codec, key, range, timestamp);
    }
    case 'deleteRow':
      return builder.deleteRow(codec, key, timestamp);
  }
}
