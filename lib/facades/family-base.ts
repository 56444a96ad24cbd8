import { CALL_OPTIONS, isRecord, joinOptionNames, pickOptions, PREDICATE_FIELDS } from '../calls/options.js';
import type { PiecePage } from '../calls/range-sizes.js';
import type { Filtered, ReadsAt, WritesAt } from '../calls/refusals.js';
import type { KeyIn, KeyOut, NameBoundIn, NameIn, RowsOf } from '../model/family-types.js';
import type { Row } from '../model/row.js';
import type { Counts } from '../model/rows.js';
import type { MethodSpec } from './calls/runner.js';
import type { FamilyBinding } from './family-binding.js';
import type { List, PredicateOf } from './inputs.js';
import {
  type Bounds,
  type CallOptions,
  type ConsistencyOptions,
  EXECUTE_OPTIONS,
  type ExecuteOptions,
  type Page,
  PAGE_FIELDS,
  type PagePredicate,
  RANGE_FIELDS,
  READ_OPTIONS,
  type ReadOptions,
  SCAN_OPTIONS,
  type ScanOptions,
  type TimestampOptions,
} from './options.js';
import { countRow, countRows, iterateRow, readColumn, readPage, readRow, readRows } from './reading/by-key.js';
import { iteratePieces, iterateRange, type PieceOptions } from './reading/ranges.js';
import { describeRead } from './reading/request.js';
import { createDeleteNamesStep, createDeleteRowStep, createDeleteSliceStep, targetRow } from './writing/steps.js';
import { describeWrite } from './writing/write-batch.js';

/** Options of a read by key: the fields of the predicate `P`, which selects columns, beside those of any read. */
export type GetOptions<P> = P & ReadOptions & ConsistencyOptions;
/** Options of a range read: the fields of the range `R`, which selects rows, and a predicate under `columns`. */
export type GetRangeOptions<R, P> = R & { columns?: P | undefined } & ScanOptions & ConsistencyOptions;
/** Options of `insert` and `batchInsert`. */
export type InsertOptions = ExecuteOptions & ConsistencyOptions;
/** Options of a `ColumnFamily`'s removals. */
export type RemoveOptions = CallOptions & TimestampOptions & ConsistencyOptions;

export const GET_OPTIONS = joinOptionNames(READ_OPTIONS, PREDICATE_FIELDS, 'consistency');
export const RANGE_OPTIONS = joinOptionNames(SCAN_OPTIONS, 'columns', 'consistency');
export const REMOVE_OPTIONS = joinOptionNames(CALL_OPTIONS, 'timestamp', 'consistency');
const INSERT_OPTIONS = joinOptionNames(EXECUTE_OPTIONS, 'consistency');

export const INSERT = describeWrite('insert', INSERT_OPTIONS);
export const BATCH_INSERT = describeWrite('batchInsert', INSERT_OPTIONS);
export const ADD = describeWrite('add', joinOptionNames(CALL_OPTIONS, 'consistency'));
const REMOVE_COLUMNS = describeWrite('removeColumns', REMOVE_OPTIONS);
const REMOVE_SLICE = describeWrite('removeSlice', REMOVE_OPTIONS);
const REMOVE_ROW = describeWrite('removeRow', REMOVE_OPTIONS);
const TRUNCATE: MethodSpec = { operation: 'truncate', options: CALL_OPTIONS, writes: true, slow: true };

function describeReads(target: 'column' | 'super') {
  return {
    get: describeRead('get', target, GET_OPTIONS),
    multiget: describeRead('multiget', target, GET_OPTIONS),
    getCount: describeRead('getCount', target, GET_OPTIONS),
    multigetCount: describeRead('multigetCount', target, GET_OPTIONS),
    getColumn: describeRead('getColumn', target, joinOptionNames(CALL_OPTIONS, 'consistency')),
    getPage: describeRead('getPage', target, joinOptionNames(GET_OPTIONS, 'cursor')),
    iterate: describeRead('iterate', target, GET_OPTIONS),
    getRange: describeRead('getRange', target, joinOptionNames(RANGE_OPTIONS, RANGE_FIELDS)),
  };
}

const READS = { column: describeReads('column'), super: describeReads('super') };

export function pickPredicate(options: unknown): unknown {
  return pickOptions(options, PREDICATE_FIELDS);
}

export function pickColumns(options: unknown): unknown {
  return isRecord(options) ? options.columns : undefined;
}

/** What `ColumnFamily` and `SuperColumnFamily` share. In the latter, "columns" are super columns. */
export abstract class FamilyBase<F, R extends Row, C, RowRange> {
  readonly #binding: FamilyBinding;
  readonly #reads: (typeof READS)['column'];

  /** @internal */
  constructor(binding: FamilyBinding, target: 'column' | 'super') {
    this.#binding = binding;
    this.#reads = READS[target];
  }

  /** The family's name on the server. */
  get name(): string {
    return this.#binding.name;
  }

  /**
   * Reads a row: all of it, unless the options select columns by name or as a slice. A row that does not exist comes
   * back empty.
   *
   * @example
   * ```ts
   * const events = db.columnFamily('Events', { consistency: 'QUORUM' });
   * const newest = await events.get('boiler', { reversed: true, count: 10 });
   * for (const { name, value } of newest) console.log(name, value);
   * ```
   */
  get<Options>(key: KeyIn<F>, options?: GetOptions<PredicateOf<F>> & ReadsAt<Options>): Promise<R> {
    return readRow(this.#binding.toReadRequest(this.#reads.get, options), key, pickPredicate(options)) as never;
  }

  /**
   * Reads several rows. They come in the order asked for, each key once, and without the empty ones.
   *
   * @example
   * ```ts
   * const users = db.columnFamily('Users', { consistency: 'QUORUM' });
   * const rows = await users.multiget(['ann', 'bob'], { names: ['email'] });
   * console.log(rows.get('ann')?.get('email'));
   * ```
   */
  multiget<Options>(
    keys: List<KeyIn<F>>,
    options?: GetOptions<PredicateOf<F>> & ReadsAt<Options>,
  ): Promise<RowsOf<F, R>> {
    return readRows(this.#binding.toReadRequest(this.#reads.multiget, options), keys, pickPredicate(options)) as never;
  }

  /** Counts the columns that `get` would read with these options. A row that does not exist has 0. */
  getCount<Options>(key: KeyIn<F>, options?: GetOptions<PredicateOf<F>> & ReadsAt<Options>): Promise<number> {
    return countRow(this.#binding.toReadRequest(this.#reads.getCount, options), key, pickPredicate(options));
  }

  /** Counts the selected columns in each of several rows. A row that does not exist has 0. */
  multigetCount<Options>(
    keys: List<KeyIn<F>>,
    options?: GetOptions<PredicateOf<F>> & ReadsAt<Options>,
  ): Promise<Counts<KeyOut<F>, KeyIn<F>>> {
    const request = this.#binding.toReadRequest(this.#reads.multigetCount, options);
    return countRows(request, keys, pickPredicate(options)) as never;
  }

  /**
   * Reads one page of `count` columns (100 by default), with a cursor for the next page if there is more.
   *
   * @example
   * ```ts
   * const events = db.columnFamily('Events', { consistency: 'QUORUM' });
   * const first = await events.getPage('boiler', { count: 20 });
   * if (first.next) console.log(await events.getPage('boiler', { count: 20, cursor: first.next }));
   * ```
   */
  getPage<Options>(
    key: KeyIn<F>,
    options?: GetOptions<PagePredicate<NameBoundIn<F>>> & ReadsAt<Options>,
  ): Promise<Page<R>> {
    const request = this.#binding.toReadRequest(this.#reads.getPage, options);
    return readPage(request, key, pickOptions(options, PAGE_FIELDS)) as never;
  }

  /**
   * Iterates over the columns of a row of any width, with at most two pages in memory.
   *
   * @example
   * ```ts
   * const events = db.columnFamily('Events', { consistency: 'QUORUM' });
   * for await (const { name, value } of events.iterate('boiler')) console.log(name, value);
   * ```
   */
  iterate<Options>(key: KeyIn<F>, options?: GetOptions<PredicateOf<F>> & ReadsAt<Options>): AsyncIterable<C> {
    return iterateRow(this.#binding.toReadRequest(this.#reads.iterate, options), key, pickPredicate(options)) as never;
  }

  /**
   * Iterates over the family's rows, with at most two pages in memory. They come in token order, which is usually not
   * the order of their keys, and without the empty ones.
   *
   * @example
   * ```ts
   * const users = db.columnFamily('Users', { consistency: 'QUORUM' });
   * for await (const row of users.getRange({ columns: { names: ['email'] } })) console.log(row.key, row.get('email'));
   * ```
   */
  getRange<Options, const Where = unknown, Seen = unknown>(
    options?: GetRangeOptions<Filtered<F, Where, RowRange, Seen, string>, PredicateOf<F>> & ReadsAt<Options>,
  ): AsyncIterable<R> {
    const request = this.#binding.toReadRequest(this.#reads.getRange, options);
    return iterateRange(request, 'range', pickOptions(options, RANGE_FIELDS), pickColumns(options)) as never;
  }

  /** @internal As `getRange`, for bulk work: page by page, with wide rows in pieces. */
  getPieces(options: GetRangeOptions<RowRange, PredicateOf<F>>, pieces: PieceOptions): AsyncIterable<PiecePage<Row>> {
    const request = this.#binding.toReadRequest(this.#reads.getRange, options);
    return iteratePieces(request, pickOptions(options, RANGE_FIELDS), pickColumns(options), pieces);
  }

  /** Removes the columns with these names from a row. An empty list removes nothing. */
  removeColumns<Options>(
    key: KeyIn<F>,
    names: List<NameIn<F>>,
    options?: RemoveOptions & WritesAt<Options>,
  ): Promise<void> {
    return this.#binding.write(REMOVE_COLUMNS, options, () => [
      createDeleteNamesStep(targetRow(this.#binding.family, key), names),
    ]);
  }

  /** Removes a row's columns between two bounds. At least one bound must be given. */
  removeSlice<Options>(
    key: KeyIn<F>,
    bounds: Bounds<NameBoundIn<F>>,
    options?: RemoveOptions & WritesAt<Options>,
  ): Promise<void> {
    return this.#binding.write(REMOVE_SLICE, options, () => [
      createDeleteSliceStep(targetRow(this.#binding.family, key), bounds),
    ]);
  }

  /** Removes all columns of a row. A row that does not exist is no error. */
  removeRow<Options>(key: KeyIn<F>, options?: RemoveOptions & WritesAt<Options>): Promise<void> {
    return this.#binding.write(REMOVE_ROW, options, () => [createDeleteRowStep(targetRow(this.#binding.family, key))]);
  }

  /** Removes every row. It needs all nodes to be up. */
  truncate(options?: CallOptions): Promise<void> {
    const { runner, family } = this.#binding;
    return runner.run({ method: TRUNCATE, family, options }, async (call) => {
      const { layout } = await runner.scope.families.get(family, call);
      await runner.scope.backend.data.truncate(layout, call);
    });
  }

  /** @internal */
  protected readColumn(key: unknown, name: unknown, options: unknown): Promise<never> {
    return readColumn(this.#binding.toReadRequest(this.#reads.getColumn, options), key, name) as never;
  }
}
