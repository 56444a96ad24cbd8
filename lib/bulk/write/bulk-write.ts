import {
  CassandraError,
  type Client,
  type ColumnOptions,
  type ColumnsIn,
  type Family,
  type KeyIn,
  type Row,
  type SuperColumnsIn,
} from '../../index.js';
import { checkOptions, optionalFunction, optionalInteger, type Unchecked } from '../../calls/options.js';
import type { Piece } from '../common/cells.js';
import { addLocation, describePieces, isContentRefused } from '../common/failures.js';
import { isCounter, isSuper, type OpenFamily, openFamily } from '../common/family.js';
import { checkMapping, type Mapping } from '../common/mapping.js';
import {
  BULK_OPTIONS,
  type BulkOptions,
  checkClient,
  checkSignal,
  type Settings,
  settingsIn,
} from '../common/options.js';
import { abortable, checkSource, type Source, withSource } from '../common/sources.js';
import type { IfSuper } from '../scan/scan.js';
import { BATCH_OPTIONS, Batcher, type BatchOptions, Limits, sendBatch } from './batches.js';
import { RowEncoder, stampIn } from './encode.js';
import { Lanes } from './lanes.js';
import { type Entry, Ledger, type RowFailure, type WriteReport } from './ledger.js';
import { placementOf } from './placement.js';
import { narrowToInvalidCell } from './invalid-cell.js';

type Columns<F> = IfSuper<F, SuperColumnsIn<F>, ColumnsIn<F>>;

/** A row to write. Of a `Row`, the key, the names and the values are written, with new timestamps. */
export type RowInput<F = string> =
  | ({ readonly key: KeyIn<F>; readonly columns: Columns<F> } & ColumnOptions)
  | readonly [key: KeyIn<F>, columns: Columns<F>]
  | Row;

/** Options of `bulkWrite`. */
export interface WriteOptions<Input = unknown> extends BulkOptions, BatchOptions, ColumnOptions {
  /** Stops taking rows from the source once this many have failed: 1,000 unless given. */
  maxFailures?: number | undefined;
  /** Hears of each failure at once, and so also of those before an abort. */
  onFailure?: ((failure: RowFailure<Input>) => void) | undefined;
}

const OPTIONS = new Set([...BULK_OPTIONS, ...BATCH_OPTIONS, 'mapping', 'ttl', 'timestamp', 'maxFailures', 'onFailure']);
const DEFAULT_MAX_FAILURES = 1_000;
/** Milliseconds for which rows wait for a fuller batch while nothing is being written. */
const LINGER = 200;

type Part = Piece & { readonly entry: Entry };

class Writer {
  readonly #family: OpenFamily;
  readonly #settings: Settings;
  readonly #limits: Limits;
  readonly #maxFailures: number;
  readonly #encoder: RowEncoder;
  readonly #ledger: Ledger;
  readonly #lanes: Lanes;
  readonly #batchers = new Map<string | undefined, Batcher<Part>>();

  constructor(family: OpenFamily, settings: Settings, options: Unchecked) {
    const mapping = options.mapping === undefined ? undefined : checkMapping(options.mapping, isSuper(family.live));
    this.#family = family;
    this.#settings = settings;
    this.#limits = new Limits(options);
    this.#maxFailures = optionalInteger(options.maxFailures, 'maxFailures', 1) ?? DEFAULT_MAX_FAILURES;
    this.#encoder = new RowEncoder(family.typed, mapping, stampIn(options));
    this.#ledger = new Ledger(optionalFunction(options.onFailure, 'onFailure'));
    this.#lanes = new Lanes(settings.concurrency, this.#limits.bytesInFlight);
  }

  async write(rows: Source<unknown>): Promise<WriteReport> {
    const linger = setInterval(() => this.#lanes.isIdle && this.#flush(), LINGER).unref();
    let stopped: boolean;
    try {
      stopped = await this.#takeAll(rows);
    } finally {
      // Also when the source has failed: the rows that it gave before are written, or reported.
      clearInterval(linger);
      this.#flush();
      await this.#lanes.drain();
    }
    checkSignal(this.#settings.request.signal);
    return this.#ledger.report(stopped);
  }

  /** Tells whether it stopped early. */
  async #takeAll(rows: Source<unknown>): Promise<boolean> {
    const { request } = this.#settings;
    const place = await placementOf(this.#family, request);
    for await (const row of abortable(rows, request.signal)) {
      const part = this.#partOf(row);
      if (part) this.#batcherFor(place && (await place(part.key))).add(part);
      if (this.#lanes.isBlocked) await this.#lanes.room();
      checkSignal(request.signal);
      if (this.#ledger.failures.length >= this.#maxFailures) return true;
    }
    return false;
  }

  /** There is none for a row that is settled already, as bad or as empty. */
  #partOf(row: unknown): Part | undefined {
    let piece: Piece;
    try {
      piece = this.#encoder.encode(row);
    } catch (error) {
      if (!(error instanceof CassandraError)) throw error;
      this.#ledger.settle(this.#ledger.open(row, 0), 0, error);
      return undefined;
    }
    const entry = this.#ledger.open(row, piece.cells.length);
    if (entry.columns > 0) return { ...piece, entry };
    this.#ledger.settle(entry, 0);
    return undefined;
  }

  #batcherFor(node: string | undefined): Batcher<Part> {
    let batcher = this.#batchers.get(node);
    if (batcher === undefined) {
      batcher = new Batcher(this.#limits, (batch) => this.#lanes.start(batch, () => this.#sendAndTell(batch)));
      this.#batchers.set(node, batcher);
    }
    return batcher;
  }

  #flush(): void {
    for (const batcher of this.#batchers.values()) batcher.flush();
  }

  async #sendAndTell(batch: readonly Part[]): Promise<void> {
    await this.#send(batch);
    const { rows, columns } = this.#ledger;
    this.#settings.onProgress?.({ family: this.#family.name, rows, columns, fraction: undefined });
  }

  /** A refused batch is halved until the rows that the server objects to stand alone. */
  async #send(batch: readonly Part[]): Promise<void> {
    const error = await this.#attempt(batch);
    const mayRepeat = error?.outcome !== 'unknown' || !isCounter(this.#family.live);
    if (batch.length > 1 && isContentRefused(error) && mayRepeat) {
      await this.#send(batch.slice(0, batch.length >> 1));
      await this.#send(batch.slice(batch.length >> 1));
      return;
    }
    if (error) {
      const { live } = this.#family;
      const blamed = isContentRefused(error) ? batch.map((part) => narrowToInvalidCell(live, part)) : batch;
      addLocation(error, `Writing ${describePieces(live, blamed)}`);
    }
    for (const { entry, cells } of batch) this.#ledger.settle(entry, cells.length, error);
  }

  async #attempt(batch: readonly Part[]): Promise<CassandraError | undefined> {
    const { request } = this.#settings;
    try {
      await this.#limits.pace(batch.length, request.signal);
      await sendBatch(this.#family, batch, request);
      return undefined;
    } catch (error) {
      if (error instanceof CassandraError) return error;
      throw error;
    }
  }
}

/** Writes objects as rows, through a mapping. */
export function bulkWrite<F extends Family, Input extends object>(
  db: Client,
  family: F,
  rows: Source<Input>,
  options: WriteOptions<Input> & { mapping: Mapping<F> },
): Promise<WriteReport<Input>>;
/** Writes rows in batches, taking them from the source only as fast as they go out. Counters are added to. */
export function bulkWrite<F extends Family>(
  db: Client,
  family: F,
  rows: Source<RowInput<F>>,
  options: WriteOptions<RowInput<F>>,
): Promise<WriteReport<RowInput<F>>>;
export async function bulkWrite(db: Client, family: Family, rows: Source<unknown>, options: unknown) {
  checkClient(db);
  const given = checkOptions(options, OPTIONS);
  const settings = settingsIn(given);
  checkSource(rows, 'rows');
  return withSource(rows, async (items) => {
    const opened = await openFamily(db, family, settings.request);
    return new Writer(opened, settings, given).write(items);
  });
}
