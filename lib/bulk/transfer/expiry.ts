import pMap from 'p-map';
import { quote } from '../../errors/wording.js';
import { UnsupportedError } from '../../index.js';
import type { Unchecked } from '../../model/options.js';
import { Catalogue } from '../common/catalogue.js';
import type { Cell, Piece } from '../common/cells.js';
import type { OpenFamily } from '../common/family.js';
import { oneOf, type RequestOptions } from '../common/options.js';
import { placeOf } from '../format/places.js';
import { TimeLeft } from './time-left.js';

const PER_SECOND = { seconds: 1n, milliseconds: 1_000n, microseconds: 1_000_000n, nanoseconds: 1_000_000_000n };

/** The unit in which an application stamped its columns. */
export type TimestampUnit = keyof typeof PER_SECOND;
export const TIMESTAMP_UNITS = Object.keys(PER_SECOND) as TimestampUnit[];

export interface ExpiryOptions {
  /** What applications stamped in besides microseconds. It matters only for expiring columns that CQL cannot see. */
  timestampUnit?: TimestampUnit | undefined;
}

export function unitIn({ timestampUnit }: Unchecked): TimestampUnit {
  return oneOf(timestampUnit ?? 'microseconds', 'timestampUnit', TIMESTAMP_UNITS);
}

/** The server counts in whole seconds. */
const thisSecond = () => Math.floor(Date.now() / 1000) * 1000;

/** The TTL that makes a column which is written now expire at that moment. */
export function secondsLeft(expiresAt: number): number {
  return Math.ceil((expiresAt - thisSecond()) / 1000);
}

/** Covers clocks that differ a little, and a column that expired while its page was waiting. */
const LEEWAY = 60_000;
const QUERIES_AT_ONCE = 8;

/** The timestamp plus the TTL, if a column that is alive now can have been written then. */
function derived({ timestamp = 0n, ttl = 0 }: Cell, unit: TimestampUnit): number | undefined {
  const written = Number(timestamp / PER_SECOND[unit]) * 1000;
  const expiresAt = written + ttl * 1000;
  return written <= Date.now() + LEEWAY && expiresAt >= Date.now() - LEEWAY ? expiresAt : undefined;
}

function confirm(cell: Cell, left: number): void {
  const told = thisSecond() + left * 1000;
  const computed = derived(cell, 'microseconds');
  // The answer's second may have passed on its way here. The timestamp gives the same moment in every run.
  cell.expiresAt = computed !== undefined && Math.abs(computed - told) <= 1000 ? computed : told;
  cell.ttl = undefined;
}

export interface ExpiryPolicy {
  readonly unit: TimestampUnit;
  /** Whether to stop at a moment of expiry that cannot be found out, or to leave the cell its TTL as written. */
  readonly strict: boolean;
}

/** Finds out when the cells of one family expire. */
export class Expiries {
  /** Whether the server did not vouch for some moment of expiry. */
  hasDerived = false;
  readonly #family: OpenFamily;
  readonly #policy: ExpiryPolicy;
  #timeLeft: Promise<TimeLeft | undefined> | undefined;

  constructor(family: OpenFamily, policy: ExpiryPolicy) {
    this.#family = family;
    this.#policy = policy;
  }

  /** Corrects each cell's `expiresAt`, and takes the `ttl` from those for which the server vouches. */
  async settle(pieces: readonly Piece[], request: RequestOptions): Promise<void> {
    const expiring = pieces.filter(({ cells }) => cells.some(({ ttl }) => ttl !== undefined));
    if (expiring.length === 0) return;
    if (this.#family.db.protocol !== 'thrift') {
      for (const { cells } of expiring) for (const cell of cells) cell.ttl = undefined;
      return;
    }
    const timeLeft = await (this.#timeLeft ??= this.#openTimeLeft(request));
    const settleRow = async ({ key, cells }: Piece) => {
      const withTtl = () => cells.filter(({ ttl }) => ttl !== undefined);
      await timeLeft?.find(key, withTtl(), request, confirm);
      for (const cell of withTtl()) this.#derive(key, cell);
    };
    await pMap(expiring, settleRow, { concurrency: QUERIES_AT_ONCE });
  }

  async #openTimeLeft(request: RequestOptions): Promise<TimeLeft | undefined> {
    const catalogue = await Catalogue.of(this.#family.db, request);
    return catalogue && new TimeLeft(this.#family, await catalogue.table(this.#family.name));
  }

  #derive(key: Buffer, cell: Cell): void {
    this.hasDerived = true;
    cell.expiresAt = derived(cell, 'microseconds') ?? derived(cell, this.#policy.unit);
    if (cell.expiresAt !== undefined || !this.#policy.strict) return;
    const fitting = TIMESTAMP_UNITS.find((unit) => derived(cell, unit) !== undefined);
    const isPast = Number(cell.timestamp) / 1000 < Date.now();
    throw new UnsupportedError(
      `Cannot tell when ${placeOf(this.#family.live, key, cell)} of ${quote(this.#family.name)} expires. CQL does not ` +
        `see that column, and its timestamp ${cell.timestamp} with its TTL of ${cell.ttl} s says that it ` +
        `${isPast ? 'has already expired' : 'is yet to be written'}, although it is alive. ` +
        (fitting
          ? `The timestamp seems to be in ${fitting}; if so, give that as timestampUnit (--timestamp-unit ${fitting})`
          : 'The timestamp is not the time of the write, so write such columns again with one that is') +
        '. Or, on Cassandra 3.11, read the family over cql://, which needs no timestamp to tell',
    );
  }
}
