import { PoolExhaustedError } from '../../errors/index.js';
import { type Call, within } from '../../model/call.js';
import type { PoolSettings } from '../../model/settings.js';

/** A node's one connection carries this many requests for each connection that Thrift would have. */
const REQUESTS_PER_CONNECTION = 8;

/**
 * Keeps a burst waiting in the client. Sent at once, it would wait in the server instead, where its attempts run out of
 * time and leave their outcomes unknown.
 */
export class Admission {
  readonly #pool: PoolSettings;
  readonly #countNodes: () => number;
  /** How many requests each call has running or waiting. */
  readonly #calls = new Map<Call, number>();
  readonly #waiting = new Set<() => void>();
  #running = 0;

  constructor(pool: PoolSettings, countNodes: () => number) {
    this.#pool = pool;
    this.#countNodes = countNodes;
  }

  /** Gives a promise if the request has to wait. Unless that rejects or this throws, `leave` must follow. */
  enter(call: Call): Promise<void> | undefined {
    const requests = this.#calls.get(call) ?? 0;
    // A call that has begun is never turned away, or a batch would be left half done.
    if (requests === 0 && call.node === undefined) this.#checkRoom();
    this.#calls.set(call, requests + 1);
    if (this.#waiting.size > 0 || this.#isFull) return this.#awaitTurn(call);
    this.#running++;
    return undefined;
  }

  leave(call: Call): void {
    this.#forget(call);
    this.#running--;
    for (const wake of this.#waiting) {
      if (this.#isFull) return;
      this.#waiting.delete(wake);
      this.#running++;
      wake();
    }
  }

  get #connections(): number {
    return this.#pool.maxPerNode * Math.max(1, this.#countNodes());
  }

  get #isFull(): boolean {
    return this.#running >= this.#connections * REQUESTS_PER_CONNECTION;
  }

  /** There is room for as many calls as the Thrift pool would run or queue. */
  #checkRoom(): void {
    const limit = this.#connections + this.#pool.maxQueue;
    if (this.#calls.size < limit) return;
    throw new PoolExhaustedError(`${limit} calls are under way. Make fewer calls at once, or raise pool.maxQueue`);
  }

  async #awaitTurn(call: Call): Promise<void> {
    let wake!: () => void;
    const turn = new Promise<void>((resolve) => this.#waiting.add((wake = resolve)));
    try {
      await within(call, turn);
    } catch (error) {
      if (this.#waiting.delete(wake)) this.#forget(call);
      else this.leave(call);
      throw error;
    }
  }

  #forget(call: Call): void {
    const others = this.#calls.get(call)! - 1;
    if (others > 0) this.#calls.set(call, others);
    else this.#calls.delete(call);
  }
}
