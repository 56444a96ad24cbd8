// A lock is a register that counts its holders. The server's clock ends a lease, so clients need not agree on the time.

import { randomUUID } from 'node:crypto';
import { type Call, createInternalCall, pause } from '../calls/call.js';
import {
  checkOptions,
  joinOptionNames,
  MAX_INT32,
  optionalInteger,
  optionalNumber,
  optionalSignal,
} from '../calls/options.js';
import { quote } from '../errors/wording.js';
import { AbortedError, CassandraError, type Client, type ReadsAt, type WritesAt } from '../index.js';
import { checkName, type RecipeOptions, SIGNAL_OPTIONS, type SignalOptions } from './options.js';
import { type Change, chooseDelay, Registers } from './registers.js';

/** Options of `acquire`. */
export interface AcquireOptions extends SignalOptions {
  /** Seconds for which the lock is held, and again after each `renew()`. The default is 30. */
  ttl?: number | undefined;
  /** Milliseconds to wait for a lock that another holds. The default is 0. */
  wait?: number | undefined;
}

/** The reason with which a lock's signal aborts. */
export class LockLostError extends CassandraError {
  /** Another may hold the lock by now: stop the work, and acquire the lock again. */
  readonly code = 'LOCK_LOST';
}

interface LockState {
  readonly fence: number;
  /** Absent once the lock is released. */
  readonly holder?: string;
  /** When the holder asked for the lease, by its own `performance.now()`. It reads this back after a lost reply. */
  readonly askedAt?: number;
}

/** One call of `acquire`. */
interface Contender {
  readonly registers: Registers<LockState>;
  readonly name: string;
  readonly id: string;
  readonly ttl: number;
}

const ACQUIRE_OPTIONS = joinOptionNames(SIGNAL_OPTIONS, 'ttl', 'wait');
const DEFAULT_TTL = 30;
/** 24 days, about the longest delay of a timer. */
const MAX_TTL = 24 * 86_400;

/** The server counts a TTL from the start of the current second, so one more keeps it from ending early. */
function startLease({ id, ttl }: Contender, fence: number): Change<LockState> {
  return { state: { fence, holder: id, askedAt: performance.now() }, lease: ttl + 1 };
}

function measureTimeLeft({ ttl }: Contender, { askedAt }: LockState): number {
  return askedAt! + ttl * 1000 - performance.now();
}

async function tryToTake(contender: Contender, call: Call): Promise<LockState | undefined> {
  const { registers, name, id, ttl } = contender;
  const { state } = await registers.update(name, call, ({ state = { fence: 0 }, isLeased }) => {
    if (state.holder !== id) return state.holder && isLeased ? undefined : startLease(contender, state.fence + 1);
    // The reply was lost. If learning so has used up half of the lease, it starts anew.
    return measureTimeLeft(contender, state) > ttl * 500 ? undefined : startLease(contender, state.fence);
  });
  return state?.holder === id && measureTimeLeft(contender, state) > 0 ? state : undefined;
}

async function giveUp({ registers, name, id }: Contender): Promise<void> {
  await registers.update(name, registers.startCall('release'), ({ state }) =>
    state?.holder === id ? { state: { fence: state.fence } } : undefined,
  );
}

/** A lock that has been acquired. Disposing of it releases it. */
export class Lock implements AsyncDisposable {
  /** Greater than that of every earlier holder. A resource that refuses lower numbers is safe from a holder that stalled. */
  readonly fence: bigint;
  readonly #contender: Contender;
  readonly #lost = new AbortController();
  #state: LockState;
  #timer: NodeJS.Timeout | undefined;
  #isReleased = false;

  /** @internal */
  constructor(contender: Contender, state: LockState) {
    this.fence = BigInt(state.fence);
    this.#contender = contender;
    this.#state = state;
    this.#watchLease();
  }

  /** Aborts with a `LockLostError` when the lease ends, which is before another can take the lock. */
  get signal(): AbortSignal {
    // A busy process runs the timer late.
    this.#watchLease();
    return this.#lost.signal;
  }

  /** Starts the lease anew. It resolves `false` if the lock is lost or released. */
  async renew(): Promise<boolean> {
    const { registers, name, id } = this.#contender;
    const isHeld = () => !this.#isReleased && !this.signal.aborted;
    if (!isHeld()) return false;
    const calledAt = performance.now();
    const { state, isLeased } = await registers.update(name, registers.startCall('renew'), (found) => {
      const isDue = isHeld() && found.isLeased && found.state?.holder === id && found.state.askedAt! < calledAt;
      return isDue ? startLease(this.#contender, found.state.fence) : undefined;
    });
    if (!isHeld()) return false;
    if (state?.holder !== id || !isLeased) this.#lose();
    else if (state.askedAt! > this.#state.askedAt!) this.#state = state;
    return isHeld();
  }

  /** Frees the lock, unless another holds it by now. Releasing twice is harmless. */
  release(): Promise<void> {
    this.#watchLease();
    this.#isReleased = true;
    clearTimeout(this.#timer);
    return giveUp(this.#contender);
  }

  /** Releases the lock at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.release();
  }

  #watchLease(): void {
    clearTimeout(this.#timer);
    if (this.#isReleased || this.#lost.signal.aborted) return;
    const timeLeft = measureTimeLeft(this.#contender, this.#state);
    if (timeLeft <= 0) this.#lose();
    else this.#timer = setTimeout(() => this.#watchLease(), timeLeft).unref();
  }

  #lose(): void {
    this.#lost.abort(new LockLostError(`The lease of the lock ${quote(this.#contender.name)} has ended`));
  }
}

/** The locks in one family. It comes from `locks`. */
export class Locks {
  readonly #registers: Registers<LockState>;

  /** @internal */
  constructor(registers: Registers<LockState>) {
    this.#registers = registers;
  }

  /** Creates the family unless it exists. */
  syncSchema(): Promise<void> {
    return this.#registers.createFamily();
  }

  /** Resolves the lock, or `undefined` if it is not had within `wait` milliseconds. */
  async acquire(name: string, options?: AcquireOptions): Promise<Lock | undefined> {
    const given = checkOptions(options, ACQUIRE_OPTIONS);
    const signal = optionalSignal(given.signal);
    const ttl = optionalInteger(given.ttl, 'ttl, in seconds', 1, MAX_TTL) ?? DEFAULT_TTL;
    const until = performance.now() + (optionalNumber(given.wait, 'wait, in milliseconds', 0, Infinity) ?? 0);
    const contender = { registers: this.#registers, name: checkName(name, 'name'), id: randomUUID(), ttl };

    for (let tries = 0; ; tries++) {
      const state = await tryToTake(contender, this.#registers.startCall('acquire', signal)).catch((error: unknown) => {
        // The caller has left, and may hold the lock. If this fails as well, the lease ends by itself.
        if (error instanceof AbortedError && error.outcome === 'unknown') giveUp(contender).catch(() => {});
        throw error;
      });
      if (state) return new Lock(contender, state);
      const timeLeft = until - performance.now();
      if (timeLeft <= 0) return undefined;
      await pause(createInternalCall('acquire', MAX_INT32, signal), Math.min(chooseDelay(tries), timeLeft));
    }
  }
}

/**
 * Locks with leases and fencing numbers, kept in the family of this name.
 *
 * @example
 * ```ts
 * import { locks } from 'teledamus/recipes';
 *
 * const jobs = locks(db, 'Locks', { consistency: 'QUORUM' });
 * await jobs.syncSchema();
 * await using lock = await jobs.acquire('nightly-report', { ttl: 60, wait: 5000 });
 * if (lock) console.log('Holding the lock with the fence', lock.fence);
 * ```
 */
export function locks<Options>(
  db: Client,
  familyName: string,
  options: RecipeOptions & ReadsAt<Options> & WritesAt<Options>,
): Locks {
  return new Locks(new Registers(db, familyName, options));
}
