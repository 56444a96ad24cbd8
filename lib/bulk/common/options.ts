import { setMaxListeners } from 'node:events';
import { describeKind, quote, wrongArgument } from '../../errors/wording.js';
import { AbortedError, Client, ConsistencyLevel, InvalidArgumentError } from '../../index.js';
import { optionalFunction, optionalInteger, optionalMilliseconds, optionalSignal } from '../../calls/options.js';
import type { Unchecked } from '../../calls/options.js';
import type { Progress } from './progress.js';

/** Options of all bulk work. */
export interface BulkOptions {
  /** There is no default. */
  consistency: ConsistencyLevel;
  /** Splits that are read, or batches that are written, at once: 4 unless given. */
  concurrency?: number | undefined;
  /** Milliseconds for each request; the whole work has no deadline. */
  timeout?: number | undefined;
  /** Ends the work with `AbortedError`. What was written stays. */
  signal?: AbortSignal | undefined;
  /** Called after each page or batch. */
  onProgress?: ((progress: Progress) => void) | undefined;
}

/** What every request of one piece of work is made with. */
export interface RequestOptions {
  readonly consistency: ConsistencyLevel;
  readonly timeout: number | undefined;
  readonly signal: AbortSignal | undefined;
}

export interface Settings {
  readonly request: RequestOptions;
  readonly concurrency: number;
  readonly onProgress: ((progress: Progress) => void) | undefined;
}

export const BULK_OPTIONS = ['consistency', 'concurrency', 'timeout', 'signal', 'onProgress'];

export const DEFAULT_CONCURRENCY = 4;
const MAX_CONCURRENCY = 1_024;

export function oneOf<Word extends string>(value: unknown, what: string, words: readonly Word[]): Word {
  if (words.includes(value as Word)) return value as Word;
  const given = typeof value === 'string' ? quote(value) : describeKind(value);
  throw new InvalidArgumentError(`${what}: expected one of ${words.join(', ')}, got ${given}`);
}

export function checkClient(db: unknown, what = 'db'): void {
  if (!(db instanceof Client)) throw wrongArgument(what, 'a client from connect', db);
}

export function levelIn(value: unknown, what: string): ConsistencyLevel {
  return oneOf(value, what, Object.values(ConsistencyLevel));
}

export function settingsIn(options: Unchecked): Settings {
  return {
    request: {
      consistency: levelIn(options.consistency, 'consistency'),
      timeout: optionalMilliseconds(options.timeout, 'timeout'),
      signal: optionalSignal(options.signal),
    },
    concurrency: optionalInteger(options.concurrency, 'concurrency', 1, MAX_CONCURRENCY) ?? DEFAULT_CONCURRENCY,
    onProgress: optionalFunction(options.onProgress, 'onProgress'),
  };
}

/** For the calls that take no consistency level. */
export function callOptionsOf({ timeout, signal }: Partial<RequestOptions>) {
  return { timeout, signal };
}

export function aborted(signal: AbortSignal): AbortedError {
  return new AbortedError('The work was aborted', { cause: signal.reason });
}

export function checkSignal(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw aborted(signal);
}

/** A signal that fires when the caller's does, or on `stop`, which also lets go of the caller's. */
export class Stopper {
  readonly #own = new AbortController();
  readonly #outer: AbortSignal | undefined;
  readonly #follow = () => this.#own.abort(this.#outer?.reason);

  constructor(outer: AbortSignal | undefined) {
    this.#outer = outer;
    // Each waiting split or batch listens, which is no leak.
    setMaxListeners(0, this.#own.signal);
    if (outer?.aborted) this.#follow();
    outer?.addEventListener('abort', this.#follow);
  }

  get signal(): AbortSignal {
    return this.#own.signal;
  }

  stop(): void {
    this.#outer?.removeEventListener('abort', this.#follow);
    this.#own.abort();
  }
}
