import { performance } from 'node:perf_hooks';
import { wrongArgument } from '../errors/wording.js';

/** Gives the time in microseconds since 1970. */
export type TimeSource = () => bigint | number;

const { timeOrigin } = performance;

/** The wall clock decides the millisecond, and the finer clock, which drifts from it, the rest. */
function readSystemTime(): number {
  const wall = Date.now() * 1000;
  const fine = Math.floor((timeOrigin + performance.now()) * 1000);
  return Math.min(Math.max(fine, wall), wall + 999);
}

/** Hands out strictly increasing timestamps, even while its source stands still or steps back. */
export class Clock {
  static readonly #bySource = new WeakMap<TimeSource, Clock>();

  /** One clock per source in a process, so that clients order their writes among each other too. */
  static of(source: TimeSource = readSystemTime): Clock {
    let clock = Clock.#bySource.get(source);
    if (clock === undefined) Clock.#bySource.set(source, (clock = new Clock(source)));
    return clock;
  }

  readonly #source: TimeSource;
  #last: bigint | undefined;

  private constructor(source: TimeSource) {
    this.#source = source;
  }

  now(): bigint {
    const time: unknown = this.#source();
    if (typeof time === 'bigint' && time === BigInt.asIntN(64, time)) return time;
    if (typeof time === 'number' && Number.isSafeInteger(time)) return BigInt(time);
    throw wrongArgument('clock', 'whole microseconds that fit 64 bits', time);
  }

  /** Takes `count` consecutive timestamps, and returns the first. */
  take(count: number): bigint {
    const now = this.now();
    const first = this.#last === undefined || now > this.#last ? now : this.#last + 1n;
    this.#last = count === 1 ? first : first + BigInt(count - 1);
    return first;
  }

  /** The wall-clock millisecond from which a server's own stamp is above every timestamp taken so far. */
  get firstFreeMillisecond(): number {
    return this.#last === undefined ? 0 : Number(this.#last / 1000n) + 1;
  }

  /** Puts later timestamps above whatever a server may have stamped in this millisecond. */
  skipMillisecond(): void {
    const end = (this.now() / 1000n) * 1000n + 999n;
    if (this.#last === undefined || end > this.#last) this.#last = end;
  }
}
