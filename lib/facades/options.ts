// The options and arguments of the facades, with the names that each kind of call accepts.

import type { Operator } from '../backends/requests.js';
import { CALL_OPTIONS, COLUMN_OPTIONS, joinOptionNames, PREDICATE_FIELDS } from '../calls/options.js';
import type { InferOptions } from '../calls/refusals.js';
import type { ConsistencyLevel, SerialConsistencyLevel } from '../model/consistency.js';
import type { types } from '../types/index.js';
import type { WriteOf } from '../types/type.js';

/** A bigint, a safe integer or a `Long`. */
export type Int64 = WriteOf<typeof types.counter>;

/** What to add to a counter: 1 if it is left out. `undefined` is refused, since it is usually a slip. */
export type Amount = [] | [by: Int64];

/** The same, with the options of a call after it. */
export type AmountAndOptions<Given> =
  [] | [by: Int64, options?: (CallOptions & ConsistencyOptions & InferOptions<Given>) | undefined];

/** Options of every call. */
export interface CallOptions {
  /** Milliseconds for the whole call, queueing and retries included; for an iterator, per page. */
  timeout?: number | undefined;
  /** Rejects the call with `AbortedError`. A write that was already sent is not undone. */
  signal?: AbortSignal | undefined;
  /** Has the server trace the call, and gets the id of each session in `system_traces`. */
  onTrace?: ((sessionId: string) => void) | undefined;
}

/** Options of a read by key. */
export interface ReadOptions extends CallOptions {
  /** Columns of a row to fetch at a time. It never changes the answer. */
  pageSize?: number | undefined;
}

/** Options of a range read or an index query. */
export interface ScanOptions extends CallOptions {
  /** Rows to fetch at a time. It never changes the answer. */
  pageSize?: number | undefined;
  /** Columns of each row to fetch at a time. A wider row is completed before it is handed over. */
  columnPageSize?: number | undefined;
}

/** Options of a deletion. */
export interface TimestampOptions {
  /** Microseconds, in place of the client's clock. */
  timestamp?: Int64 | undefined;
}

/** How one column, or all those of a step, are written. */
export interface ColumnOptions extends TimestampOptions {
  /** Seconds to live. Left out, it is the family's default; 0 means never. */
  ttl?: number | undefined;
}

/** Options of a whole batch. Its `ttl` and `timestamp` hold for the steps that give none. */
export interface ExecuteOptions extends CallOptions, ColumnOptions {
  /** Has the server log the batch first, so that all of it is applied in the end or none. Not for counters. */
  atomic?: boolean | undefined;
}

/** Options of `compareAndSet`. Its `consistency` is that of the commit. */
export interface CompareAndSetOptions extends CallOptions {
  /** `SERIAL` by default, or `LOCAL_SERIAL` under a LOCAL consistency level. */
  serialConsistency?: SerialConsistencyLevel | undefined;
  /**
   * Seconds for which the written columns live. Left out, it is the family's default; 0 means that they never expire.
   */
  ttl?: number | undefined;
}

/** The level in the options of a `ColumnFamily`'s calls. */
export interface ConsistencyOptions {
  /** The level for this call, in place of the one that the `ColumnFamily` was made with. */
  consistency?: ConsistencyLevel | undefined;
}

/** The ends of a slice, in the direction of travel. One that is left out is open. */
export interface Bounds<Bound = unknown> {
  /** The first name, which is included. In a reversed slice it is the high end. */
  start?: Bound | undefined;
  /** In place of `start`: the name after which to begin, which is left out. */
  startAfter?: Bound | undefined;
  /** The last name, which is included. In a reversed slice it is the low end. */
  finish?: Bound | undefined;
  /** In place of `finish`: the name before which to stop, which is left out. */
  finishBefore?: Bound | undefined;
}

/** Selects a slice: the columns of a row whose names lie between two bounds. */
export interface SlicePredicate<Bound = unknown> extends Bounds<Bound> {
  /** Reads from the last name towards the first. With `count`, that gives the end of the row. */
  reversed?: boolean | undefined;
  /** The most columns to read. Left out, the whole slice is read. */
  count?: number | undefined;
  /** A slice takes no `names`: select columns either by name or by bounds. */
  names?: undefined;
}

/** Selects columns by name. It takes none of a slice's fields. */
export type NamesPredicate<Name = unknown> = { names: Iterable<Name> & object } & {
  [Field in Exclude<keyof SlicePredicate, 'names'>]?: undefined;
};

/** Which columns of a row to read. `{}` is all of them. */
export type Predicate<Name = unknown, Bound = Name> = NamesPredicate<Name> | SlicePredicate<Bound>;

/** A slice whose `count` is the size of one page: 100 unless given. */
export interface PagePredicate<Bound = unknown> extends SlicePredicate<Bound> {
  /** The `next` of the page before. `null` and `''` ask for the first page. */
  cursor?: string | null | undefined;
}

/** One page of a row. */
export interface Page<R> {
  /** This page's columns, as a row. */
  readonly columns: R;
  /** Present if there is more: an opaque, URL-safe string for the predicate's `cursor`. */
  readonly next: string | undefined;
}

/** A test of one column's value. A row without that column fails it. */
export type Condition<Name = unknown, Value = unknown> = readonly [name: Name, operator: Operator, value: Value];

/** Where a read of many rows begins, and how much it gives. */
export interface RowLimits<Key = unknown> {
  /** The first key, inclusive. */
  startKey?: Key | undefined;
  /** The key after which to begin, to resume a scan. */
  startAfterKey?: Key | undefined;
  /** At most this many rows. Deleted rows do not count. */
  limit?: number | undefined;
  /** Gives the keys of live rows, without their columns. */
  keysOnly?: boolean | undefined;
}

/** Which rows to read. `{}` is all of them. They come in token order. */
export interface Range<Key = unknown, Where = Condition> extends RowLimits<Key> {
  /** The last key, inclusive. Unless the partitioner is ordered it needs `tokenOrder`. */
  endKey?: Key | undefined;
  /** Confirms that `endKey` is meant in the order of tokens, which is not that of keys. */
  tokenOrder?: boolean | undefined;
  /** The token after which to begin. If it is not below `endToken`, the range wraps around the ring. */
  startToken?: string | bigint | undefined;
  /** The last token, which is included. */
  endToken?: string | bigint | undefined;
  /** Conditions that a row must all meet, such as `[['age', '>=', 18]]`. */
  where?: readonly Where[] | undefined;
}

/** Which rows an index query finds. */
export interface IndexQuery<Key = unknown, Where = Condition> extends RowLimits<Key> {
  /** At least one condition is an `=` on an indexed column. */
  where: readonly Where[];
}

export const READ_OPTIONS = joinOptionNames(CALL_OPTIONS, 'pageSize');
export const SCAN_OPTIONS = joinOptionNames(READ_OPTIONS, 'columnPageSize');
export const EXECUTE_OPTIONS = joinOptionNames(CALL_OPTIONS, COLUMN_OPTIONS, 'atomic');
export const PAGE_FIELDS = joinOptionNames(PREDICATE_FIELDS, 'cursor');
export const ROW_LIMIT_FIELDS = joinOptionNames('startKey', 'startAfterKey', 'limit', 'keysOnly');
export const INDEX_FIELDS = joinOptionNames(ROW_LIMIT_FIELDS, 'where');
export const RANGE_FIELDS = joinOptionNames(INDEX_FIELDS, 'endKey', 'tokenOrder', 'startToken', 'endToken');
