import type { Row } from '../../index.js';
import { cellsOf, sizeOf } from '../common/cells.js';

/** Larger pages outlive the young generation of the heap, and memory then grows with the garbage. */
const COLUMNS_PER_PAGE = 1_500;
const BYTES_PER_PAGE = 1 << 20;
const FIRST_ROWS = 8;
const LEAST_WIDTH = 32;
const GROWTH = 4;

/**
 * Sizes each request for rows by the last answer. A range is fetched as rows times columns, and a fixed pair would
 * either crawl through narrow rows or fill the memory with wide ones.
 */
export class PageShape {
  rows: number;
  /** The columns to ask of each row. One that fills them may have more. */
  width: number;
  readonly #fixedRows: number | undefined;
  readonly #maxWidth: number;
  readonly #isSuper: boolean;

  constructor(fixedRows: number | undefined, maxWidth: number, isSuper: boolean) {
    this.rows = fixedRows ?? FIRST_ROWS;
    this.width = maxWidth;
    this.#fixedRows = fixedRows;
    this.#maxWidth = maxWidth;
    this.#isSuper = isSuper;
  }

  learnFrom(rows: readonly Row[]): void {
    if (rows[0] === undefined || this.#fixedRows !== undefined) return;
    let entries = 0;
    let widest = 0;
    for (const { size } of rows) {
      entries += size;
      widest = Math.max(widest, size);
    }
    // One row stands for the page, since measuring every value would cost as much as reading it.
    const sample = cellsOf(rows[0], this.#isSuper);
    const samplesPerRow = entries / rows.length / rows[0].size;
    const sampleBytes = sample.reduce((sum, cell) => sum + sizeOf(cell), 0);
    const fitting = Math.min(COLUMNS_PER_PAGE / sample.length, BYTES_PER_PAGE / sampleBytes) / samplesPerRow;
    this.rows = Math.max(1, Math.min(Math.floor(fitting), this.rows * GROWTH));
    this.width = Math.min(this.#maxWidth, Math.max(LEAST_WIDTH, widest * GROWTH));
  }
}
