import { quote } from '../../errors/wording.js';
import { cellsOf, type Piece } from '../common/cells.js';
import { isCounter, isSuper, type OpenFamily } from '../common/family.js';
import type { RequestOptions } from '../common/options.js';
import type { Page } from '../scan/pages.js';
import { Expiries, type ExpiryPolicy } from './expiry.js';

/** Turns the pages of a family into pieces that hold all there is to know of each cell. */
export class PieceReader {
  readonly #family: OpenFamily;
  readonly #expiries: Expiries;
  #metUnstamped = false;

  constructor(family: OpenFamily, policy: ExpiryPolicy) {
    this.#family = family;
    this.#expiries = new Expiries(family, policy);
  }

  get warnings(): string[] {
    if (!this.#metUnstamped || isCounter(this.#family.live)) return [];
    const loss = 'CQL hides the timestamps and TTLs of these super columns, so only their values were read';
    return [`${quote(this.#family.name)}: ${loss}. Until Cassandra 4, thrift:// shows them`];
  }

  async read({ rows, continues }: Pick<Page, 'rows' | 'continues'>, request: RequestOptions): Promise<Piece[]> {
    const pieces = rows.map((row, index) => ({
      key: row.rawKey,
      cells: cellsOf(row, isSuper(this.#family.live)),
      continued: continues && index === 0,
    }));
    this.#metUnstamped ||= pieces.some(({ cells }) => cells.at(-1)?.timestamp === undefined);
    await this.#expiries.settle(pieces, request);
    return pieces;
  }
}
