// Sends the changes of one call to tables, in requests that the server takes.

import { performance } from 'node:perf_hooks';
import { CassandraError, DeadlineExceededError, RequestTooLargeError } from '../../index.js';
import { groupBy, type TimedChange } from '../storage.js';

/**
 * The server prepares each batch's text as one statement, at some 350 bytes for each value. Its cache for all clients'
 * statements may hold only 10 MB, and a statement that is evicted at once can never run.
 */
const VALUES_PER_REQUEST = 1_500;
/** The protocol counts a statement's bound values in 16 bits. */
const MAX_VALUES = 0xffff;
/** Well below the 16 MiB that the server takes for one partition, since it adds to each cell. */
const MAX_BYTES = 4 * 1024 * 1024;
const CONCURRENCY = 16;

/** Sends changes as one request, which may take `timeout` milliseconds. */
export type SendRequest = (changes: readonly TimedChange[], timeout: number) => Promise<unknown>;

/** At most: the key, the edits, a timestamp and a TTL. */
function countValues({ key, edits }: TimedChange): number {
  return key.length + edits.length + 2;
}

function measureChange({ key, edits }: TimedChange): number {
  const keySize = key.reduce((size, part) => size + part.length, 0);
  return edits.reduce((size, edit) => size + (edit.kind === 'clear' ? 0 : edit.size), keySize);
}

/** Cuts one partition's changes into requests, keeping their order. */
function cutIntoRequests(changes: readonly TimedChange[]): TimedChange[][] {
  const requests: TimedChange[][] = [[]];
  let [values, bytes] = [0, 0];
  for (const change of changes) {
    const { length } = requests.at(-1)!;
    values += countValues(change);
    bytes += measureChange(change);
    if (length > 0 && (values > VALUES_PER_REQUEST || bytes > MAX_BYTES)) {
      requests.push([]);
      [values, bytes] = [countValues(change), measureChange(change)];
    }
    requests.at(-1)!.push(change);
  }
  return requests;
}

/**
 * Sends a batch that need not be atomic. The server refuses a batch of several partitions above 50 KiB, so each
 * partition gets its own request. One that needs several gets them in turn, since the server orders a list's elements
 * by their arrival. All requests share `timeout`.
 *
 * After a failure no more are started, and the first error is thrown once the running ones have settled. Its `outcome`
 * is that of the whole batch.
 */
export async function sendByPartition(
  changes: readonly TimedChange[],
  timeout: number,
  send: SendRequest,
): Promise<void> {
  const deadline = performance.now() + timeout;
  const partitions = groupBy(changes, ({ model, key }) => key.slice(0, model.partitionKey.length));
  const failures: unknown[] = [];
  let mayHaveApplied = false;

  const sendOrHalve = async (request: readonly TimedChange[]): Promise<void> => {
    if (failures.length > 0) return;
    const timeLeft = Math.ceil(deadline - performance.now());
    if (timeLeft <= 0) throw new DeadlineExceededError(`The batch did not finish within its timeout of ${timeout} ms`);
    try {
      await send(request, Math.min(timeLeft, timeout));
      mayHaveApplied = true;
    } catch (error) {
      const isRefused = error instanceof CassandraError && error.outcome === 'not-applied';
      mayHaveApplied ||= !isRefused;
      // The client's `maxRequestSize` may be lower than the limits above, and so may the server's settings.
      if (!isRefused || !(error instanceof RequestTooLargeError) || request.length === 1) throw error;
      const half = request.length >> 1;
      await sendOrHalve(request.slice(0, half));
      await sendOrHalve(request.slice(half));
    }
  };

  const waiting = partitions.values();
  const work = async () => {
    try {
      for (const partition of waiting) for (const request of cutIntoRequests(partition)) await sendOrHalve(request);
    } catch (error) {
      failures.push(error);
    }
  };
  await Promise.all(Array.from({ length: Math.min(CONCURRENCY, partitions.length) }, work));
  if (failures.length === 0) return;
  const [error] = failures;
  if (error instanceof CassandraError) error.outcome = mayHaveApplied ? 'unknown' : 'not-applied';
  throw error;
}

/** An atomic batch cannot be divided, so it must fit one statement. */
export function checkValueCount(count: number): void {
  if (count <= MAX_VALUES) return;
  throw new RequestTooLargeError(
    `An atomic batch takes ${MAX_VALUES} values at most, keys and timestamps included, and this one has ${count}. ` +
      'Make it smaller, or do without `atomic`',
  );
}
