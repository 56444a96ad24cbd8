import {
  checkOneOf,
  optionalFunction,
  optionalInteger,
  optionalMilliseconds,
  optionalSignal,
  type Unchecked,
} from '../../calls/options.js';
import { wrongArgument } from '../../errors/wording.js';
import { AbortedError, Client, ConsistencyLevel } from '../../index.js';
import type { Progress } from './report.js';

/** Options of all bulk work. */
export interface BulkOptions {
  /** The consistency level of the reads and writes. There is no default. */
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

export interface BulkSettings {
  readonly request: RequestOptions;
  readonly concurrency: number;
  readonly onProgress: ((progress: Progress) => void) | undefined;
}

export const BULK_OPTIONS = ['consistency', 'concurrency', 'timeout', 'signal', 'onProgress'];

export const DEFAULT_CONCURRENCY = 4;
const MAX_CONCURRENCY = 1_024;

export function checkClient(db: unknown, what = 'db'): void {
  if (!(db instanceof Client)) throw wrongArgument(what, 'a client from connect', db);
}

export function checkLevelOption(value: unknown, what: string): ConsistencyLevel {
  return checkOneOf(value, what, Object.values(ConsistencyLevel));
}

export function parseBulkOptions(options: Unchecked): BulkSettings {
  return {
    request: {
      consistency: checkLevelOption(options.consistency, 'consistency'),
      timeout: optionalMilliseconds(options.timeout, 'timeout'),
      signal: optionalSignal(options.signal),
    },
    concurrency: optionalInteger(options.concurrency, 'concurrency', 1, MAX_CONCURRENCY) ?? DEFAULT_CONCURRENCY,
    onProgress: optionalFunction(options.onProgress, 'onProgress'),
  };
}

/** For the calls that take no consistency level. */
export function toCallOptions({ timeout, signal }: Partial<RequestOptions>) {
  return { timeout, signal };
}

export function createAbortedError(signal: AbortSignal): AbortedError {
  return new AbortedError('The work was aborted', { cause: signal.reason });
}

export function checkSignal(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw createAbortedError(signal);
}
