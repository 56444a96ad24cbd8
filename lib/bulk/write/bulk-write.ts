import {
  checkOptions,
  optionalFunction,
  optionalInteger,
  pickAttributes,
  type Unchecked,
} from '../../calls/options.js';
import type { WritesAt } from '../../calls/refusals.js';
import { isUniform, Ring } from '../../cassandra/ring.js';
import { getPartitioner } from '../../cassandra/tokens/partitioners.js';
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
import type { Piece } from '../common/cells.js';
import { addLocation, describePieces, isContentRefused } from '../common/failures.js';
import { type IfSuper, isCounterFamily, isSuper, type OpenFamily, openFamily } from '../common/family.js';
import { checkMapping, type Mapping } from '../common/mapping.js';
import {
  BULK_OPTIONS,
  type BulkOptions,
  type BulkSettings,
  checkClient,
  checkSignal,
  parseBulkOptions,
  type RequestOptions,
  toCallOptions,
} from '../common/options.js';
import { checkSource, makeAbortable, type Source, withStartedSource } from '../common/sources.js';
import { OrderedBatchQueue } from './batch-queue.js';
import { BATCH_OPTIONS, Batcher, BatchLimits, type BatchOptions, sendBatch } from './batches.js';
import { narrowToInvalidCell, RowEncoder } from './encode.js';
import { type PendingRow, type RowFailure, RowResults, type WriteReport } from './row-results.js';

/** The columns of a row to write, or in a super family its super columns. */
type Columns<F> = IfSuper<F, SuperColumnsIn<F>, ColumnsIn<F>>;

/** A row to write. Of a `Row`, the key, the names and the values are written, with new timestamps. */
export type RowInput<F = string> =
  | ({
      /** The row's key. */
      readonly key: KeyIn<F>;
      /** Its columns, in any form that `insert` takes. */
      readonly columns: Columns<F>;
    } & ColumnOptions)
  | readonly [key: KeyIn<F>, columns: Columns<F>]
  | Row;

/** Options of `bulkWrite`. */
export interface WriteOptions<Input = unknown> extends BulkOptions, BatchOptions, ColumnOptions {
  /** Stops taking rows from the source once this many have failed: 1,000 unless given. */
  maxFailures?: number | undefined;
  /** Called for each failure as it happens, and so also for those before an abort. */
  onFailure?: ((failure: RowFailure<Input>) => void) | undefined;
}

const OPTIONS = new Set([...BULK_OPTIONS, ...BATCH_OPTIONS, 'mapping', 'ttl', 'timestamp', 'maxFailures', 'onFailure']);
const DEFAULT_MAX_FAILURES = 1_000;
/** Milliseconds for which rows wait for a fuller batch while nothing is being written. */
const LINGER = 200;

type PendingPiece = Piece & { readonly pending: PendingRow };

/** Returns a function that gives a key's node, or `undefined` if every node holds every row. */
async function createNodeFinder({ db }: OpenFamily, request: RequestOptions) {
  const ranges = await db.cluster.ring(toCallOptions(request));
  if (isUniform(ranges)) return undefined;
  const ring = new Ring(getPartitioner((await db.cluster.describe(toCallOptions(request))).partitioner), ranges);
  // By the first replica alone: with many tokens to a node, there are too many sets of replicas to fill a batch for each.
  return (key: Buffer) => ring.findReplicas(key)[0];
}

class BulkWriter {
  readonly #family: OpenFamily;
  readonly #settings: BulkSettings;
  readonly #limits: BatchLimits;
  readonly #maxFailures: number;
  readonly #encoder: RowEncoder;
  readonly #results: RowResults;
  readonly #queue: OrderedBatchQueue;
  readonly #batchers = new Map<string | undefined, Batcher<PendingPiece>>();

  constructor(family: OpenFamily, settings: BulkSettings, options: Unchecked) {
    const mapping = options.mapping === undefined ? undefined : checkMapping(options.mapping, isSuper(family.live));
    this.#family = family;
    this.#settings = settings;
    this.#limits = new BatchLimits(options);
    this.#maxFailures = optionalInteger(options.maxFailures, 'maxFailures', 1) ?? DEFAULT_MAX_FAILURES;
    this.#encoder = new RowEncoder(family.typed, mapping, pickAttributes(options));
    this.#results = new RowResults(optionalFunction(options.onFailure, 'onFailure'));
    this.#queue = new OrderedBatchQueue(settings.concurrency, this.#limits.bytesInFlight);
  }

  async write(rows: Source<unknown>): Promise<WriteReport> {
    const linger = setInterval(() => this.#queue.isIdle && this.#flush(), LINGER).unref();
    let stopped: boolean;
    try {
      stopped = await this.#enqueueAll(rows);
    } finally {
      // Also when the source has failed: the rows that it gave before are written, or reported.
      clearInterval(linger);
      this.#flush();
      await this.#queue.drain();
    }
    checkSignal(this.#settings.request.signal);
    return this.#results.report(stopped);
  }

  /** Queues every row of the source. Returns true if `maxFailures` stopped it early. */
  async #enqueueAll(rows: Source<unknown>): Promise<boolean> {
    const { request } = this.#settings;
    const findNode = await createNodeFinder(this.#family, request);
    for await (const row of makeAbortable(rows, request.signal)) {
      const piece = this.#encodeRow(row);
      if (piece) this.#getBatcher(findNode?.(piece.key)).add(piece);
      if (this.#queue.isBlocked) await this.#queue.waitForRoom();
      checkSignal(request.signal);
      if (this.#results.failures.length >= this.#maxFailures) return true;
    }
    return false;
  }

  /** Encodes a row. A bad or empty one is recorded at once, and gives `undefined`. */
  #encodeRow(row: unknown): PendingPiece | undefined {
    let piece: Piece;
    try {
      piece = this.#encoder.encode(row);
    } catch (error) {
      if (!(error instanceof CassandraError)) throw error;
      this.#results.record(this.#results.start(row, 0), 0, error);
      return undefined;
    }
    const pending = this.#results.start(row, piece.cells.length);
    if (pending.columns > 0) return { ...piece, pending };
    this.#results.record(pending, 0);
    return undefined;
  }

  #getBatcher(node: string | undefined): Batcher<PendingPiece> {
    let batcher = this.#batchers.get(node);
    if (batcher === undefined) {
      batcher = new Batcher(this.#limits, (batch) => this.#queue.add(batch, () => this.#sendAndReport(batch)));
      this.#batchers.set(node, batcher);
    }
    return batcher;
  }

  #flush(): void {
    for (const batcher of this.#batchers.values()) batcher.flush();
  }

  async #sendAndReport(batch: readonly PendingPiece[]): Promise<void> {
    await this.#send(batch);
    const { rows, columns } = this.#results;
    this.#settings.onProgress?.({ family: this.#family.name, rows, columns, fraction: undefined });
  }

  /** A refused batch is halved until the rows that the server objects to stand alone. */
  async #send(batch: readonly PendingPiece[]): Promise<void> {
    const error = await this.#trySend(batch);
    const mayRepeat = error?.outcome !== 'unknown' || !isCounterFamily(this.#family.live);
    if (batch.length > 1 && isContentRefused(error) && mayRepeat) {
      await this.#send(batch.slice(0, batch.length >> 1));
      await this.#send(batch.slice(batch.length >> 1));
      return;
    }
    if (error) {
      const { live } = this.#family;
      const blamed = isContentRefused(error) ? batch.map((piece) => narrowToInvalidCell(live, piece)) : batch;
      addLocation(error, `Writing ${describePieces(live, blamed)}`);
    }
    for (const { pending, cells } of batch) this.#results.record(pending, cells.length, error);
  }

  async #trySend(batch: readonly PendingPiece[]): Promise<CassandraError | undefined> {
    const { request } = this.#settings;
    try {
      await this.#limits.throttle(batch.length, request.signal);
      await sendBatch(this.#family, batch, request);
      return undefined;
    } catch (error) {
      if (error instanceof CassandraError) return error;
      throw error;
    }
  }
}

/**
 * Writes objects as rows, in batches. `mapping` says which field is the key, and which fields are columns.
 *
 * @example
 * ```ts
 * import { bulkWrite } from 'teledamus/bulk';
 *
 * const users = [{ id: 'ann', email: 'ann@example.com' }];
 * await bulkWrite(db, 'Users', users, { consistency: 'QUORUM', mapping: { key: 'id', columns: { email: 'email' } } });
 * ```
 */
export function bulkWrite<F extends Family, Input extends object, Options = unknown>(
  db: Client,
  family: F,
  rows: Source<Input>,
  options: WriteOptions<Input> & { mapping: Mapping<F> } & WritesAt<Options>,
): Promise<WriteReport<Input>>;
/**
 * Writes rows in batches, taking them from the source only as fast as they go out. Counters are added to. A row that
 * cannot be written does not reject the promise: look for it in the report's `failures`.
 *
 * @example
 * ```ts
 * import { bulkWrite } from 'teledamus/bulk';
 *
 * const rows = [{ key: 'ann', columns: { email: 'ann@example.com' } }];
 * const { failures } = await bulkWrite(db, 'Users', rows, { consistency: 'QUORUM' });
 * for (const { index, error } of failures) console.error(index, error.message);
 * ```
 */
export function bulkWrite<F extends Family, Options = unknown>(
  db: Client,
  family: F,
  rows: Source<RowInput<F>>,
  options: WriteOptions<RowInput<F>> & WritesAt<Options>,
): Promise<WriteReport<RowInput<F>>>;
export async function bulkWrite(db: Client, family: Family, rows: Source<unknown>, options: unknown) {
  checkClient(db);
  const given = checkOptions(options, OPTIONS);
  const settings = parseBulkOptions(given);
  checkSource(rows, 'rows');
  return withStartedSource(rows, async (items) => {
    const opened = await openFamily(db, family, settings.request);
    return new BulkWriter(opened, settings, given).write(items);
  });
}
