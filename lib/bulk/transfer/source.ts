import { cellsOf, type Piece } from '../common/cells.js';
import { isSuper, type OpenFamily } from '../common/family.js';
import type { RequestOptions } from '../common/options.js';
import type { Page } from '../scan/pages.js';
import { Expiries, type ExpiryPolicy } from './expiry.js';

/** Turns the pages of a family into pieces that hold all there is to know of each cell. */
export class PieceReader {
  readonly #isSuper: boolean;
  readonly #expiries: Expiries;

  constructor(family: OpenFamily, policy: ExpiryPolicy) {
    this.#isSuper = isSuper(family.live);
    this.#expiries = new Expiries(family, policy);
  }

  async read({ rows, continues }: Pick<Page, 'rows' | 'continues'>, request: RequestOptions): Promise<Piece[]> {
    const pieces = rows.map((row, index) => ({
      key: row.rawKey,
      cells: cellsOf(row, this.#isSuper),
      continued: continues && index === 0,
    }));
    await this.#expiries.settle(pieces, request);
    return pieces;
  }
}
