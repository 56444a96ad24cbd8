import { quote } from '../../errors/wording.js';
import type { ConsistencyLevel } from '../../index.js';
import { optionalBoolean, type Unchecked } from '../../model/options.js';
import type { Cell, Piece } from '../common/cells.js';
import { isCounter, type OpenFamily } from '../common/family.js';
import { levelIn, type RequestOptions } from '../common/options.js';
import { BATCH_OPTIONS, Batcher, type BatchOptions, Limits, sendBatch } from '../write/batches.js';
import { setCounters } from './counters.js';
import { secondsLeft } from './expiry.js';

/** Options of the work that puts rows somewhere exactly as they were. */
export interface SinkOptions extends BatchOptions {
  /** Creates the families that are missing. */
  create?: boolean | undefined;
  /** The level at which the target's counters are read before they are set: `ALL`, as only that sees every addition. */
  counterConsistency?: ConsistencyLevel | undefined;
}

export const SINK_OPTIONS = [...BATCH_OPTIONS, 'create', 'counterConsistency'];

export interface SinkSettings {
  readonly limits: Limits;
  readonly create: boolean;
  readonly counterLevel: ConsistencyLevel;
}

export function sinkSettingsIn(options: Unchecked): SinkSettings {
  return {
    limits: new Limits(options),
    create: optionalBoolean(options.create, 'create') ?? false,
    counterLevel: levelIn(options.counterConsistency ?? 'ALL', 'counterConsistency'),
  };
}

/** Writes pieces with their timestamps and moments of expiry. Writing one twice changes nothing. */
export class Sink {
  readonly #family: OpenFamily;
  readonly #settings: SinkSettings;
  #expired = 0;
  #unstamped = 0;

  constructor(family: OpenFamily, settings: SinkSettings) {
    this.#family = family;
    this.#settings = settings;
  }

  get warnings(): string[] {
    const about = (count: number, what: string) =>
      count > 0 ? [`${quote(this.#family.name)}: ${what}: ${count}`] : [];
    return [
      ...about(this.#expired, 'columns that had expired by their turn, and were left out'),
      ...about(this.#unstamped, 'columns that came without a timestamp, and got a new one'),
    ];
  }

  /** Writes any number of pieces, one batch after another. */
  async write(pieces: readonly Piece[], request: RequestOptions): Promise<void> {
    const batches: Piece[][] = [];
    const batcher = new Batcher(this.#settings.limits, (batch) => batches.push(batch));
    for (const piece of pieces) batcher.add(piece);
    batcher.flush();
    for (const batch of batches) await this.writeBatch(batch, request);
  }

  async writeBatch(batch: readonly Piece[], request: RequestOptions): Promise<void> {
    const { limits, counterLevel } = this.#settings;
    await limits.pace(batch.length, request.signal);
    if (isCounter(this.#family.live)) return setCounters(this.#family, batch, request, counterLevel);
    const timed = batch.map((piece) => ({ ...piece, cells: piece.cells.filter((cell) => this.#giveTtl(cell)) }));
    return sendBatch(this.#family, timed, request);
  }

  /** Done at the last moment, since the server counts from the write. Tells whether the cell is still alive. */
  #giveTtl(cell: Cell): boolean {
    if (cell.timestamp === undefined) this.#unstamped++;
    // An explicit 0 keeps the target's default TTL from a cell that never expires.
    cell.ttl = cell.expiresAt === undefined ? 0 : secondsLeft(cell.expiresAt);
    if (cell.expiresAt === undefined || cell.ttl > 0) return true;
    this.#expired++;
    return false;
  }
}
