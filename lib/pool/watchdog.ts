import { performance } from 'node:perf_hooks';
import { MAX_INT32 } from '../calls/options.js';
import { LinkedQueue, type QueueHandle } from './linked-queue.js';

export interface Watched {
  /** When to call `expire`, on the scale of `performance.now()`. Whoever makes it earlier must call `wakeBy`. */
  readonly expiresAt: number;
  expire(now: number): void;
}

/**
 * One timer for many deadlines. Most calls end long before theirs, so the timer is left alone until it fires and only
 * then set for the earliest one still there. It keeps the process alive only while `holdProcess` asks it to.
 */
export class Watchdog<Item extends Watched> {
  readonly #watched = new LinkedQueue<Item>();
  #timer: NodeJS.Timeout | undefined;
  #wakesAt = Infinity;
  #holds = 0;

  get watched(): Item[] {
    return this.#watched.toArray();
  }

  watch(item: Item): QueueHandle<Item> {
    return this.#watched.push(item);
  }

  forget(handle: QueueHandle<Item>): void {
    this.#watched.remove(handle);
  }

  wakeBy(time: number): void {
    if (time >= this.#wakesAt) return;
    clearTimeout(this.#timer);
    this.#wakesAt = time;
    const delay = Math.min(MAX_INT32, Math.max(1, Math.ceil(time - performance.now())));
    // Timers run before sockets are read. After a busy spell, the replies that have arrived meanwhile must come first.
    this.#timer = setTimeout(() => setImmediate(() => this.#wake()), delay);
    if (this.#holds === 0) this.#timer.unref();
  }

  holdProcess(): void {
    if (this.#holds++ === 0) this.#timer?.ref();
  }

  releaseProcess(): void {
    if (--this.#holds === 0) this.#timer?.unref();
  }

  stop(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#wakesAt = Infinity;
  }

  #wake(): void {
    const now = performance.now();
    for (const item of this.watched) if (item.expiresAt <= now) item.expire(now);
    this.stop();
    this.wakeBy(this.watched.reduce((earliest, item) => Math.min(earliest, item.expiresAt), Infinity));
  }
}
