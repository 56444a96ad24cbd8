import { type Attempt, CassandraError, NoHostAvailableError, ProtocolError } from '../errors/index.js';
import type { Request } from './contracts.js';
import { decideOutcome, isWrite } from './retry.js';

/** Wraps what is not one of our errors, which only the reading of a reply can have thrown. */
export function asCassandraError(thrown: unknown, node: string): CassandraError {
  if (thrown instanceof CassandraError) return thrown;
  return new ProtocolError(`The reply from ${node} could not be used`, { cause: thrown });
}

/** Returns the last attempt's error or, if that is a failure to connect, one that gives the reason for each node. */
export function summariseFailures(last: CassandraError, attempts: readonly Attempt[]): CassandraError {
  const reasons = new Map(attempts.map(({ node, error }) => [node, error.message]));
  if (!(last instanceof NoHostAvailableError) || reasons.size < 2) return last;
  return new NoHostAvailableError(`No node could be reached:\n  ${[...reasons.values()].join('\n  ')}`, {
    cause: last.cause,
  });
}

/** Sets `operation`, `attempts` and `outcome` on the error that the caller gets, unless it has them already. */
export function attachAttempts(
  error: CassandraError,
  request: Request<unknown, unknown>,
  attempts: readonly Attempt[],
): CassandraError {
  error.operation ??= request.call.operation;
  if (error.attempts.length === 0) error.attempts = attempts;
  if (isWrite(request.route.kind) && error.outcome !== 'unknown')
    error.outcome = decideOutcome(attempts, request.route);
  return error;
}
