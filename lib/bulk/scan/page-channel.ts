import { LinkedAbortController } from '../common/options.js';

interface PendingItem<Item> {
  readonly item: Item;
  readonly accept: () => void;
  readonly refuse: (reason: unknown) => void;
}

/** Takes items from several producers to one consumer. A producer waits until the consumer is done with its item. */
class PageChannel<Item> {
  readonly #pending: PendingItem<Item>[] = [];
  #wake: (() => void) | undefined;
  #ended = false;
  #closed = false;

  send(item: Item): Promise<void> {
    return new Promise((accept, refuse) => {
      this.#pending.push({ item, accept, refuse });
      if (this.#closed) this.close();
      this.#wake?.();
    });
  }

  /** No more offers will come. */
  end(): void {
    this.#ended = true;
    this.#wake?.();
  }

  /** The consumer has gone: all offers, now and later, are refused. */
  close(): void {
    this.#closed = true;
    for (const { refuse } of this.#pending.splice(0)) refuse(new Error('The consumer has gone'));
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Item> {
    for (;;) {
      const next = this.#pending[0];
      if (next !== undefined) {
        yield next.item;
        this.#pending.shift()?.accept();
      } else if (this.#ended) return;
      else await new Promise<void>((wake) => (this.#wake = wake));
    }
  }
}

/** What a concurrent piece of work offers, as it comes. Leaving the loop aborts the work and waits for its end. */
export async function* iterateConcurrently<Item>(
  parent: AbortSignal | undefined,
  work: (send: (item: Item) => Promise<void>, signal: AbortSignal) => Promise<unknown>,
): AsyncGenerator<Item> {
  const channel = new PageChannel<Item>();
  const controller = new LinkedAbortController(parent);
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
