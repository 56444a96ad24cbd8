import { wrongArgument } from '../../errors/wording.js';
import { checkSignal, createAbortedError } from './options.js';

/** An array, a generator, a Node stream or the like. */
export type Source<Item> = Iterable<Item> | AsyncIterable<Item>;

export function checkSource<Item>(source: Source<Item>, what: string): void {
  const given: unknown = source;
  const iterates = typeof given === 'object' && given !== null && !(given instanceof Uint8Array);
  if (iterates && (Symbol.iterator in given || Symbol.asyncIterator in given)) return;
  throw wrongArgument(what, 'an iterable, an async iterable or a stream', source);
}

/**
 * Gives `work` the same items, but asks an async source for its first at once. Left unread while the work prepares, a
 * stream would raise its error as uncaught, and `readline` would drop its lines.
 */
export async function withStartedSource<Item, Result>(
  source: Source<Item>,
  work: (items: Source<Item>) => Promise<Result>,
): Promise<Result> {
  if (!(Symbol.asyncIterator in source)) return work(source);
  const iterator = source[Symbol.asyncIterator]();
  const unread = [Promise.resolve(iterator.next())];
  // A failure waits, handled, until the work gets that far.
  unread[0]?.catch(() => {});
  const next = () => unread.pop() ?? iterator.next();
  const close = async () => (await iterator.return?.()) ?? ({ done: true, value: undefined } as const);
  try {
    return await work({ [Symbol.asyncIterator]: () => ({ next, return: close }) });
  } finally {
    if (unread.length > 0) close().catch(() => {});
  }
}

/** The same items, but a signal also ends the wait for one that does not come. */
export function makeAbortable<Item>(source: Source<Item>, signal: AbortSignal | undefined): Source<Item> {
  return signal !== undefined && Symbol.asyncIterator in source ? iterateUntilAborted(source, signal) : source;
}

async function* iterateUntilAborted<Item>(source: AsyncIterable<Item>, signal: AbortSignal): AsyncGenerator<Item> {
  const iterator = source[Symbol.asyncIterator]();
  let interrupt: ((error: unknown) => void) | undefined;
  const onAbort = () => interrupt?.(createAbortedError(signal));
  signal.addEventListener('abort', onAbort);
  try {
    for (;;) {
      checkSignal(signal);
      const next = await new Promise<IteratorResult<Item>>((resolve, reject) => {
        interrupt = reject;
        iterator.next().then(resolve, reject);
      });
      if (next.done) return;
      yield next.value;
    }
  } finally {
    signal.removeEventListener('abort', onAbort);
    const closing = iterator.return?.().catch(() => {});
    // A source that hangs in `next` would hang in `return` too.
    if (!signal.aborted) await closing;
  }
}
