import {
  Cassandra,
  type GetSliceArgs,
  type MultigetSliceArgs,
  type SlicePredicate,
} from '../../../../gen-thrift/index.js';
import { BufferCell, type Cell, type Entries, type Entry, isSuperCell } from '../../../model/cell.js';
import { sameBytes } from '../../../types/bytes.js';
import { orderByKeys } from '../data/multiget.js';
import { OVERHEAD, type MergeRule, measurePredicate } from './rule.js';

function isSameBytes(one: Buffer | undefined, other: Buffer | undefined): boolean {
  return one === other || (one !== undefined && other !== undefined && sameBytes(one, other));
}

function isSamePredicate(one: SlicePredicate, other: SlicePredicate): boolean {
  const { column_names: names, slice_range: range } = other;
  if (one.slice_range !== undefined && range !== undefined) {
    const { start, finish, reversed, count } = one.slice_range;
    if (reversed !== range.reversed || count !== range.count) return false;
    return isSameBytes(start, range.start) && isSameBytes(finish, range.finish);
  }
  if (names === undefined || names.length !== one.column_names?.length) return false;
  return one.column_names.every((name, index) => isSameBytes(name, names[index]));
}

function copyCell({ name, value, timestamp, ttl }: Cell): Cell {
  return new BufferCell(Buffer.from(name), Buffer.from(value), timestamp, ttl);
}

function copyEntry(entry: Entry): Entry {
  if (!isSuperCell(entry)) return copyCell(entry);
  return { name: Buffer.from(entry.name), columns: entry.columns.map(copyCell) };
}

/** The Buffers of a result are its caller's to change, so callers who asked for the same key must not share them. */
function copyRepeatedSlices(slices: readonly Entries[]): Entries[] {
  const given = new Set<Entries>();
  return slices.map((slice) => {
    if (given.has(slice)) return Array.from(slice, copyEntry);
    given.add(slice);
    return slice;
  });
}

/** Reads of the same columns of one family become a `multiget_slice`, which answers a repeated key once. */
export const READS: MergeRule<GetSliceArgs, Entries, MultigetSliceArgs, [Buffer, Entries][]> = {
  single: Cassandra.get_slice,
  merged: Cassandra.multiget_slice,

  canShare: (one, other) =>
    one.column_parent.column_family === other.column_parent.column_family &&
    isSameBytes(one.column_parent.super_column, other.column_parent.super_column) &&
    isSamePredicate(one.predicate, other.predicate),

  measure: ({ key, column_parent: { column_family, super_column }, predicate }) =>
    OVERHEAD + key.length + column_family.length + (super_column?.length ?? 0) + measurePredicate(predicate),

  combine(all) {
    const { column_parent, predicate, consistency_level } = all[0]!;
    return { keys: all.map(({ key }) => key), column_parent, predicate, consistency_level };
  },

  divide(reply, all) {
    const keys = all.map(({ key }) => key);
    const slices = orderByKeys(keys, reply);
    return reply.length === all.length ? slices : copyRepeatedSlices(slices);
  },
};
