import type { Filter, RowPage, Selection } from '../../backends/requests.js';
import type { Call } from '../../calls/call.js';
import type { Entries } from '../../model/cell.js';
import { isSerial } from '../../model/consistency.js';
import {
  countFitting,
  type FetchedPage,
  GROWTH_FACTOR,
  mayBeTooLarge,
  PageSizer,
  tryOnce,
  measureEntries,
} from '../../calls/page-size.js';
import { FIRST_WIDTH, RANGE_PAGE_CELLS, type RangeSizes, type RowSize } from '../../calls/range-sizes.js';
import { ColumnPager } from './column-pager.js';
import type { RingCursor } from '../../backends/ring-cursor.js';
import type { RowReader } from './row-reader.js';

/** What a range reads of which rows. */
export interface RangeQuery {
  readonly reader: RowReader;
  readonly selection: Selection;
  readonly filters: readonly Filter[];
  /** At most this many rows. */
  readonly limit: number;
  readonly sizes: RangeSizes;
}

/** Some neighbouring columns of a row. A row's pieces come in order, and only its last may be empty. */
export interface RowPiece {
  readonly key: Buffer;
  readonly entries: Entries;
  readonly isLast: boolean;
}

/** A row that has been found, and not yet handed out to its end. */
interface FoundRow {
  readonly key: Buffer;
  /** Its first columns, or all. */
  entries: Entries;
  rowSize: RowSize;
  isWhole: boolean;
  /** Set once the row is being handed out in pieces. */
  pager?: ColumnPager;
  /** Set if reading it together with others has failed. */
  isAlone?: boolean;
}

const measureRow = (entries: Entries): RowSize => ({ width: entries.length, ...measureEntries(entries) });

/**
 * Reads a range of rows, a request at a time. A page of rows has only the first columns of each. A row with more is
 * read again from its start while that is cheap, so that a row which fits in a page is seen at one moment. A heavier
 * row is handed out in pieces.
 */
export class RangePager {
  readonly #query: RangeQuery;
  readonly #ring: RingCursor;
  #found: FoundRow[] = [];
  /** How many more rows the limit allows. */
  #wanted: number;
  /** The last page of rows, from which the sizes learn once its rows have been read to their ends. */
  #lastPage: { fetched: FetchedPage<unknown>; isFull: boolean; rows: readonly FoundRow[] } | undefined;
  #metDeletedRows = false;

  constructor(query: RangeQuery, ring: RingCursor) {
    this.#query = query;
    this.#ring = ring;
    this.#wanted = query.limit;
  }

  get isDone(): boolean {
    return this.#wanted === 0 || (this.#found.length === 0 && this.#ring.isDone);
  }

  /** Reads what is left of a row's selection before the range. */
  beginWithRestOfRow(key: Buffer, selection: Selection): void {
    const pager = this.#makePager(key, selection, FIRST_WIDTH);
    this.#found.push({ key, entries: [], rowSize: measureRow([]), isWhole: false, pager });
  }

  /** Reads this row before the range, as if a page had found it. */
  beginWithRow(key: Buffer): void {
    this.#found.push({ key, entries: [], rowSize: measureRow([]), isWhole: false });
  }

  /** The next pieces. There may be none although more follow. */
  async next(call: Call): Promise<RowPiece[]> {
    if (this.isDone) return [];
    const [row] = this.#found;
    const pieces: RowPiece[] = [];
    if (row === undefined) await this.#fetchRows(call);
    else if (row.pager) pieces.push(...(await this.#continueRow(row, row.pager, call)));
    else if (!(await this.#readAgain(row, call))) pieces.push(...this.#beginPieces(row));

    const cut = this.#found.findIndex(({ isWhole }) => !isWhole);
    for (const { key, entries } of this.#found.splice(0, cut < 0 ? Infinity : cut)) {
      if (entries.length === 0 || this.#wanted === 0) continue;
      this.#wanted--;
      pieces.push({ key, entries, isLast: true });
    }
    if (this.#found.length === 0 || this.#wanted === 0) this.#learn();
    return pieces;
  }

  async #fetchRows(call: Call): Promise<void> {
    const { reader, selection, filters, sizes } = this.#query;
    const ring = this.#ring;
    const { width } = sizes;
    const read = reader.toRead(selection, width);
    // Rows this heavy are best read one by one: a page would repeat the last row, and could not get past tombstones.
    const fetchPage = (count: number, pageCall: Call) =>
      reader.data.range(read, { ...ring.current, filters, count, findsKeys: sizes.rows.size === 1 }, pageCall);
    const split = () =>
      ring.split((range) => reader.data.range(read, { ...range, filters, count: 1, findsKeys: true }, call));
    // After deleted rows, a small limit must not shrink the pages that have to get past more of them.
    const fetched = await sizes.rows.request<RowPage>(
      this.#metDeletedRows ? Infinity : this.#wanted,
      call,
      fetchPage,
      split,
    );
    if (fetched === undefined) return;

    const { rows, resumeAfter } = fetched.page;
    this.#found = ring.advance(rows, resumeAfter).map(({ key, entries, isCut }) => ({
      key,
      entries,
      rowSize: measureRow(entries),
      isWhole: !isCut && this.#isWhole(entries, width),
    }));
    this.#metDeletedRows = rows.length < fetched.size;
    const { size, speed } = fetched;
    this.#lastPage = {
      fetched: { page: undefined, size, speed },
      isFull: resumeAfter !== undefined,
      rows: [...this.#found],
    };
  }

  #isWhole({ length }: Entries, asked: number): boolean {
    const { selection } = this.#query;
    return selection.names !== undefined || length < asked || length >= selection.count;
  }

  /** How many columns to ask for if a row that was cut is read again. */
  #chooseWidth({ rowSize, isAlone }: FoundRow): number {
    const { width, usualWidth, maxWidth } = this.#query.sizes;
    if (isAlone) return 0;
    if (rowSize.width === 0) return width;
    const wider = Math.min(
      Math.max(rowSize.width * GROWTH_FACTOR, usualWidth, width),
      countFitting(rowSize.width, rowSize),
    );
    // With little to gain, going on is cheaper than starting again.
    return wider >= maxWidth || wider >= 2 * rowSize.width ? Math.min(wider, maxWidth) : 0;
  }

  /** Reads the first row again with more columns, together with others that were cut. False if it is too heavy. */
  async #readAgain(first: FoundRow, call: Call): Promise<boolean> {
    const { reader, selection } = this.#query;
    const width = this.#chooseWidth(first);
    if (width <= first.rowSize.width) return false;
    const rows = isSerial(call.consistency) ? [first] : this.#gatherSimilarRows(width);
    const read = reader.toRead(selection, width);
    const keys = rows.map(({ key }) => key);
    try {
      const slices = await tryOnce(call, (once) => reader.data.multiSlice(read, keys, once));
      for (const [index, row] of rows.entries()) {
        row.entries = slices[index]!;
        row.rowSize = measureRow(row.entries);
        row.isWhole = this.#isWhole(row.entries, width);
      }
    } catch (error) {
      if (!mayBeTooLarge(error, call)) throw error;
      for (const row of rows) row.isAlone = true;
    }
    return true;
  }

  /** The first row, and the next cut ones that can take as many columns, as far as they fit in one page together. */
  #gatherSimilarRows(width: number): FoundRow[] {
    const rows: FoundRow[] = [];
    const total = { cells: 0, bytes: 0 };
    for (const row of this.#found.slice(0, this.#wanted)) {
      if (row.isWhole || row.rowSize.width >= width || this.#chooseWidth(row) < width) continue;
      const scale = width / Math.max(1, row.rowSize.width);
      total.cells += row.rowSize.cells * scale;
      total.bytes += row.rowSize.bytes * scale;
      // Nothing is known of a row that came without columns, so it goes alone.
      const fits = row.rowSize.width > 0 && countFitting(rows.length + 1, total, RANGE_PAGE_CELLS) > rows.length;
      if (rows.length > 0 && !fits) break;
      rows.push(row);
    }
    return rows;
  }

  /** Hands out what there is of a row, and prepares to read the rest. */
  #beginPieces(row: FoundRow): RowPiece[] {
    const { reader, selection } = this.#query;
    const { key, entries, rowSize } = row;
    const isUnread = selection.names !== undefined || entries.length === 0;
    const rest = isUnread ? selection : reader.getRemainingSlice(selection, entries);
    row.pager = this.#makePager(
      key,
      rest,
      isUnread ? 1 : Math.min(rowSize.width, countFitting(rowSize.width, rowSize)),
    );
    row.entries = [];
    return isUnread ? [] : [{ key, entries, isLast: false }];
  }

  #makePager(key: Buffer, selection: Selection | undefined, first: number): ColumnPager {
    const { reader, sizes } = this.#query;
    return new ColumnPager(reader, key, selection, new PageSizer({ first, max: sizes.maxWidth }, sizes.fixedWidth));
  }

  async #continueRow(row: FoundRow, pager: ColumnPager, call: Call): Promise<RowPiece[]> {
    const entries = await pager.next(call);
    const { width, cells, bytes } = measureRow(entries);
    row.rowSize = {
      width: row.rowSize.width + width,
      cells: row.rowSize.cells + cells,
      bytes: row.rowSize.bytes + bytes,
    };
    if (!pager.isDone) return width === 0 ? [] : [{ key: row.key, entries, isLast: false }];
    this.#found.shift();
    if (row.rowSize.width > 0) this.#wanted--;
    return [{ key: row.key, entries, isLast: true }];
  }

  #learn(): void {
    if (this.#lastPage === undefined) return;
    const { fetched, isFull, rows } = this.#lastPage;
    this.#lastPage = undefined;
    this.#query.sizes.learn(
      fetched,
      isFull,
      rows.map(({ rowSize }) => rowSize),
    );
  }
}
