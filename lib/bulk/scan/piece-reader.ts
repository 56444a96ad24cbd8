import { quote } from '../../errors/wording.js';
import { type Piece, toCells } from '../common/cells.js';
import { isCounterFamily, isSuper, type OpenFamily } from '../common/family.js';
import type { RequestOptions } from '../common/options.js';
import { type ExpiryPolicy, ExpiryResolver } from './expiry.js';
import type { Page } from './pages.js';

const NO_TIMESTAMPS_WARNING =
  'CQL hides the timestamps and TTLs of these super columns, so only their values were read. Until Cassandra 4, ' +
  'thrift:// shows them';
const ESTIMATED_EXPIRY_WARNING =
  'the expiry of some columns was taken as their timestamp plus their TTL, which is too early if they came here by ' +
  'a copy or an import. On Cassandra 3.11, cql:// tells it exactly';

/** Turns the pages of a family into pieces that hold all there is to know of each cell. */
export class PieceReader {
  readonly expiries: ExpiryResolver;
  readonly #family: OpenFamily;
  readonly #isStrict: boolean;
  #lacksTimestamps = false;

  constructor(family: OpenFamily, policy: ExpiryPolicy) {
    this.#family = family;
    this.#isStrict = policy.strict;
    this.expiries = new ExpiryResolver(family, policy);
  }

  get warnings(): string[] {
    const about = (applies: boolean, what: string) => (applies ? [`${quote(this.#family.name)}: ${what}`] : []);
    return [
      ...about(this.#lacksTimestamps && !isCounterFamily(this.#family.live), NO_TIMESTAMPS_WARNING),
      ...about(this.expiries.hasEstimated && this.#isStrict, ESTIMATED_EXPIRY_WARNING),
    ];
  }

  read(page: Page, request: RequestOptions): Promise<readonly Piece[]> {
    return this.expiries.resolve(this.toPieces(page), request);
  }

  /** The page's cells as they were read. Over Thrift their moments of expiry are only estimates. */
  toPieces({ rows, continues }: Page): Piece[] {
    const pieces = rows.map((row, index) => ({
      key: row.rawKey,
      cells: toCells(row, isSuper(this.#family.live)),
      continued: continues && index === 0,
    }));
    this.#lacksTimestamps ||= pieces.some(({ cells }) => cells.at(-1)?.timestamp === undefined);
    return pieces;
  }
}
