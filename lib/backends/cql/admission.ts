import { type CassandraError, PoolExhaustedError } from '../../errors/index.js';
import { createAbortError, type Call, createDeadlineError, onAbort } from '../../calls/call.js';
import type { PoolSettings } from '../../model/settings.js';
import type { QueueHandle } from '../../pool/linked-queue.js';
import { Watchdog, type Watched } from '../../pool/watchdog.js';

/** A node's one connection carries this many requests for each connection that Thrift would have. */
const REQUESTS_PER_CONNECTION = 8;

/** A request that waits for its turn, until its call's deadline or abort. */
class Waiter implements Watched {
  readonly expiresAt: number;
  readonly #call: Call;
  readonly #line: Watchdog<Waiter>;
  readonly #place: QueueHandle<Waiter>;
  readonly #stopListening: (() => void) | undefined;
  readonly #resolve: () => void;
  readonly #reject: (error: CassandraError) => void;

  constructor(call: Call, line: Watchdog<Waiter>, resolve: () => void, reject: (error: CassandraError) => void) {
    this.expiresAt = call.deadline;
    this.#call = call;
    this.#line = line;
    this.#resolve = resolve;
    this.#reject = reject;
    this.#place = line.watch(this);
    this.#stopListening = call.signal && onAbort(call.signal, () => this.#giveUp(createAbortError(call)));
    line.wakeBy(call.deadline);
  }

  admit(): void {
    this.#leave();
    this.#resolve();
  }

  expire(): void {
    this.#giveUp(createDeadlineError(this.#call));
  }

  #giveUp(error: CassandraError): void {
    this.#leave();
    this.#reject(error);
  }

  #leave(): void {
    this.#stopListening?.();
    this.#line.forget(this.#place);
    if (this.#line.first === undefined) this.#line.stop();
  }
}

/**
 * Keeps a burst waiting in the client. Sent at once, it would wait in the server instead, where its attempts run out of
 * time and leave their outcomes unknown.
 */
export class Admission {
  readonly #pool: PoolSettings;
  readonly #countNodes: () => number;
  /** How many requests each call has running or waiting. */
  readonly #calls = new Map<Call, number>();
  /** In the order in which they came. It need not hold the process, since the running requests do. */
  readonly #waiting = new Watchdog<Waiter>();
  #running = 0;

  constructor(pool: PoolSettings, countNodes: () => number) {
    this.#pool = pool;
    this.#countNodes = countNodes;
  }

  /** How many requests may run at once. */
  get capacity(): number {
    return this.#connections * REQUESTS_PER_CONNECTION;
  }

  /** Gives a promise if the request has to wait. Unless that rejects or this throws, `leave` must follow. */
  enter(call: Call): Promise<void> | undefined {
    const requests = this.#calls.get(call) ?? 0;
    // A call that has begun is never turned away, or a batch would be left half done.
    if (requests === 0 && call.node === undefined) this.#checkRoom();
    this.#calls.set(call, requests + 1);
    if (this.#waiting.first !== undefined || this.#isFull) return this.#awaitTurn(call);
    this.#running++;
    return undefined;
  }

  leave(call: Call): void {
    this.#forget(call);
    this.#running--;
    while (this.#waiting.first !== undefined && !this.#isFull) {
      this.#running++;
      this.#waiting.first.admit();
    }
  }

  get #connections(): number {
    return this.#pool.maxPerNode * Math.max(1, this.#countNodes());
  }

  get #isFull(): boolean {
    return this.#running >= this.capacity;
  }

  /** There is room for as many calls as the Thrift pool would run or queue. */
  #checkRoom(): void {
    const limit = this.#connections + this.#pool.maxQueue;
    if (this.#calls.size < limit) return;
    throw new PoolExhaustedError(`${limit} calls are under way. Make fewer calls at once, or raise pool.maxQueue`);
  }

  #awaitTurn(call: Call): Promise<void> {
    return new Promise((resolve, reject) => {
      const giveUp = (error: CassandraError) => {
        this.#forget(call);
        reject(error);
      };
      if (call.signal?.aborted) giveUp(createAbortError(call));
      else new Waiter(call, this.#waiting, resolve, giveUp);
    });
  }

  #forget(call: Call): void {
    const others = this.#calls.get(call)! - 1;
    if (others > 0) this.#calls.set(call, others);
    else this.#calls.delete(call);
  }
}
