import { createAbortError, type Call, createInternalCall, onAbort } from '../../calls/call.js';
import { isRecord } from '../../calls/options.js';
import type { Invocation, CallRunner, Work } from '../calls/runner.js';

/** Some results, and the way to the next ones if there may be more. */
export interface Chunk<Item> {
  readonly items: Iterable<Item>;
  readonly next: ((call: Call) => Promise<Chunk<Item>>) | undefined;
}

export const NO_MORE: Chunk<never> = { items: [], next: undefined };

/** All chunks, within one call. */
export async function collect<Item>(first: Chunk<Item>, call: Call): Promise<Item[]> {
  const items: Item[] = [];
  for (let chunk: Chunk<Item> | undefined = first; chunk !== undefined; chunk = await chunk.next?.(call)) {
    for (const item of chunk.items) items.push(item);
  }
  return items;
}

/**
 * Chunks as an async iterable, each fetched in a call of its own. `prepare` runs at once, to take the arguments as
 * they are now; if it throws, the iteration rejects. Each iteration starts from the beginning.
 */
export function iterateChunks<Item>(
  runner: CallRunner,
  invocation: Invocation,
  prepare: () => Work<Chunk<Item>>,
): AsyncIterable<Item> {
  let first: Work<Chunk<Item>>;
  try {
    first = prepare();
  } catch (error) {
    first = () => Promise.reject(error);
  }
  const { options } = invocation;
  const kept = isRecord(options) ? { ...invocation, options: { ...options } } : invocation;
  const signal = isRecord(options) && options.signal instanceof AbortSignal ? options.signal : undefined;
  return { [Symbol.asyncIterator]: () => prefetchChunks(runner, kept, first, signal) };
}

async function* prefetchChunks<Item>(
  runner: CallRunner,
  invocation: Invocation,
  first: Work<Chunk<Item>>,
  signal: AbortSignal | undefined,
): AsyncGenerator<Item, void> {
  // Its own signal, so that leaving the loop also ends the fetch that runs ahead.
  const stop = new AbortController();
  const fetch = (work: Work<Chunk<Item>>) => {
    if (signal?.aborted) stop.abort(signal.reason);
    const stopListening = signal && onAbort(signal, () => stop.abort(signal.reason));
    const chunk = runner.run(invocation, work, stop.signal);
    // A failure waits, handled, until the caller gets that far.
    void chunk.catch(() => {}).then(stopListening);
    return chunk;
  };
  try {
    for (let coming: Promise<Chunk<Item>> | undefined = fetch(first); coming !== undefined; ) {
      const { items, next }: Chunk<Item> = await coming;
      coming = next && fetch(next);
      for (const item of items) {
        if (signal?.aborted) throw createIterationAbortError(invocation.method.operation, signal);
        yield item;
      }
    }
  } finally {
    stop.abort();
  }
}

function createIterationAbortError(operation: string, signal: AbortSignal): Error {
  return Object.assign(createAbortError(createInternalCall(operation, 0, signal)), { operation });
}
