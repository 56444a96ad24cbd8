// Writes the lines of a CSV file that could be read.

import type { Piece } from '../../bulk/common/cells.js';
import { isContentRefused } from '../../bulk/common/failures.js';
import { isSuper, type OpenFamily } from '../../bulk/common/family.js';
import { DEFAULT_CONCURRENCY, type RequestOptions } from '../../bulk/common/options.js';
import { bulkWrite, type RowFailure, type RowInput } from '../../bulk/index.js';
import { setCounters } from '../../bulk/transfer/counters.js';
import { OrderedBatchQueue } from '../../bulk/write/batch-queue.js';
import { Batcher, BatchLimits, type BatchOptions } from '../../bulk/write/batches.js';
import { type CassandraError, type ConsistencyLevel, InvalidRequestError } from '../../index.js';
import type { CsvRecord } from './records.js';

/** A line's cells. It is `continued` if the line before had the same key. */
export type ParsedLine = Piece & { readonly record: CsvRecord };

export interface StoreOptions extends BatchOptions {
  readonly concurrency?: number | undefined;
  readonly counterConsistency?: ConsistencyLevel | undefined;
  readonly ttl?: number | undefined;
}

type Lines = AsyncIterable<readonly ParsedLine[]>;
type Input = RowInput & { readonly line: ParsedLine };

/** Finding a refused line takes many requests, and `bulkWrite` keeps it in memory. */
const MAX_REFUSALS = 1_000;

/** Counters are set, as by every import, so that running it again changes nothing. */
export async function storeCounters(family: OpenFamily, lines: Lines, request: RequestOptions, options: StoreOptions) {
  const { concurrency = DEFAULT_CONCURRENCY, counterConsistency = 'ALL' } = options;
  const limits = new BatchLimits({ ...options });
  const queue = new OrderedBatchQueue(concurrency, limits.bytesInFlight);
  let lowered = 0;
  const batcher = new Batcher(limits, (batch) =>
    queue.add(batch, async () => {
      await limits.throttle(batch.length, request.signal);
      await setCounters(family, batch, request, counterConsistency, () => lowered++);
    }),
  );
  try {
    for await (const some of lines) {
      for (const line of some) batcher.add(line);
      await queue.waitForRoom();
    }
  } finally {
    batcher.flush();
    await queue.drain();
  }
  return { lowered };
}

/** `onRefused` gets a line that the server objects to, and may throw. Any other failure ends the work. */
export async function storeColumns(
  { db, raw }: OpenFamily,
  lines: Lines,
  request: RequestOptions,
  { concurrency, batchBytes, rowsPerSecond, ttl }: StoreOptions,
  onRefused: (line: ParsedLine, error: CassandraError) => void,
): Promise<void> {
  const failures: unknown[] = [];
  const onFailure = ({ row, error }: RowFailure<RowInput>) => {
    try {
      if (isContentRefused(error)) onRefused((row as Input).line, error);
      else failures.push(error);
    } catch (failure) {
      failures.push(failure);
    }
  };
  const hasSuperColumns = isSuper(raw);
  async function* toInputs() {
    for await (const some of lines) {
      for (const line of some) {
        if (failures.length > 0) return;
        const columns = line.cells.map(({ superName, name, value }) =>
          hasSuperColumns ? [superName, [[name, value]]] : [name, value],
        );
        yield Object.assign([line.key, columns], { line }) as unknown as Input;
      }
    }
  }
  const options = { ...request, concurrency, batchBytes, rowsPerSecond, ttl, maxFailures: MAX_REFUSALS, onFailure };
  const { stopped } = await bulkWrite(db, raw, toInputs() as never, options as never);
  if (failures.length > 0) throw failures[0];
  if (stopped) throw new InvalidRequestError(`The server has refused ${MAX_REFUSALS} lines, so the import was stopped`);
}
