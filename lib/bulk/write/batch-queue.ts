import pLimit from 'p-limit';
import { toMapKey } from '../../bytes/bytes-map.js';
import { countBytes, type Piece } from '../common/cells.js';

/** Limits the bytes of the requests that are in flight. A request above the whole budget runs alone. */
export class ByteLimiter {
  readonly #limit: number;
  readonly #waiting: { readonly bytes: number; readonly start: () => void }[] = [];
  #used = 0;

  constructor(limit: number) {
    this.#limit = limit;
  }

  /** Runs `work` once its bytes fit, in the order of the calls. With `shrinkTo` it can give some of them back early. */
  async run<Result>(bytes: number, work: (shrinkTo: (bytes: number) => void) => Promise<Result>): Promise<Result> {
    await new Promise<void>((start) => {
      this.#waiting.push({ bytes, start });
      this.#admit();
    });
    let held = bytes;
    const shrinkTo = (left: number) => {
      this.#used -= held - left;
      held = left;
      this.#admit();
    };
    try {
      return await work(shrinkTo);
    } finally {
      shrinkTo(0);
    }
  }

  #admit(): void {
    for (let [next] = this.#waiting; next; [next] = this.#waiting) {
      if (this.#used > 0 && this.#used + next.bytes > this.#limit) return;
      this.#used += next.bytes;
      this.#waiting.shift();
      next.start();
    }
  }
}

interface Task {
  readonly keys: ReadonlySet<string>;
  readonly done: Promise<void>;
}

/** Writes some batches at once. Those that share a row go in the order in which they came, so the later one wins. */
export class OrderedBatchQueue {
  readonly #limit: ReturnType<typeof pLimit>;
  readonly #tasks = new Set<Task>();
  readonly #failures: unknown[] = [];
  readonly #maxBytes: number;
  readonly #budget: ByteLimiter;
  /** The bytes of the batches that are being written, or wait to be. */
  #bytes = 0;

  constructor(concurrency: number, maxBytes: number) {
    this.#limit = pLimit(concurrency);
    this.#maxBytes = maxBytes;
    this.#budget = new ByteLimiter(maxBytes);
  }

  /** Whether the producer should call `waitForRoom` before it goes on. */
  get isBlocked(): boolean {
    return this.#tasks.size > this.#limit.concurrency || this.#bytes > this.#maxBytes || this.#failures.length > 0;
  }

  get isIdle(): boolean {
    return this.#tasks.size === 0;
  }

  /** Queues a batch. Once any batch has failed, no other is started. */
  add(batch: readonly Piece[], write: () => Promise<void>): void {
    this.addByKeys(new Set(batch.map(({ key }) => toMapKey(key))), countBytes(batch), write);
  }

  /** The same for a batch of any kind, which has so many bytes under these keys. */
  addByKeys(keys: ReadonlySet<string>, bytes: number, write: () => Promise<void>): void {
    const earlier = [...this.#tasks].filter((task) => [...keys].some((key) => task.keys.has(key)));
    this.#bytes += bytes;
    const attempt = async () => {
      if (this.#failures.length === 0) await write().catch((error: unknown) => this.#failures.push(error));
      this.#tasks.delete(task);
      this.#bytes -= bytes;
    };
    const run = () => this.#limit(() => this.#budget.run(bytes, attempt));
    const task = { keys, done: Promise.all(earlier.map(({ done }) => done)).then(run) };
    this.#tasks.add(task);
  }

  /** Resolves once there is room for another batch, or rejects with the first failure. */
  waitForRoom(): Promise<void> {
    return this.#waitUntilAtMost(this.#limit.concurrency);
  }

  drain(): Promise<void> {
    return this.#waitUntilAtMost(0);
  }

  async #waitUntilAtMost(count: number): Promise<void> {
    while (this.#tasks.size > (this.#failures.length > 0 ? 0 : count) || this.#bytes > this.#maxBytes) {
      await Promise.race(Array.from(this.#tasks, ({ done }) => done));
    }
    if (this.#failures.length > 0) throw this.#failures[0];
  }
}
