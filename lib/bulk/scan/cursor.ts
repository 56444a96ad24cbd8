import type { Row } from '../../index.js';
import type { SplitRest } from './checkpoint.js';
import type { Page } from './pages.js';

/** How far one split has come. */
export class SplitCursor {
  /** How much of `weight` is done. */
  doneWeight = 0;
  #row: Row | undefined;
  #afterName: Buffer | undefined;

  constructor(
    readonly split: SplitRest,
    /** The split's size, in a unit that all splits share. */
    readonly weight: number,
  ) {}

  /** Notes that a page's rows are done with, up to and including this one. */
  advance({ rows, breaksAfter }: Page, index = rows.length - 1): void {
    this.#row = rows[index];
    this.#afterName = index === rows.length - 1 ? breaksAfter : undefined;
  }

  getRest(): SplitRest {
    if (this.#row === undefined) return this.split;
    const { startToken, endToken } = this.split;
    const rest = { startToken, endToken, afterKey: this.#row.rawKey.toString('hex') };
    return this.#afterName ? { ...rest, afterName: this.#afterName.toString('hex') } : rest;
  }
}
