import type { Filtered, ReadLevel } from '../calls/refusals.js';
import type { ConsistencyLevel } from '../model/consistency.js';
import type {
  ColumnOf,
  KeyIn,
  NameBoundIn,
  NameIn,
  RowOf,
  RowsOf,
  StandardFamily,
  SubColumnOf,
  SubNameIn,
  SubRowOf,
  SuperColumnOf,
  SuperFamily,
  SuperRowOf,
} from '../model/family-types.js';
import type { CallRunner } from './calls/runner.js';
import type { IndexQueryOf, List, PredicateOf, RangeOf, SubPredicateOf, SuperRangeOf } from './inputs.js';
import {
  type Page,
  type PagePredicate,
  READ_OPTIONS,
  type ReadOptions,
  SCAN_OPTIONS,
  type ScanOptions,
} from './options.js';
import { countRow, iterateRow, readColumn, readPage, readRow, readRows } from './reading/by-key.js';
import { iterateRange, readRange } from './reading/ranges.js';
import { describeRead, type ReadMethodSpec, type ReadRequest } from './reading/request.js';

const METHODS = {
  getColumnFromRow: describeRead('getColumnFromRow', 'column', READ_OPTIONS),
  getColumnsFromRow: describeRead('getColumnsFromRow', 'column', READ_OPTIONS),
  getColumnsFromRows: describeRead('getColumnsFromRows', 'column', READ_OPTIONS),
  getColumnsFromRange: describeRead('getColumnsFromRange', 'column', SCAN_OPTIONS),
  getIndexedColumns: describeRead('getIndexedColumns', 'column', SCAN_OPTIONS),
  getColumnCount: describeRead('getColumnCount', 'column', READ_OPTIONS),
  getPageOfColumnsFromRow: describeRead('getPageOfColumnsFromRow', 'column', READ_OPTIONS),
  iterateColumnsFromRow: describeRead('iterateColumnsFromRow', 'column', READ_OPTIONS),
  iterateColumnsFromRange: describeRead('iterateColumnsFromRange', 'column', SCAN_OPTIONS),
  getSuperColumnFromRow: describeRead('getSuperColumnFromRow', 'super', READ_OPTIONS),
  getSuperColumnsFromRow: describeRead('getSuperColumnsFromRow', 'super', READ_OPTIONS),
  getSuperColumnsFromRows: describeRead('getSuperColumnsFromRows', 'super', READ_OPTIONS),
  getSuperColumnsFromRange: describeRead('getSuperColumnsFromRange', 'super', SCAN_OPTIONS),
  getSuperColumnCount: describeRead('getSuperColumnCount', 'super', READ_OPTIONS),
  getPageOfSuperColumnsFromRow: describeRead('getPageOfSuperColumnsFromRow', 'super', READ_OPTIONS),
  iterateSuperColumnsFromRow: describeRead('iterateSuperColumnsFromRow', 'super', READ_OPTIONS),
  getSubColumnFromRow: describeRead('getSubColumnFromRow', 'sub', READ_OPTIONS),
  getSubColumnsFromRow: describeRead('getSubColumnsFromRow', 'sub', READ_OPTIONS),
  getSubColumnsFromRows: describeRead('getSubColumnsFromRows', 'sub', READ_OPTIONS),
  getSubColumnsFromRange: describeRead('getSubColumnsFromRange', 'sub', SCAN_OPTIONS),
  getSubColumnCount: describeRead('getSubColumnCount', 'sub', READ_OPTIONS),
  iterateSubColumnsFromRow: describeRead('iterateSubColumnsFromRow', 'sub', READ_OPTIONS),
};

/** Reads from any family, with the consistency level given on each call. */
export class Selector {
  readonly #runner: CallRunner;

  /** @internal */
  constructor(runner: CallRunner) {
    this.#runner = runner;
  }

  /** Reads one column. It rejects with `NotFoundError` if there is none. */
  getColumnFromRow<
    F extends StandardFamily,
    const Name extends NameIn<F>,
    Level extends ConsistencyLevel = ConsistencyLevel,
  >(family: F, key: KeyIn<F>, name: Name, level: ReadLevel<Level>, options?: ReadOptions): Promise<ColumnOf<F, Name>> {
    return readColumn(this.#toRequest(METHODS.getColumnFromRow, family, level, options), key, name, true) as never;
  }

  /**
   * Reads the columns of a row that the predicate selects; `{}` selects all. A missing row comes back empty.
   *
   * @example
   * ```ts
   * const row = await db.selector().getColumnsFromRow('Users', 'ann', { names: ['email'] }, 'QUORUM');
   * console.log(row.get('email'));
   * ```
   */
  getColumnsFromRow<F extends StandardFamily, Level extends ConsistencyLevel = ConsistencyLevel>(
    family: F,
    key: KeyIn<F>,
    predicate: PredicateOf<F>,
    level: ReadLevel<Level>,
    options?: ReadOptions,
  ): Promise<RowOf<F>> {
    return readRow(this.#toRequest(METHODS.getColumnsFromRow, family, level, options), key, predicate) as never;
  }

  /** Reads several rows. They come in the order asked for, each key once, and without the empty ones. */
  getColumnsFromRows<F extends StandardFamily, Level extends ConsistencyLevel = ConsistencyLevel>(
    family: F,
    keys: List<KeyIn<F>>,
    predicate: PredicateOf<F>,
    level: ReadLevel<Level>,
    options?: ReadOptions,
  ): Promise<RowsOf<F, RowOf<F>>> {
    return readRows(this.#toRequest(METHODS.getColumnsFromRows, family, level, options), keys, predicate) as never;
  }

  /** Reads a range of rows into memory, in token order and without the empty ones. */
  getColumnsFromRange<
    F extends StandardFamily,
    Level extends ConsistencyLevel = ConsistencyLevel,
    const Where = unknown,
  >(
    family: F,
    range: Filtered<F, Where, RangeOf<F>>,
    predicate: PredicateOf<F>,
    level: ReadLevel<Level>,
    options?: ScanOptions,
  ): Promise<RowsOf<F, RowOf<F>>> {
    const request = this.#toRequest(METHODS.getColumnsFromRange, family, level, options);
    return readRange(request, 'range', range, predicate) as never;
  }

  /**
   * Reads the rows that meet the query's conditions, of which one must be an `=` on an indexed column.
   *
   * @example
   * ```ts
   * const rows = await db.selector().getIndexedColumns('Users', { where: [['city', '=', 'Oslo']] }, {}, 'QUORUM');
   * ```
   */
  getIndexedColumns<F extends StandardFamily, Level extends ConsistencyLevel = ConsistencyLevel, const Where = unknown>(
    family: F,
    query: Filtered<F, Where, IndexQueryOf<F>>,
    predicate: PredicateOf<F>,
    level: ReadLevel<Level>,
    options?: ScanOptions,
  ): Promise<RowsOf<F, RowOf<F>>> {
    const request = this.#toRequest(METHODS.getIndexedColumns, family, level, options);
    return readRange(request, 'index', query, predicate) as never;
  }

  /** Counts the columns of a row that the predicate selects. A row that does not exist has 0. */
  getColumnCount<F extends StandardFamily, Level extends ConsistencyLevel = ConsistencyLevel>(
    family: F,
    key: KeyIn<F>,
    predicate: PredicateOf<F>,
    level: ReadLevel<Level>,
    options?: ReadOptions,
  ): Promise<number> {
    return countRow(this.#toRequest(METHODS.getColumnCount, family, level, options), key, predicate);
  }

  /** Reads one page of `count` columns (100 by default), with a cursor for the next page if there is more. */
  getPageOfColumnsFromRow<F extends StandardFamily, Level extends ConsistencyLevel = ConsistencyLevel>(
    family: F,
    key: KeyIn<F>,
    predicate: PagePredicate<NameBoundIn<F>>,
    level: ReadLevel<Level>,
    options?: ReadOptions,
  ): Promise<Page<RowOf<F>>> {
    return readPage(this.#toRequest(METHODS.getPageOfColumnsFromRow, family, level, options), key, predicate) as never;
  }

  /** Iterates over the columns of a row of any width, with at most two pages in memory. */
  iterateColumnsFromRow<F extends StandardFamily, Level extends ConsistencyLevel = ConsistencyLevel>(
    family: F,
    key: KeyIn<F>,
    predicate: PredicateOf<F>,
    level: ReadLevel<Level>,
    options?: ReadOptions,
  ): AsyncIterable<ColumnOf<F>> {
    return iterateRow(this.#toRequest(METHODS.iterateColumnsFromRow, family, level, options), key, predicate) as never;
  }

  /** Iterates over a range of rows in token order, with at most two pages in memory. */
  iterateColumnsFromRange<
    F extends StandardFamily,
    Level extends ConsistencyLevel = ConsistencyLevel,
    const Where = unknown,
  >(
    family: F,
    range: Filtered<F, Where, RangeOf<F>>,
    predicate: PredicateOf<F>,
    level: ReadLevel<Level>,
    options?: ScanOptions,
  ): AsyncIterable<RowOf<F>> {
    const request = this.#toRequest(METHODS.iterateColumnsFromRange, family, level, options);
    return iterateRange(request, 'range', range, predicate) as never;
  }

  /** Reads one super column, whose value is a `Row`. It rejects with `NotFoundError` if there is none. */
  getSuperColumnFromRow<F extends SuperFamily, Level extends ConsistencyLevel = ConsistencyLevel>(
    family: F,
    key: KeyIn<F>,
    superName: NameIn<F>,
    level: ReadLevel<Level>,
    options?: ReadOptions,
  ): Promise<SuperColumnOf<F>> {
    const request = this.#toRequest(METHODS.getSuperColumnFromRow, family, level, options);
    return readColumn(request, key, superName, true) as never;
  }

  /** Reads the super columns that the predicate selects. Each comes whole, its sub-columns in ascending order. */
  getSuperColumnsFromRow<F extends SuperFamily, Level extends ConsistencyLevel = ConsistencyLevel>(
    family: F,
    key: KeyIn<F>,
    predicate: PredicateOf<F>,
    level: ReadLevel<Level>,
    options?: ReadOptions,
  ): Promise<SuperRowOf<F>> {
    return readRow(this.#toRequest(METHODS.getSuperColumnsFromRow, family, level, options), key, predicate) as never;
  }

  /** Reads the selected super columns of several rows, in the order asked for and without the empty rows. */
  getSuperColumnsFromRows<F extends SuperFamily, Level extends ConsistencyLevel = ConsistencyLevel>(
    family: F,
    keys: List<KeyIn<F>>,
    predicate: PredicateOf<F>,
    level: ReadLevel<Level>,
    options?: ReadOptions,
  ): Promise<RowsOf<F, SuperRowOf<F>>> {
    return readRows(this.#toRequest(METHODS.getSuperColumnsFromRows, family, level, options), keys, predicate) as never;
  }

  /** Reads the selected super columns of a range of rows, in token order and without the empty rows. */
  getSuperColumnsFromRange<F extends SuperFamily, Level extends ConsistencyLevel = ConsistencyLevel>(
    family: F,
    range: SuperRangeOf<F>,
    predicate: PredicateOf<F>,
    level: ReadLevel<Level>,
    options?: ScanOptions,
  ): Promise<RowsOf<F, SuperRowOf<F>>> {
    const request = this.#toRequest(METHODS.getSuperColumnsFromRange, family, level, options);
    return readRange(request, 'range', range, predicate) as never;
  }

  /** Counts the super columns of a row that the predicate selects, not their sub-columns. */
  getSuperColumnCount<F extends SuperFamily, Level extends ConsistencyLevel = ConsistencyLevel>(
    family: F,
    key: KeyIn<F>,
    predicate: PredicateOf<F>,
    level: ReadLevel<Level>,
    options?: ReadOptions,
  ): Promise<number> {
    return countRow(this.#toRequest(METHODS.getSuperColumnCount, family, level, options), key, predicate);
  }

  /** Reads one page of `count` super columns (100 by default), with a cursor for the next page if there is more. */
  getPageOfSuperColumnsFromRow<F extends SuperFamily, Level extends ConsistencyLevel = ConsistencyLevel>(
    family: F,
    key: KeyIn<F>,
    predicate: PagePredicate<NameBoundIn<F>>,
    level: ReadLevel<Level>,
    options?: ReadOptions,
  ): Promise<Page<SuperRowOf<F>>> {
    const request = this.#toRequest(METHODS.getPageOfSuperColumnsFromRow, family, level, options);
    return readPage(request, key, predicate) as never;
  }

  /** Iterates over the super columns of a row of any width, page by page. Each comes whole. */
  iterateSuperColumnsFromRow<F extends SuperFamily, Level extends ConsistencyLevel = ConsistencyLevel>(
    family: F,
    key: KeyIn<F>,
    predicate: PredicateOf<F>,
    level: ReadLevel<Level>,
    options?: ReadOptions,
  ): AsyncIterable<SuperColumnOf<F>> {
    const request = this.#toRequest(METHODS.iterateSuperColumnsFromRow, family, level, options);
    return iterateRow(request, key, predicate) as never;
  }

  /** Reads one sub-column. It rejects with `NotFoundError` if there is none. */
  getSubColumnFromRow<
    F extends SuperFamily,
    const Name extends SubNameIn<F>,
    Level extends ConsistencyLevel = ConsistencyLevel,
  >(
    family: F,
    key: KeyIn<F>,
    superName: NameIn<F>,
    name: Name,
    level: ReadLevel<Level>,
    options?: ReadOptions,
  ): Promise<SubColumnOf<F, Name>> {
    const request = this.#toRequest(METHODS.getSubColumnFromRow, family, level, options, superName);
    return readColumn(request, key, name, true) as never;
  }

  /** Reads the sub-columns that the predicate selects in one super column. A missing one comes back empty. */
  getSubColumnsFromRow<F extends SuperFamily, Level extends ConsistencyLevel = ConsistencyLevel>(
    family: F,
    key: KeyIn<F>,
    superName: NameIn<F>,
    predicate: SubPredicateOf<F>,
    level: ReadLevel<Level>,
    options?: ReadOptions,
  ): Promise<SubRowOf<F>> {
    const request = this.#toRequest(METHODS.getSubColumnsFromRow, family, level, options, superName);
    return readRow(request, key, predicate) as never;
  }

  /** Reads sub-columns of the same super column in several rows. Rows that have none of them are left out. */
  getSubColumnsFromRows<F extends SuperFamily, Level extends ConsistencyLevel = ConsistencyLevel>(
    family: F,
    keys: List<KeyIn<F>>,
    superName: NameIn<F>,
    predicate: SubPredicateOf<F>,
    level: ReadLevel<Level>,
    options?: ReadOptions,
  ): Promise<RowsOf<F, SubRowOf<F>>> {
    const request = this.#toRequest(METHODS.getSubColumnsFromRows, family, level, options, superName);
    return readRows(request, keys, predicate) as never;
  }

  /** Reads sub-columns of the same super column in a range of rows. Rows that have none of them are left out. */
  getSubColumnsFromRange<F extends SuperFamily, Level extends ConsistencyLevel = ConsistencyLevel>(
    family: F,
    range: SuperRangeOf<F>,
    superName: NameIn<F>,
    predicate: SubPredicateOf<F>,
    level: ReadLevel<Level>,
    options?: ScanOptions,
  ): Promise<RowsOf<F, SubRowOf<F>>> {
    const request = this.#toRequest(METHODS.getSubColumnsFromRange, family, level, options, superName);
    return readRange(request, 'range', range, predicate) as never;
  }

  /** Counts the sub-columns that the predicate selects in one super column. A missing one has 0. */
  getSubColumnCount<F extends SuperFamily, Level extends ConsistencyLevel = ConsistencyLevel>(
    family: F,
    key: KeyIn<F>,
    superName: NameIn<F>,
    predicate: SubPredicateOf<F>,
    level: ReadLevel<Level>,
    options?: ReadOptions,
  ): Promise<number> {
    return countRow(this.#toRequest(METHODS.getSubColumnCount, family, level, options, superName), key, predicate);
  }

  /** Iterates over the sub-columns of one super column, page by page. */
  iterateSubColumnsFromRow<F extends SuperFamily, Level extends ConsistencyLevel = ConsistencyLevel>(
    family: F,
    key: KeyIn<F>,
    superName: NameIn<F>,
    predicate: SubPredicateOf<F>,
    level: ReadLevel<Level>,
    options?: ReadOptions,
  ): AsyncIterable<SubColumnOf<F>> {
    const request = this.#toRequest(METHODS.iterateSubColumnsFromRow, family, level, options, superName);
    return iterateRow(request, key, predicate) as never;
  }

  #toRequest(
    method: ReadMethodSpec,
    family: unknown,
    level: unknown,
    options: unknown,
    superName?: unknown,
  ): ReadRequest {
    return { runner: this.#runner, method, family, superName, level, options };
  }
}
