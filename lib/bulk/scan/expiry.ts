import pMap from 'p-map';
import { quote } from '../../errors/wording.js';
import { UnsupportedError } from '../../index.js';
import { Catalogue } from '../common/catalogue.js';
import { type Cell, getCellId, type Piece, toCells } from '../common/cells.js';
import { addLocation, describeCell, describePieces } from '../common/failures.js';
import { isSuper, type OpenFamily } from '../common/family.js';
import type { RequestOptions } from '../common/options.js';
import { Pager } from './pages.js';
import { TtlReader } from './ttl-reader.js';

/** The units in which applications write timestamps, with how many of each make a second. */
export const PER_SECOND = { seconds: 1n, milliseconds: 1_000n, microseconds: 1_000_000n, nanoseconds: 1_000_000_000n };

/** The unit of an application's timestamps. */
export type TimestampUnit = keyof typeof PER_SECOND;
export const TIMESTAMP_UNITS = Object.keys(PER_SECOND) as TimestampUnit[];

/** The option of bulk work that has to find out when columns expire. */
export interface ExpiryOptions {
  /** The unit of the timestamps, if not microseconds. It matters only for expiring columns that CQL cannot see. */
  timestampUnit?: TimestampUnit | undefined;
}

/** The server counts in whole seconds. */
const getCurrentSecond = () => Math.floor(Date.now() / 1000) * 1000;

/** The TTL that makes a column which is written now expire at that moment. */
export function getSecondsLeft(expiresAt: number): number {
  return Math.ceil((expiresAt - getCurrentSecond()) / 1000);
}

/** Covers clocks that differ a little, and a column that expired while its page was waiting. */
const LEEWAY = 60_000;
const QUERY_CONCURRENCY = 8;
/** How many columns may have been written between those of a piece, before its ranges are cut short. */
const SPARE_COLUMNS = 100;

const isUnconfirmed = ({ ttl }: Cell) => ttl !== undefined;

/** The timestamp plus the TTL, if a column that is alive now can have been written then. */
function estimateExpiry({ timestamp = 0n, ttl = 0 }: Cell, unit: TimestampUnit): number | undefined {
  const written = Number(timestamp / PER_SECOND[unit]) * 1000;
  const expiresAt = written + ttl * 1000;
  return written <= Date.now() + LEEWAY && expiresAt >= Date.now() - LEEWAY ? expiresAt : undefined;
}

function confirmExpiry(cell: Cell, left: number): void {
  const told = getCurrentSecond() + left * 1000;
  const computed = estimateExpiry(cell, 'microseconds');
  // `TTL()` can be a second off when it arrives. If the timestamp agrees, it is used, so that all runs match.
  cell.expiresAt = computed !== undefined && Math.abs(computed - told) <= 1000 ? computed : told;
  cell.ttl = undefined;
}

type CellChanges = Map<Cell, 'overwritten' | 'removed'>;

export interface ExpiryPolicy {
  readonly unit: TimestampUnit;
  /** Whether to stop at a moment of expiry that cannot be found out, or to leave the cell its TTL as written. */
  readonly strict: boolean;
}

/** Finds out when the cells of one family expire. */
export class ExpiryResolver {
  /** Whether some moment of expiry is an estimate that the server could not confirm. */
  hasEstimated = false;
  readonly #family: OpenFamily;
  readonly #policy: ExpiryPolicy;
  readonly #pager: Pager;
  #ttlReader: Promise<TtlReader | undefined> | undefined;

  constructor(family: OpenFamily, policy: ExpiryPolicy) {
    this.#family = family;
    this.#policy = policy;
    this.#pager = new Pager(family.db, family.raw, { columns: {} });
  }

  /**
   * Corrects each cell's `expiresAt`, and takes the `ttl` from those that the server confirms. A cell that has been
   * overwritten since it was read gets its new content. One that has gone is missing from the pieces that this resolves.
   */
  async resolve(pieces: readonly Piece[], request: RequestOptions): Promise<readonly Piece[]> {
    const expiring = pieces.filter(({ cells }) => cells.some(isUnconfirmed));
    if (expiring.length === 0) return pieces;
    if (this.#family.db.capabilities.reportsExpiry) {
      for (const { cells } of expiring) for (const cell of cells) cell.ttl = undefined;
      return pieces;
    }
    const gone = new Set<Cell>();
    const resolveRow = (piece: Piece) =>
      this.#resolveRow(piece, gone, request).catch((error: unknown) => {
        // An expiry that cannot be told names its own column.
        if (error instanceof UnsupportedError) throw error;
        throw addLocation(error, `Finding the expiry of ${describePieces(this.#family.live, [piece])}`);
      });
    await pMap(expiring, resolveRow, { concurrency: QUERY_CONCURRENCY });
    if (gone.size === 0) return pieces;
    return pieces.map((piece) => ({ ...piece, cells: piece.cells.filter((cell) => !gone.has(cell)) }));
  }

  /**
   * Thrift and CQL read a cell at different moments. Where CQL does not find what Thrift did, the cell is read again, to
   * tell one that has changed in between from one that CQL cannot see.
   */
  async #resolveRow({ key, cells }: Piece, gone: Set<Cell>, request: RequestOptions): Promise<void> {
    const ttlReader = await (this.#ttlReader ??= this.#openTtlReader(request));
    const isVisible = (cell: Cell) => ttlReader?.canSee(cell) ?? false;
    const expiring = cells.filter(isUnconfirmed);
    const limit = cells.length + SPARE_COLUMNS;
    await ttlReader?.findInRanges(key, expiring.filter(isVisible), limit, request, confirmExpiry);

    // A hidden cell that seems long expired may have been read before a long wait.
    const wouldStop = (cell: Cell) => this.#policy.strict && this.#estimate(cell) === undefined;
    let suspects = expiring.filter((cell) => isUnconfirmed(cell) && (isVisible(cell) || wouldStop(cell)));
    const changes: CellChanges = new Map();
    await this.#reread(key, suspects, changes, request);
    suspects = suspects.filter((cell) => isUnconfirmed(cell) && isVisible(cell) && changes.get(cell) !== 'removed');
    await ttlReader?.findByNames(key, suspects, request, confirmExpiry);
    await this.#reread(key, suspects.filter(isUnconfirmed), changes, request);

    for (const cell of expiring.filter(isUnconfirmed)) {
      const change = changes.get(cell);
      // It is overwritten faster than it can be looked up, so it was written just now and has its whole TTL left.
      if (change === 'overwritten') confirmExpiry(cell, cell.ttl ?? 0);
      else if (change === undefined) this.#useEstimate(key, cell);
      else {
        // At a low level the second read may have met a replica that lags. So a cell that may be alive is kept.
        cell.expiresAt = this.#estimate(cell);
        if (cell.expiresAt === undefined) gone.add(cell);
      }
    }
  }

  /** Gives each cell that has been overwritten its new content, and notes the cells that have changed. */
  async #reread(key: Buffer, cells: readonly Cell[], changes: CellChanges, request: RequestOptions) {
    if (cells.length === 0) return;
    const names = cells.map(({ superName, name }) => superName ?? name);
    const current = new Map<string, Cell>();
    for await (const { rows } of this.#pager.readRow(key, request, { names })) {
      for (const cell of rows.flatMap((row) => toCells(row, isSuper(this.#family.raw))))
        current.set(getCellId(cell), cell);
    }
    for (const cell of cells) {
      const now = current.get(getCellId(cell));
      if (now === undefined) changes.set(cell, 'removed');
      else if ((now.timestamp ?? 0n) > (cell.timestamp ?? 0n)) changes.set(Object.assign(cell, now), 'overwritten');
    }
  }

  #estimate(cell: Cell): number | undefined {
    return estimateExpiry(cell, 'microseconds') ?? estimateExpiry(cell, this.#policy.unit);
  }

  async #openTtlReader(request: RequestOptions): Promise<TtlReader | undefined> {
    const catalogue = await Catalogue.open(this.#family.db, request);
    return catalogue && new TtlReader(this.#family, await catalogue.table(this.#family.name));
  }

  #useEstimate(key: Buffer, cell: Cell): void {
    this.hasEstimated = true;
    cell.expiresAt = this.#estimate(cell);
    if (cell.expiresAt !== undefined || !this.#policy.strict) return;
    const fitting = TIMESTAMP_UNITS.find((unit) => estimateExpiry(cell, unit) !== undefined);
    const isPast = Number(cell.timestamp) / 1000 < Date.now();
    throw new UnsupportedError(
      `Cannot tell when ${describeCell(this.#family.live, key, cell)} of ${quote(this.#family.name)} expires. CQL does not ` +
        `see that column, and its timestamp ${cell.timestamp} with its TTL of ${cell.ttl} s says that it ` +
        `${isPast ? 'has already expired' : 'is yet to be written'}, although it is alive. ` +
        (fitting
          ? `The timestamp seems to be in ${fitting}; if so, give that as timestampUnit (--timestamp-unit ${fitting})`
          : 'The timestamp is not the time of the write, so write such columns again with one that is') +
        '. Or, on Cassandra 3.11, read the family over cql://, which needs no timestamp to tell',
    );
  }
}
