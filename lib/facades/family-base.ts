import type { KeyIn, KeyOut, NameBoundIn, NameIn, RowsOf } from '../model/family-types.js';
import { isRecord, pickOptions } from '../calls/options.js';
import type { Row } from '../model/row.js';
import type { Counts } from '../model/rows.js';
import type { Signature } from './calls/runner.js';
import type { FamilyHandle } from './family-handle.js';
import { rowOf } from './family-writes.js';
import type { List, PredicateOf } from './inputs.js';
import {
  type Bounds,
  CALL_OPTIONS,
  type CallOptions,
  type ConsistencyOptions,
  EXECUTE_OPTIONS,
  type ExecuteOptions,
  optionNames,
  PAGE_FIELDS,
  type Page,
  type PagePredicate,
  PREDICATE_FIELDS,
  RANGE_FIELDS,
  READ_OPTIONS,
  type ReadOptions,
  SCAN_OPTIONS,
  type ScanOptions,
  type TimestampOptions,
} from './options.js';
import { countRow, countRows, readRows } from './reading/many-rows.js';
import { iterateRow, readColumn, readPage, readRow } from './reading/one-row.js';
import { iteratePieces, iterateRange, type PieceOptions } from './reading/ranges.js';
import type { PiecePage } from './reading/row-assembler.js';
import { readSignature } from './reading/request.js';
import { writeSignature } from './writing/send.js';
import { deleteNamesStep, deleteRowStep, deleteSliceStep } from './writing/steps.js';

/** The predicate's fields go in the options. */
export type GetOptions<P> = P & ReadOptions & ConsistencyOptions;
/** The range's fields go in the options, and the predicate under `columns`. */
export type GetRangeOptions<R, P> = R & { columns?: P | undefined } & ScanOptions & ConsistencyOptions;
/** Options of `insert` and `batchInsert`. */
export type InsertOptions = ExecuteOptions & ConsistencyOptions;
/** Options of a `ColumnFamily`'s removals. */
export type RemoveOptions = CallOptions & TimestampOptions & ConsistencyOptions;

export const GET_OPTIONS = optionNames(READ_OPTIONS, PREDICATE_FIELDS, 'consistency');
export const RANGE_OPTIONS = optionNames(SCAN_OPTIONS, 'columns', 'consistency');
export const REMOVE_OPTIONS = optionNames(CALL_OPTIONS, 'timestamp', 'consistency');
const INSERT_OPTIONS = optionNames(EXECUTE_OPTIONS, 'consistency');

export const INSERT = writeSignature('insert', INSERT_OPTIONS);
export const BATCH_INSERT = writeSignature('batchInsert', INSERT_OPTIONS);
export const ADD = writeSignature('add', optionNames(CALL_OPTIONS, 'consistency'));
const REMOVE_COLUMNS = writeSignature('removeColumns', REMOVE_OPTIONS);
const REMOVE_SLICE = writeSignature('removeSlice', REMOVE_OPTIONS);
const REMOVE_ROW = writeSignature('removeRow', REMOVE_OPTIONS);
const TRUNCATE: Signature = { operation: 'truncate', options: CALL_OPTIONS, writes: true, slow: true };

function readSignatures(depth: 'column' | 'super') {
  return {
    get: readSignature('get', depth, GET_OPTIONS),
    multiget: readSignature('multiget', depth, GET_OPTIONS),
    getCount: readSignature('getCount', depth, GET_OPTIONS),
    multigetCount: readSignature('multigetCount', depth, GET_OPTIONS),
    getColumn: readSignature('getColumn', depth, optionNames(CALL_OPTIONS, 'consistency')),
    getPage: readSignature('getPage', depth, optionNames(GET_OPTIONS, 'cursor')),
    iterate: readSignature('iterate', depth, GET_OPTIONS),
    getRange: readSignature('getRange', depth, optionNames(RANGE_OPTIONS, RANGE_FIELDS)),
  };
}

const READS = { column: readSignatures('column'), super: readSignatures('super') };

export function predicateIn(options: unknown): unknown {
  return pickOptions(options, PREDICATE_FIELDS);
}

export function columnsIn(options: unknown): unknown {
  return isRecord(options) ? options.columns : undefined;
}

/** What `ColumnFamily` and `SuperColumnFamily` share. In the latter, "columns" are super columns. */
export abstract class FamilyBase<F, R extends Row, C, RowRange> {
  readonly #handle: FamilyHandle;
  readonly #reads: (typeof READS)['column'];

  /** @internal */
  constructor(handle: FamilyHandle, depth: 'column' | 'super') {
    this.#handle = handle;
    this.#reads = READS[depth];
  }

  get name(): string {
    return this.#handle.name;
  }

  /** The whole row unless the options select less. It is empty if there is none. */
  get(key: KeyIn<F>, options?: GetOptions<PredicateOf<F>>): Promise<R> {
    return readRow(this.#handle.read(this.#reads.get, options), key, predicateIn(options)) as never;
  }

  /** Rows in the order asked for, each key once, without empty ones. */
  multiget(keys: List<KeyIn<F>>, options?: GetOptions<PredicateOf<F>>): Promise<RowsOf<F, R>> {
    return readRows(this.#handle.read(this.#reads.multiget, options), keys, predicateIn(options)) as never;
  }

  getCount(key: KeyIn<F>, options?: GetOptions<PredicateOf<F>>): Promise<number> {
    return countRow(this.#handle.read(this.#reads.getCount, options), key, predicateIn(options));
  }

  multigetCount(keys: List<KeyIn<F>>, options?: GetOptions<PredicateOf<F>>): Promise<Counts<KeyOut<F>, KeyIn<F>>> {
    return countRows(this.#handle.read(this.#reads.multigetCount, options), keys, predicateIn(options)) as never;
  }

  /** One page of `count` columns, and a cursor for the next if there is more. */
  getPage(key: KeyIn<F>, options?: GetOptions<PagePredicate<NameBoundIn<F>>>): Promise<Page<R>> {
    return readPage(this.#handle.read(this.#reads.getPage, options), key, pickOptions(options, PAGE_FIELDS)) as never;
  }

  /** The columns of a row of any width, with at most two pages in memory. */
  iterate(key: KeyIn<F>, options?: GetOptions<PredicateOf<F>>): AsyncIterable<C> {
    return iterateRow(this.#handle.read(this.#reads.iterate, options), key, predicateIn(options)) as never;
  }

  /** Whole rows in token order, without empty ones, with at most two pages in memory. */
  getRange(options?: GetRangeOptions<RowRange, PredicateOf<F>>): AsyncIterable<R> {
    const request = this.#handle.read(this.#reads.getRange, options);
    return iterateRange(request, 'range', pickOptions(options, RANGE_FIELDS), columnsIn(options)) as never;
  }

  /** @internal As `getRange`, for bulk work: page by page, with wide rows in pieces. */
  getPieces(options: GetRangeOptions<RowRange, PredicateOf<F>>, pieces: PieceOptions): AsyncIterable<PiecePage> {
    const request = this.#handle.read(this.#reads.getRange, options);
    return iteratePieces(request, pickOptions(options, RANGE_FIELDS), columnsIn(options), pieces);
  }

  /** An empty list removes nothing. */
  removeColumns(key: KeyIn<F>, names: List<NameIn<F>>, options?: RemoveOptions): Promise<void> {
    return this.#handle.write(REMOVE_COLUMNS, options, () => [deleteNamesStep(rowOf(this.#handle.family, key), names)]);
  }

  /** Removes the columns between bounds. It needs at least one. */
  removeSlice(key: KeyIn<F>, bounds: Bounds<NameBoundIn<F>>, options?: RemoveOptions): Promise<void> {
    return this.#handle.write(REMOVE_SLICE, options, () => [deleteSliceStep(rowOf(this.#handle.family, key), bounds)]);
  }

  removeRow(key: KeyIn<F>, options?: RemoveOptions): Promise<void> {
    return this.#handle.write(REMOVE_ROW, options, () => [deleteRowStep(rowOf(this.#handle.family, key))]);
  }

  /** Removes every row. It needs all nodes to be up. */
  truncate(options?: CallOptions): Promise<void> {
    const { runner, family } = this.#handle;
    return runner.run({ signature: TRUNCATE, family, options }, async (call) => {
      const { layout } = await runner.scope.families.get(family, call);
      await runner.scope.backend.data.truncate(layout, call);
    });
  }

  /** @internal */
  protected readColumn(key: unknown, name: unknown, options: unknown): Promise<never> {
    return readColumn(this.#handle.read(this.#reads.getColumn, options), key, name) as never;
  }
}
