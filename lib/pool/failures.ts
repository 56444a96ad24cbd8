import {
  type Attempt,
  CassandraError,
  type ErrorDetails,
  NoHostAvailableError,
  ProtocolError,
} from '../errors/index.js';
import type { Request } from './contracts.js';
import { decideOutcome } from './retry.js';

/** A failure to connect reaches every call that was waiting, and each must be free to write its own attempts on it. */
export function copyError(error: CassandraError): CassandraError {
  const Class = error.constructor as new (message: string, details: ErrorDetails) => CassandraError;
  return new Class(error.message, { cause: error.cause });
}

export function asCassandraError(thrown: unknown, node: string): CassandraError {
  if (thrown instanceof CassandraError) return thrown;
  return new ProtocolError(`The reply from ${node} could not be used`, { cause: thrown });
}

/** The last attempt's error. If that only says that one of several nodes is out of reach, it says why each is. */
export function summariseFailures(last: CassandraError, attempts: readonly Attempt[]): CassandraError {
  const reasons = new Map(attempts.map(({ node, error }) => [node, error.message]));
  if (!(last instanceof NoHostAvailableError) || reasons.size < 2) return last;
  return new NoHostAvailableError(`No node could be reached:\n  ${[...reasons.values()].join('\n  ')}`, {
    cause: last.cause,
  });
}

/** Writes a request's history on the error that its caller gets. What the error knows already stays. */
export function attachAttempts(
  error: CassandraError,
  request: Request<unknown, unknown>,
  attempts: readonly Attempt[],
): CassandraError {
  error.operation ??= request.call.operation;
  if (error.attempts.length === 0) error.attempts = attempts;
  if (request.writes && error.outcome !== 'unknown') error.outcome = decideOutcome(attempts, request.route);
  return error;
}
