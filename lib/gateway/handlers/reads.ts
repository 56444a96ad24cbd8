// The calls that read rows by key.

import {
  type ColumnOrSuperColumn,
  type ColumnParent,
  NotFoundException,
  type SlicePredicate,
} from '../../../gen-thrift/index.js';
import type { NameRange, SliceSelection } from '../../backends/requests.js';
import { isSerial } from '../../model/consistency.js';
import type { FamilyCodec } from '../../model/codecs.js';
import { countColumns } from '../../operations/reading/counts.js';
import { sliceAfterName } from '../../operations/selection.js';
import type { AnyType } from '../../types/type.js';
import type { Call } from '../../calls/call.js';
import { refuse } from '../calls/exceptions.js';
import type { ServedCall } from '../calls/served-call.js';
import { checkCount, checkKey, checkName, checkSuperName, toLevel, toNameRange, toSelection } from './checks.js';
import type { Handler } from './handler.js';
import { measureKeys, RowSlices } from './row-slices.js';

interface SliceArgs {
  readonly column_parent: ColumnParent;
  readonly predicate: SlicePredicate;
  readonly consistency_level: number;
}

function openSlices({ column_parent, predicate }: SliceArgs, served: ServedCall, codec: FamilyCodec, call: Call) {
  const superName = checkSuperName(codec.layout, column_parent);
  const selection = toSelection(codec.layout, superName, predicate);
  return { selection, slices: new RowSlices(served, codec, superName, selection, call) };
}

/** The same for several keys, each of which it gives once. */
async function openRows(args: SliceArgs, keys: readonly Buffer[], served: ServedCall) {
  const call = served.begin(toLevel(args.consistency_level, 'a read'));
  const codec = await served.findFamily(args.column_parent.column_family, call);
  const { selection, slices } = openSlices(args, served, codec, call);
  if (keys.length > 1 && isSerial(call.consistency)) refuse(`${call.consistency} reads one row at a time`);
  return { call, selection, slices, keys: slices.reader.checkKeys(keys.map((key) => checkKey(codec.layout, key))) };
}

export const get: Handler<'get'> = async ({ key, column_path: path, consistency_level }, served) => {
  const call = served.begin(toLevel(consistency_level, 'a read'));
  const codec = await served.findFamily(path.column_family, call);
  const { layout } = codec;
  const named = checkSuperName(layout, path);
  if (layout.subComparator && named === undefined) refuse(`A path in ${layout.name} needs a super column`);
  const superName = path.column === undefined ? undefined : named;
  const name = path.column === undefined ? named : checkName(layout, named, path.column);
  if (name === undefined) refuse(`A path in ${layout.name} needs a column`);
  const [found] = await new RowSlices(served, codec, superName, { names: [name] }, call).read(checkKey(layout, key));
  if (found === undefined) throw new NotFoundException();
  return found;
};

export const get_slice: Handler<'get_slice'> = async (args, served) => {
  const call = served.begin(toLevel(args.consistency_level, 'a read'));
  const codec = await served.findFamily(args.column_parent.column_family, call);
  return await openSlices(args, served, codec, call).slices.read(checkKey(codec.layout, args.key));
};

export const multiget_slice: Handler<'multiget_slice'> = async (args, served) => {
  const { slices, keys } = await openRows(args, args.keys, served);
  return await slices.readMany(keys);
};

export const get_count: Handler<'get_count'> = async (args, served) => {
  const { slices, keys, selection, call } = await openRows(args, [args.key], served);
  return (await countColumns(slices.reader, keys, selection, call))[0]!;
};

export const multiget_count: Handler<'multiget_count'> = async (args, served) => {
  const { slices, keys, selection, call } = await openRows(args, args.keys, served);
  served.addToReply(measureKeys(keys));
  const counts = await countColumns(slices.reader, keys, selection, call);
  return keys.map((key, index) => [key, counts[index]!] as const);
};

/** Compares where two ranges begin in the direction of travel. An open start comes first. */
function compareStarts(one: NameRange, other: NameRange, order: AnyType, reversed: boolean): number {
  const [a, b] = reversed ? [one.high, other.high] : [one.low, other.low];
  if (a === undefined || b === undefined) return Number(a !== undefined) - Number(b !== undefined);
  return (reversed ? -1 : 1) * order.compare(a.bytes, b.bytes);
}

export const get_multi_slice: Handler<'get_multi_slice'> = async ({ request }, served) => {
  const { key = Buffer.alloc(0), column_slices = [], reversed = false, count = 1000, consistency_level = 1 } = request;
  const parent = request.column_parent ?? refuse('The request needs a column_parent');
  const call = served.begin(toLevel(consistency_level, 'a read'));
  const codec = await served.findFamily(parent.column_family, call);
  const { layout } = codec;
  const order = layout.comparator;
  if (layout.subComparator || parent.super_column) refuse('get_multi_slice takes no super columns');
  checkKey(layout, key);
  checkCount(count);
  const ranges = column_slices.map((slice) => toNameRange(layout, undefined, { ...slice, reversed }));

  const columns: ColumnOrSuperColumn[] = [];
  for (const range of ranges.sort((a, b) => compareStarts(a, b, order, reversed))) {
    if (columns.length === count) break;
    const whole: SliceSelection = { ...range, reversed, count: count - columns.length };
    const last = columns.at(-1);
    const name = (last?.column ?? last?.counter_column)?.name;
    const passed = name && { bytes: name, inclusive: true };
    // Ranges may overlap, so one that begins before the last column goes on after it.
    const overlaps = name !== undefined && compareStarts(range, { low: passed, high: passed }, order, reversed) <= 0;
    const selection = overlaps ? sliceAfterName(whole, name, order) : whole;
    for (const found of await new RowSlices(served, codec, undefined, selection, call).read(key)) columns.push(found);
  }
  return columns;
};
