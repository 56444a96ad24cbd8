// A page of a range has two sizes: its rows, and the columns that it asks of each. Their product is what the server
// has to hold, so both follow the rows that were read before.

import { BoundedMap } from './bounded-map.js';
import { countFitting, type DataSize, type FetchedPage, PageSizer } from './page-size.js';

/** Larger pages outlive the young generation of the heap, and memory then grows with the garbage. */
export const RANGE_PAGE_CELLS = 2_000;
const ROW_LIMITS = { first: 2, max: 2_000, cells: RANGE_PAGE_CELLS };
export const FIRST_WIDTH = 4;
/**
 * Among small rows there may be one with huge values, and a page takes `width` of those unseen. So where the usual row
 * is wider than this, a page only takes a sample of each, and the rows are then read by their own weight.
 */
const MAX_UNSEEN_WIDTH = 128;
const SAMPLE_WIDTH = 8;
/** The share of rows that should come whole with their page. */
const USUAL_SHARE = 0.9;

/** Some rows of a range, of which the first and the last may be pieces. */
export interface PiecePage<Row> {
  /** At least one. */
  readonly rows: readonly Row[];
  /** Whether the first row continues one of an earlier page. */
  readonly continues: boolean;
  /** If the last row may go on in the next page, the name of its last column. */
  readonly breaksAfter: Buffer | undefined;
}

/** One row of a page, as far as it has been read. */
export interface RowSize extends DataSize {
  /** Columns, or super columns. */
  readonly width: number;
}

/** What a range read has learnt about a family. Reads of the same selection may share one. */
export class RangeSizes {
  readonly rows: PageSizer;
  /** The columns to ask of each row of a page. */
  width: number;
  /** Enough columns for most rows. */
  usualWidth = 0;
  /** The most columns to ask of one row at a time. */
  readonly maxWidth: number;
  /** The width, if it does not adapt. */
  fixedWidth: number | undefined;

  constructor(fixedRows: number | undefined, fixedWidth: number | undefined, maxWidth: number) {
    this.rows = new PageSizer(ROW_LIMITS, fixedRows);
    this.fixedWidth = fixedWidth;
    this.maxWidth = fixedWidth ?? maxWidth;
    this.width = fixedWidth ?? Math.min(FIRST_WIDTH, maxWidth);
  }

  /** Asks for the most columns from the start, for a family whose rows cannot be continued after a name. */
  fixWidth(): void {
    this.width = this.fixedWidth = this.maxWidth;
  }

  /** Chooses both sizes by the rows of a page, once they have been read to their ends. */
  learn(page: Omit<FetchedPage<unknown>, 'page'>, isFull: boolean, rows: readonly RowSize[]): void {
    const live = rows.filter(({ width }) => width > 0);
    if (live.length > 0 && this.fixedWidth === undefined) this.#chooseWidth(live);
    let cells = 0;
    let bytes = 0;
    for (const row of live) {
      const share = Math.min(1, this.width / row.width);
      cells += row.cells * share;
      bytes += row.bytes * share;
    }
    // Deleted and unmatched rows fill a page too. They weigh nothing, so pages grow while they find nothing.
    this.rows.learn(page, { items: isFull ? page.size : live.length, isFull, cells, bytes });
  }

  #chooseWidth(rows: readonly RowSize[]): void {
    const widths = rows.map(({ width }) => width).sort((a, b) => a - b);
    const usual = widths[Math.ceil(widths.length * USUAL_SHARE) - 1]!;
    // A row is known to be whole only if it has fewer columns than were asked for.
    this.usualWidth = Math.floor(usual * 1.25) + 1;
    const fitting = rows.reduce((least, row) => Math.min(least, countFitting(row.width, row)), Infinity);
    const wanted = this.usualWidth > MAX_UNSEEN_WIDTH ? SAMPLE_WIDTH : this.usualWidth;
    this.width = Math.min(wanted, fitting + 1, this.maxWidth);
  }
}

const MAX_REMEMBERED = 100;

/** The sizes that earlier reads arrived at, so that a short query which is made often need not start small each time. */
export class RangeSizeCache {
  readonly #sizes = new BoundedMap<string, RangeSizes>(MAX_REMEMBERED);

  /** `query` tells apart the reads whose rows may weigh differently. */
  recall(query: string, fresh: RangeSizes): RangeSizes {
    const sizes = this.#sizes.get(query) ?? fresh;
    this.#sizes.set(query, sizes);
    return sizes;
  }
}
