import { setTimeout as sleep } from 'node:timers/promises';
import { toMapKey } from '../../bytes/bytes-map.js';
import { optionalInteger, optionalNumber, type Unchecked } from '../../calls/options.js';
import { types } from '../../index.js';
import { type Cell, groupAdjacent, measureCell, type Piece } from '../common/cells.js';
import { isCounterFamily, isSuper, type OpenFamily } from '../common/family.js';
import { checkSignal, DEFAULT_CONCURRENCY, type RequestOptions, toCallOptions } from '../common/options.js';

/** Options of all work that writes. */
export interface BatchOptions {
  /** The size at which a batch is sent: 256 KiB unless given. A larger row is cut between its columns. */
  batchBytes?: number | undefined;
  /** The most rows to write in a second. Each piece of a wide row counts as one. */
  rowsPerSecond?: number | undefined;
}

export const BATCH_OPTIONS = ['batchBytes', 'rowsPerSecond'];

const DEFAULT_BATCH_BYTES = 256 * 1024;
/** Over CQL each row is a request, and all of a batch's have to fit in one deadline. */
const MAX_ROWS = 500;
const BATCHES_PER_SECOND = 10;
/** A server holds several copies of each request, so values of many megabytes are sent one or two at a time. */
const BYTES_IN_FLIGHT = 16 << 20;

/** How large batches get, and how fast they may go. */
export class BatchLimits {
  readonly bytes: number;
  readonly rows: number;
  /** The most bytes that batches may hold together while they are written. */
  readonly bytesInFlight: number;
  readonly #rowsPerSecond: number;
  #nextStart = 0;

  constructor(options: Unchecked) {
    this.#rowsPerSecond = optionalNumber(options.rowsPerSecond, 'rowsPerSecond', 0.01, 1e9) ?? Infinity;
    this.bytes = optionalInteger(options.batchBytes, 'batchBytes', 1) ?? DEFAULT_BATCH_BYTES;
    // Whoever asks for large batches, and many at once, gets them.
    this.bytesInFlight = Math.max(BYTES_IN_FLIGHT, this.bytes * Number(options.concurrency ?? DEFAULT_CONCURRENCY));
    this.rows = Math.min(MAX_ROWS, Math.ceil(this.#rowsPerSecond / BATCHES_PER_SECOND));
  }

  /** Waits until the rate allows this many rows more. Time in which nothing was written is not saved up. */
  async throttle(rows: number, signal: AbortSignal | undefined): Promise<void> {
    const now = performance.now();
    const start = Math.max(now, this.#nextStart);
    this.#nextStart = start + (rows * 1000) / this.#rowsPerSecond;
    if (start > now) await sleep(start - now, undefined, { signal }).catch(() => {});
    checkSignal(signal);
  }
}

/** Gathers pieces until they make a batch. */
export class Batcher<Item extends Piece = Piece> {
  readonly #limits: BatchLimits;
  readonly #onBatch: (batch: Item[]) => void;
  #items: Item[] = [];
  #bytes = 0;

  constructor(limits: BatchLimits, onBatch: (batch: Item[]) => void) {
    this.#limits = limits;
    this.#onBatch = onBatch;
  }

  /** A row is cut only if it is larger than a whole batch. */
  add(item: Item): void {
    const { cells, key } = item;
    let start = 0;
    let bytes = key.length;
    for (let index = 0; index < cells.length; index++) {
      const size = measureCell(cells[index] as Cell);
      if (index > start && bytes + size > this.#limits.bytes) {
        this.#push({ ...item, cells: cells.slice(start, index), continued: item.continued || start > 0 }, bytes);
        start = index;
        bytes = key.length;
      }
      bytes += size;
    }
    this.#push(start === 0 ? item : { ...item, cells: cells.slice(start), continued: true }, bytes);
  }

  flush(): void {
    const items = this.#items;
    this.#items = [];
    this.#bytes = 0;
    if (items.length > 0) this.#onBatch(items);
  }

  #push(item: Item, bytes: number): void {
    if (this.#bytes + bytes > this.#limits.bytes) this.flush();
    this.#items.push(item);
    this.#bytes += bytes;
    if (this.#items.length >= this.#limits.rows) this.flush();
  }
}

/** Cuts pieces that are all at hand into batches. */
export function cutIntoBatches(pieces: readonly Piece[], limits: BatchLimits): Piece[][] {
  const batches: Piece[][] = [];
  const batcher = new Batcher(limits, (batch) => batches.push(batch));
  for (const piece of pieces) batcher.add(piece);
  batcher.flush();
  return batches;
}

/** Writes cells with their `ttl` and `timestamp`, or adds their values to counters. */
export function sendBatch({ db, raw }: OpenFamily, batch: readonly Piece[], request: RequestOptions): Promise<void> {
  const mutator = db.mutator();
  const toColumn = ({ name, value, ttl, timestamp }: Cell) => [name, value, { ttl, timestamp }] as const;
  for (const { key, cells } of batch) {
    if (isCounterFamily(raw)) {
      for (const { superName, name, value } of cells) {
        if (superName) mutator.incrementSubColumn(raw, key, superName, name, types.counter.decode(value));
        else mutator.increment(raw, key, name, types.counter.decode(value));
      }
    } else if (isSuper(raw)) {
      for (const run of groupAdjacent(cells, ({ superName }) => superName && toMapKey(superName))) {
        mutator.writeSubColumns(raw, key, run[0]?.superName, run.map(toColumn));
      }
    } else mutator.writeColumns(raw, key, cells.map(toColumn));
  }
  return mutator.execute(request.consistency, toCallOptions(request));
}
