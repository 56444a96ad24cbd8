import {
  Cassandra,
  type DecodedColumnOrSuperColumn,
  type GetSliceArgs,
  type MultigetSliceArgs,
  type SlicePredicate,
} from '../../../../gen-thrift/index.js';
import { sameBytes } from '../../../types/bytes.js';
import type { LazyList } from '../../../wire/lazy-list.js';
import { orderByKeys } from '../data/multiget.js';
import { OVERHEAD, type MergeRule, measurePredicate } from './rule.js';

type Slice = LazyList<DecodedColumnOrSuperColumn>;

/** Bytes above which a row takes long enough to delay the others in its request, and gains little from merging. */
const WIDE_ROW = 32 * 1024;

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

/** Reads of the same columns of one family become a `multiget_slice`, which answers a repeated key once. */
export const READS: MergeRule<GetSliceArgs, Slice, MultigetSliceArgs, [Buffer, Slice][]> = {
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

  // Each caller gets a copy: a row that is kept must not keep the whole reply, and two readers of a key share no bytes.
  divide(reply, all) {
    const keys = all.map(({ key }) => key);
    return orderByKeys(keys, reply).map((slice) => slice.copy());
  },

  getSubject: ({ column_parent }) => column_parent.column_family,

  isWide: (slice) => slice.byteLength > WIDE_ROW,
};
