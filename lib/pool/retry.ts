import type * as errors from '../errors/index.js';
import type { Attempt, CassandraError, Outcome } from '../errors/index.js';
import type { RequestKind, Route } from './contracts.js';

/**
 * Milliseconds for one attempt. Each outlasts the server's default timeout for its kind by three seconds, so that a slow
 * replica is reported by the coordinator instead of being held against it. A compare-and-set may wait for a contended
 * round, a read and a write.
 */
export const ATTEMPT_TIMEOUTS: Readonly<Record<RequestKind, number>> = {
  read: 8_000,
  range: 13_000,
  write: 5_000,
  counter: 8_000,
  cas: 13_000,
  truncate: 63_000,
  schema: 63_000,
  describe: 13_000,
};

/** Whether a request of this kind changes anything, so that its failure has an `outcome`. */
export function isWrite(kind: RequestKind): boolean {
  return kind !== 'read' && kind !== 'range' && kind !== 'describe';
}

type ErrorCode = (typeof errors)[Exclude<keyof typeof errors, AbstractError>]['prototype']['code'];
type AbstractError = 'CassandraError' | 'ConnectionError' | 'RequestExecutionError' | 'RequestValidationError';

/**
 * - `refused`: not applied, and it would be refused again.
 * - `declined`: this coordinator would not start on it; another might.
 * - `timed-out`: the replicas were too slow, and may have applied it.
 * - `unanswered`: the node or the way to it failed, at an unknown point.
 * - `failed`: it may have been applied, and trying again cannot help.
 */
type FailureKind = 'refused' | 'declined' | 'timed-out' | 'unanswered' | 'failed';

/** A new class of error does not compile until it has a line here. */
const FAILURE_KINDS: Readonly<Record<ErrorCode, FailureKind>> = {
  INVALID_ARGUMENT: 'refused',
  INVALID_REQUEST: 'refused',
  CQL_SYNTAX: 'refused',
  CONFIGURATION: 'refused',
  ALREADY_EXISTS: 'refused',
  UNKNOWN_KEYSPACE: 'refused',
  UNKNOWN_FAMILY: 'refused',
  AUTHENTICATION: 'refused',
  UNAUTHORIZED: 'refused',
  REQUEST_TOO_LARGE: 'refused',
  UNSUPPORTED: 'refused',
  POOL_EXHAUSTED: 'refused',
  NOT_FOUND: 'refused',
  UNAVAILABLE: 'declined',
  OVERLOADED: 'declined',
  IS_BOOTSTRAPPING: 'declined',
  READ_TIMEOUT: 'timed-out',
  WRITE_TIMEOUT: 'timed-out',
  NO_HOST_AVAILABLE: 'unanswered',
  CONNECTION_LOST: 'unanswered',
  DEADLINE_EXCEEDED: 'unanswered',
  PROTOCOL: 'unanswered',
  TRUNCATE: 'failed',
  SCHEMA_DISAGREEMENT: 'failed',
  READ_FAILURE: 'failed',
  WRITE_FAILURE: 'failed',
  RESPONSE_TOO_LARGE: 'failed',
  CLIENT_CLOSED: 'failed',
  DECODE: 'failed',
  ABORTED: 'failed',
};

const classify = (error: CassandraError) => FAILURE_KINDS[error.code as ErrorCode];

/** Whether another node, or the same one later, might succeed. */
export function isTransient(error: CassandraError): boolean {
  const kind = classify(error);
  return kind !== 'refused' && kind !== 'failed';
}

type Failure = Pick<Attempt, 'error' | 'sent'>;

type Operation = Pick<Route, 'idempotent' | 'severalRows' | 'severalSteps'>;

const notedOutcomes = new WeakMap<CassandraError, Outcome>();

/** Records what one attempt's error means for a write, where the server's reply says more than the error's class. */
export function noteOutcome<Failed extends CassandraError>(error: Failed, outcome: Outcome): Failed {
  notedOutcomes.set(error, outcome);
  return error;
}

function mayHaveApplied({ error, sent }: Failure, operation: Operation): boolean {
  if (!sent) return false;
  const noted = notedOutcomes.get(error);
  if (noted !== undefined) return noted === 'unknown';
  const kind = classify(error);
  if (kind === 'declined') return operation.severalRows === true || operation.severalSteps === true;
  return kind !== 'refused';
}

/** What became of a write. One doubtful attempt makes it unknown, however the later ones ended. */
export function decideOutcome(failures: readonly Failure[], operation: Operation): Outcome {
  return failures.some((failure) => mayHaveApplied(failure, operation)) ? 'unknown' : 'not-applied';
}

export interface RetryContext {
  /** Earlier attempts that counted towards `maxAttempts`. */
  readonly counted: number;
  readonly maxAttempts: number;
  /** Whether the next attempt would go to a node that this call has not tried. */
  readonly anotherNode: boolean;
  /** Whether the connection had been idle, so that it may have been dead before the request came. */
  readonly staleConnection: boolean;
  /** Whether the caller will ask for less if the replicas time out. */
  readonly shrinks: boolean | undefined;
}

/**
 * - `fail`: give the error to the caller.
 * - `free`: try again; this attempt does not count.
 * - `counted`: try again; it counts towards `maxAttempts`.
 * - `budgeted`: the same, but only if the retry budget allows.
 */
export type RetryDecision = 'fail' | 'free' | 'counted' | 'budgeted';

export function decideRetry(failure: Failure, operation: Operation, context: RetryContext): RetryDecision {
  const { counted, maxAttempts, anotherNode, staleConnection, shrinks } = context;
  const kind = classify(failure.error);
  if (!isTransient(failure.error) || (shrinks && kind === 'timed-out')) return 'fail';
  if (!operation.idempotent && mayHaveApplied(failure, operation)) return 'fail';

  const unanswered = kind === 'unanswered';
  if ((!failure.sent && anotherNode) || (unanswered && staleConnection)) return 'free';
  if (counted + 1 >= maxAttempts) return 'fail';
  // A node's death fails all its requests at once. Moving each of them once is no storm, and must not be refused.
  const leavesDeadNode = unanswered && anotherNode && counted === 0;
  return !failure.sent || leavesDeadNode ? 'counted' : 'budgeted';
}

/** Retries that a burst may use before calls have to earn more. */
export const RETRY_RESERVE = 100;

/** Keeps retries and speculative reads to a share of the calls, so that they cannot multiply an overload. */
export class RetryBudget {
  readonly #earnedPerCall: number;
  #balance = RETRY_RESERVE;
  /** The calls that were made since the last retry. The pool counts them. */
  calls = 0;

  constructor(earnedPerCall: number) {
    this.#earnedPerCall = earnedPerCall;
  }

  /** Takes one retry, if there is one left. */
  spend(): boolean {
    this.#balance = Math.min(RETRY_RESERVE, this.#balance + this.calls * this.#earnedPerCall);
    this.calls = 0;
    if (this.#balance < 1) return false;
    this.#balance--;
    return true;
  }
}

/** Milliseconds to wait after `round` earlier waits: doubling, capped, and up to half less so that clients spread out. */
export function backOff(round: number, first: number, longest: number): number {
  return Math.min(longest, first * 2 ** Math.min(round, 31)) * (1 - Math.random() / 2);
}
