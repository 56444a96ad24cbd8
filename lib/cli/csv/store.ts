// Writes the lines of a CSV file that could be read. They are bytes already, so `bulkWrite` would only copy them again.

import type { Piece } from '../../bulk/common/cells.js';
import { addLocation, isContentRefused } from '../../bulk/common/failures.js';
import { isCounterFamily, type OpenFamily } from '../../bulk/common/family.js';
import type { BulkSettings } from '../../bulk/common/options.js';
import { setCounters } from '../../bulk/transfer/counters.js';
import type { SinkSettings } from '../../bulk/transfer/sink.js';
import { OrderedBatchQueue } from '../../bulk/write/batch-queue.js';
import { Batcher, sendBatch } from '../../bulk/write/batches.js';
import { type CassandraError, InvalidRequestError } from '../../index.js';
import type { CsvRecord } from './records.js';

/** A line's cells, or some of those of a long line. It is `continued` if the one before had the same key. */
export type ParsedLine = Piece & { readonly record: CsvRecord };

/** Finding a refused line takes many requests, and so many refusals have a common cause. */
const MAX_REFUSALS = 1_000;
/** A line in flight takes many times its bytes of memory, so a batch has fewer rows than in other work. */
const LINES_PER_BATCH = 250;

export class LineStore {
  /** How many counters held more than the file gives them. */
  lowered = 0;
  readonly #family: OpenFamily;
  readonly #settings: BulkSettings & SinkSettings;
  readonly #onRefused: (line: ParsedLine, error: CassandraError) => void;
  readonly #queue: OrderedBatchQueue;
  readonly #batcher: Batcher<ParsedLine>;
  #lines = 0;
  #refusals = 0;

  /** `onRefused` gets a line that the server objects to, and may throw. Any other failure ends the work. */
  constructor(
    family: OpenFamily,
    settings: BulkSettings & SinkSettings,
    onRefused: (line: ParsedLine, error: CassandraError) => void,
  ) {
    this.#family = family;
    this.#settings = settings;
    this.#onRefused = onRefused;
    this.#queue = new OrderedBatchQueue(settings.concurrency, settings.limits.bytesInFlight);
    this.#batcher = new Batcher(settings.limits, (batch) => this.#queue.add(batch, () => this.#send(batch)));
  }

  /** Returns a promise if the caller has to wait before it adds more. */
  add(line: ParsedLine): Promise<void> | undefined {
    this.#batcher.add(line);
    if (++this.#lines % LINES_PER_BATCH === 0) this.#batcher.flush();
    return this.#queue.isBlocked ? this.#queue.waitForRoom() : undefined;
  }

  finish(): Promise<void> {
    this.#batcher.flush();
    return this.#queue.drain();
  }

  /** A refused batch is halved until the lines that the server objects to stand alone. */
  async #send(batch: readonly ParsedLine[]): Promise<void> {
    const { limits, request, counterLevel } = this.#settings;
    const hasCounters = isCounterFamily(this.#family.live);
    const [first, last] = [batch[0], batch.at(-1)] as [ParsedLine, ParsedLine];
    await limits.throttle(batch.length, request.signal);
    try {
      // Counters are set, as by every import, so that running it again changes nothing.
      if (hasCounters) await setCounters(this.#family, batch, request, counterLevel, () => this.lowered++);
      else await sendBatch(this.#family, batch, request);
    } catch (error) {
      if (!isContentRefused(error) || (hasCounters && error.outcome === 'unknown'))
        throw addLocation(error, `Lines ${first.record.line} to ${last.record.line}`);
      if (batch.length === 1) return this.#refuse(first, error);
      await this.#send(batch.slice(0, batch.length >> 1));
      await this.#send(batch.slice(batch.length >> 1));
    }
  }

  #refuse(line: ParsedLine, error: CassandraError): void {
    error.message = `Line ${line.record.line}: ${error.message}`;
    if (++this.#refusals > MAX_REFUSALS)
      throw new InvalidRequestError(`The server has refused more than ${MAX_REFUSALS} lines. ${error.message}`);
    this.#onRefused(line, error);
  }
}
