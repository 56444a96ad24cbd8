import { linkAbortController } from '../../calls/call.js';

/** Takes items from several producers to one consumer. A producer waits until the consumer is done with its item. */
class PageChannel<Item> {
  readonly #pending: { item: Item; resolve: () => void; reject: (reason: unknown) => void }[] = [];
  #wake: (() => void) | undefined;
  #ended = false;
  #closed = false;

  send(item: Item): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#pending.push({ item, resolve, reject });
      if (this.#closed) this.close();
      this.#wake?.();
    });
  }

  /** Tells the consumer that no more items will come. */
  end(): void {
    this.#ended = true;
    this.#wake?.();
  }

  /** Tells the producers that the consumer has gone. Every `send`, now or later, rejects. */
  close(): void {
    this.#closed = true;
    for (const { reject } of this.#pending.splice(0)) reject(new Error('The consumer has gone'));
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Item> {
    for (;;) {
      const next = this.#pending[0];
      if (next !== undefined) {
        yield next.item;
        this.#pending.shift()?.resolve();
      } else if (this.#ended) return;
      else await new Promise<void>((wake) => (this.#wake = wake));
    }
  }
}

/** Yields the items that concurrent work sends. Leaving the loop aborts the work and waits for its end. */
export async function* iterateConcurrently<Item>(
  parent: AbortSignal | undefined,
  work: (send: (item: Item) => Promise<void>, signal: AbortSignal) => Promise<unknown>,
): AsyncGenerator<Item> {
  const channel = new PageChannel<Item>();
  const controller = linkAbortController(parent);
  const running = work((item) => channel.send(item), controller.signal);
  const settled = running.catch(() => {}).then(() => channel.end());
  try {
    yield* channel;
    await running;
  } finally {
    controller.abort();
    channel.close();
    await settled;
  }
}
