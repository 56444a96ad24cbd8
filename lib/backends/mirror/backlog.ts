import { performance } from 'node:perf_hooks';
import pLimit from 'p-limit';
import { type Call, findInterruption } from '../../calls/call.js';
import { PoolExhaustedError } from '../../errors/index.js';
import type { MirrorCounts } from '../../model/mirror.js';
import { forkCall } from './secondary.js';

/** Few enough to fit the queue of the secondary's pool. */
const SENT_AT_ONCE = 64;
/** What a waiting change holds beside its data. */
const TASK_SIZE = 1_024;
/** Milliseconds that `drain` waits. */
const DRAIN_TIMEOUT = 30_000;

export interface Task {
  readonly bytes: number;
  /** Set for a change of schema or a truncation, which no write may overtake or be overtaken by. */
  readonly isExclusive: boolean;
  /** `waited` is in milliseconds. */
  readonly send: (call: Call, waited: number) => Promise<unknown>;
}

/** The changes that the primary has taken, and that go to the secondary while their callers go on. */
export class Backlog {
  readonly #counts: MirrorCounts;
  readonly #maxBytes: number;
  readonly #limit = pLimit(SENT_AT_ONCE);
  readonly #unfinished = new Set<Promise<unknown>>();
  readonly #givingUp = new AbortController();
  #lastExclusive: Promise<unknown> | undefined;

  constructor(counts: MirrorCounts, maxBytes: number) {
    this.#counts = counts;
    this.#maxBytes = maxBytes;
  }

  /** Settles as the task does. It gets its caller's timeout anew, of which the wait here takes a part. */
  add({ bytes, isExclusive, send }: Task, given: Call): Promise<unknown> {
    const counts = this.#counts;
    const size = bytes + TASK_SIZE;
    if (counts.backlog > 0 && counts.backlogBytes + size > this.#maxBytes)
      return Promise.reject(new PoolExhaustedError(`The backlog is full, at ${this.#maxBytes} bytes`));
    counts.backlog++;
    counts.backlogBytes += size;
    const addedAt = performance.now();
    const call = { ...forkCall(given), deadline: addedAt + given.timeout, signal: this.#givingUp.signal };
    const start = () => {
      const interruption = findInterruption(call);
      return interruption ? Promise.reject(interruption) : send(call, performance.now() - addedAt);
    };
    const turn = isExclusive ? this.flush() : this.#lastExclusive;
    const sending = turn === undefined ? this.#limit(start) : turn.then(() => this.#limit(start));
    const finish = () => {
      counts.backlog--;
      counts.backlogBytes -= size;
      this.#unfinished.delete(finished);
      if (this.#lastExclusive === finished) this.#lastExclusive = undefined;
    };
    const finished: Promise<void> = sending.then(finish, finish);
    this.#unfinished.add(finished);
    if (isExclusive) this.#lastExclusive = finished;
    return sending;
  }

  /** Resolves once all that waits now has been sent, or has failed. */
  async flush(): Promise<void> {
    await Promise.all(this.#unfinished);
  }

  /** The same, but what is left after a while fails. */
  async drain(): Promise<void> {
    const timer = setTimeout(() => this.#givingUp.abort(), DRAIN_TIMEOUT);
    await this.flush();
    clearTimeout(timer);
  }
}
