import { optionalBoolean, type Unchecked } from '../../calls/options.js';
import { quote } from '../../errors/wording.js';
import type { ConsistencyLevel } from '../../index.js';
import { type Cell, countBytes, countCells, type Piece } from '../common/cells.js';
import { addLocation, describePieces, hasLocation, isContentRefused } from '../common/failures.js';
import { isCounterFamily, type OpenFamily } from '../common/family.js';
import { checkLevelOption, type RequestOptions } from '../common/options.js';
import { getSecondsLeft } from '../scan/expiry.js';
import { ByteLimiter } from '../write/batch-queue.js';
import { BATCH_OPTIONS, BatchLimits, type BatchOptions, cutIntoBatches, sendBatch } from '../write/batches.js';
import { setCounters } from './counters.js';

/** Options of the work that puts rows somewhere exactly as they were. */
export interface SinkOptions extends BatchOptions {
  /** Creates the families that are missing. */
  create?: boolean | undefined;
  /** The level at which the target's counters are read before they are set: `ALL`, as only that sees every addition. */
  counterConsistency?: ConsistencyLevel | undefined;
}

export const SINK_OPTIONS = [...BATCH_OPTIONS, 'create', 'counterConsistency'];

export interface SinkSettings {
  readonly limits: BatchLimits;
  readonly create: boolean;
  readonly counterLevel: ConsistencyLevel;
}

export function parseSinkOptions(options: Unchecked): SinkSettings {
  return {
    limits: new BatchLimits(options),
    create: optionalBoolean(options.create, 'create') ?? false,
    counterLevel: checkLevelOption(options.counterConsistency ?? 'ALL', 'counterConsistency'),
  };
}

/** Cuts a batch between its rows, or its one row between its columns. A single column has no halves. */
function halve(batch: readonly Piece[]): (readonly Piece[])[] | undefined {
  const cut = <Item>(items: readonly Item[]) => [items.slice(0, items.length >> 1), items.slice(items.length >> 1)];
  const [piece] = batch;
  if (batch.length > 1) return cut(batch);
  return piece && piece.cells.length > 1 ? cut(piece.cells).map((cells) => [{ ...piece, cells }]) : undefined;
}

/** Writes pieces with their timestamps and moments of expiry. Writing one twice changes nothing. */
export class Sink {
  /** How many columns have been written. */
  columns = 0;
  readonly #family: OpenFamily;
  readonly #settings: SinkSettings;
  readonly #budget: ByteLimiter;
  #expired = 0;
  #lowered = 0;
  #withoutTimestamp = 0;

  constructor(family: OpenFamily, settings: SinkSettings) {
    this.#family = family;
    this.#settings = settings;
    this.#budget = new ByteLimiter(settings.limits.bytesInFlight);
  }

  get warnings(): string[] {
    const describe = (count: number, what: string) =>
      count > 0 ? [`${quote(this.#family.name)}: ${what}: ${count}`] : [];
    return [
      ...describe(this.#expired, 'columns that had expired by their turn, and were left out'),
      ...describe(this.#lowered, "counters that held more in the target, and were lowered to the source's value"),
      ...describe(this.#withoutTimestamp, 'columns that came without a timestamp, and got a new one'),
    ];
  }

  /** Writes any number of pieces, one batch after another. */
  async write(pieces: readonly Piece[], request: RequestOptions): Promise<void> {
    for (const batch of cutIntoBatches(pieces, this.#settings.limits)) await this.writeBatch(batch, request);
  }

  /** Resolves how many columns it wrote. */
  async writeBatch(batch: readonly Piece[], request: RequestOptions): Promise<number> {
    await this.#settings.limits.throttle(batch.length, request.signal);
    return this.#budget.run(countBytes(batch), async () => {
      const alive = isCounterFamily(this.#family.live)
        ? batch
        : batch.map((piece) => ({ ...piece, cells: piece.cells.filter((cell) => this.#assignTtl(cell)) }));
      await this.#send(alive, request);
      const written = countCells(alive);
      this.columns += written;
      return written;
    });
  }

  /** The server does not say which value of a batch it refused, so a refused batch is halved until one stands alone. */
  async #send(batch: readonly Piece[], request: RequestOptions): Promise<void> {
    const family = this.#family;
    try {
      if (isCounterFamily(family.live)) {
        await setCounters(family, batch, request, this.#settings.counterLevel, () => this.#lowered++);
      } else await sendBatch(family, batch, request);
    } catch (error) {
      // A counter's addition may still be on its way, and reading the counter again now could miss it.
      const mayRepeat = isContentRefused(error) && (error.outcome !== 'unknown' || !isCounterFamily(family.live));
      const halves = mayRepeat && !hasLocation(error) ? halve(batch) : undefined;
      if (halves === undefined) throw addLocation(error, `Writing ${describePieces(family.live, batch)}`);
      for (const half of halves) await this.#send(half, request);
    }
  }

  /** Sets a cell's TTL just before it is sent, since the server counts from then. False if it has expired. */
  #assignTtl(cell: Cell): boolean {
    if (cell.timestamp === undefined) this.#withoutTimestamp++;
    // An explicit 0 keeps the target's default TTL from a cell that never expires.
    cell.ttl = cell.expiresAt === undefined ? 0 : getSecondsLeft(cell.expiresAt);
    if (cell.expiresAt === undefined || cell.ttl > 0) return true;
    this.#expired++;
    return false;
  }
}
