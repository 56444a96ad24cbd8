// Turns the driver's errors, and the server's within them, into ours.

import * as errors from '../../../errors/index.js';
import { CassandraError, type ErrorDetails, type ReplicaCounts } from '../../../errors/index.js';
import { copyError, summariseFailures } from '../../../pool/failures.js';
import { noteOutcome } from '../../../pool/retry.js';
import { explainFailedAuthLookup } from '../../auth-failures.js';
import { redact } from '../../redaction.js';
import type { DriverError } from '../driver/surface.js';
import { isSerialLevel } from './frames.js';
import { explainGuardrail } from './guardrails.js';

type ErrorClass = new (message: string, details: ErrorDetails & ReplicaCounts) => CassandraError;

const SERVER_ERROR = 0x0000;
const BAD_CREDENTIALS = 0x0100;
const UNAVAILABLE = 0x1000;
const UNAUTHORIZED = 0x2100;
const UNPREPARED = 0x2500;
const INVALID = 0x2200;
const CONFIGURATION = 0x2300;

const BY_CODE = new Map<unknown, ErrorClass>([
  [BAD_CREDENTIALS, errors.AuthenticationError],
  [UNAVAILABLE, errors.UnavailableError],
  [0x1001, errors.OverloadedError],
  [0x1002, errors.IsBootstrappingError],
  [0x1003, errors.TruncateError],
  [0x1100, errors.WriteTimeoutError],
  [0x1200, errors.ReadTimeoutError],
  [0x1300, errors.ReadFailureError],
  [0x1400, errors.InvalidRequestError],
  [0x1500, errors.WriteFailureError],
  [0x2000, errors.CqlSyntaxError],
  [UNAUTHORIZED, errors.UnauthorizedError],
  [INVALID, errors.InvalidRequestError],
  [CONFIGURATION, errors.ConfigurationError],
  [0x2400, errors.AlreadyExistsError],
  // The node keeps evicting the statement, and has run nothing.
  [UNPREPARED, errors.OverloadedError],
]);

const ATOMIC_ADVICE =
  'Over CQL a batch of several rows is limited by batch_size_fail_threshold in cassandra.yaml, 50 KiB by default. ' +
  'Make it smaller, keep it to one key, or do without `atomic`';

/** Only the text tells these apart, and each release words them anew. */
const BY_TEXT: readonly (readonly [RegExp, ErrorClass, advice?: string])[] = [
  [/^keyspace \S+ (does not|doesn't) exist|non existing keyspace|^Unknown keyspace/i, errors.UnknownKeyspaceError],
  [/^No keyspace has been specified/, errors.UnknownKeyspaceError],
  [/^unconfigured table|^table \S+ (does not|doesn't) exist|non existing table/i, errors.UnknownFamilyError],
  [/^Index \S+ already exists|is a duplicate of existing index/, errors.AlreadyExistsError],
  [/^Batch too large/, errors.RequestTooLargeError, ATOMIC_ADVICE],
  [/^Request is too big|oversized mutation|^Mutation of .* too large/i, errors.RequestTooLargeError],
];

const WRAPS_REPLICA_SHORTAGE =
  /^(?:[\w.$]+: )*org\.apache\.cassandra\.exceptions\.(?:Unavailable|(?:Read|Write)Timeout)Exception: /;

export function isUnprepared(thrown: unknown): boolean {
  return (thrown as DriverError | undefined)?.code === UNPREPARED;
}

export function isTimeout(thrown: unknown): boolean {
  return thrown instanceof errors.DeadlineExceededError || (thrown as Error).name === 'OperationTimedOutError';
}

/** The error for a request that failed on `node`. It is always a new object, since several calls may share a cause. */
export function requestFailure(thrown: unknown, node: string): CassandraError {
  if (thrown instanceof CassandraError) return copyError(thrown);
  const cause = thrown as DriverError;
  if (typeof cause.code === 'number') return refusal(cause, node);
  if ('isSocketError' in cause) {
    return new errors.ConnectionLostError(`The connection to ${node} closed before the reply came`, { cause });
  }
  return new errors.ProtocolError(`The reply from ${node} could not be used`, { cause });
}

/** The error for a connection that could not be opened. */
export function connectFailure(thrown: unknown, node: string): CassandraError {
  const cause = thrown as DriverError;
  const tried = Object.entries(cause.innerErrors ?? { [node]: cause });
  const attempts = tried.map(([node, failure]) => ({ node, error: oneConnectFailure(failure, node), sent: false }));
  const error =
    attempts.find((attempt) => !(attempt.error instanceof errors.ConnectionError))?.error ??
    summariseFailures(attempts[0]?.error ?? oneConnectFailure(cause, node), attempts);
  error.attempts = attempts;
  return error;
}

function oneConnectFailure(cause: DriverError, node: string): CassandraError {
  if (cause instanceof CassandraError) return copyError(cause);
  if (cause.name === 'AuthenticationError') {
    const failedLookup = explainFailedAuthLookup(node, cause.message, { cause });
    if (failedLookup !== undefined) return failedLookup;
    const reason = /provider not set|requires authentication/i.test(cause.message)
      ? 'it needs `credentials`'
      : cause.message;
    return new errors.AuthenticationError(`${node} refused the login: ${reason}`, { cause });
  }
  if (BY_CODE.has(cause.code) || cause.code === SERVER_ERROR) return refusal(cause, node);
  const reason = (cause.innerError ?? cause).message;
  const hint =
    'isSocketError' in cause || isTimeout(cause) ? '. Is that the CQL port, and does `tls` match the server?' : '';
  return new errors.NoHostAvailableError(`Could not connect to ${node}: ${reason}${hint}`, { cause });
}

/**
 * The cause is made anew, since the server's text may repeat a value, and the driver's error has it in its stack
 * too.
 */
function refusal(original: DriverError, node: string): CassandraError {
  const { code, required, blockFor, alive, received, failures } = original;
  const message = explainGuardrail(redact(original.message));
  const cause = Object.assign(new Error(message), original, { message });
  if (code === SERVER_ERROR) return explainServerError(message, node, cause);
  const isAboutAccess = code === BAD_CREDENTIALS || code === UNAUTHORIZED;
  const failedLookup = isAboutAccess ? explainFailedAuthLookup(node, message, { cause }) : undefined;
  if (failedLookup !== undefined) return failedLookup;

  const isWordy = code === INVALID || code === CONFIGURATION;
  const [, ByText, advice] = (isWordy && BY_TEXT.find(([pattern]) => pattern.test(message))) || [];
  const Class = ByText ?? BY_CODE.get(code);
  if (Class === undefined) return new errors.ProtocolError(`${node} failed on the request: ${message}`, { cause });
  const counts = { required: required ?? blockFor, alive, received, failures };
  const error = new Class(advice ? `${message}. ${advice}` : message, { cause, ...counts });
  // Paxos counts its participants before it proposes anything. Any other level may be that of the commit.
  return code === UNAVAILABLE && isSerialLevel(original.consistencies) ? noteOutcome(error, 'not-applied') : error;
}

/** An exception that the server did not expect. It may wrap the failure of a query that the server made for itself. */
function explainServerError(message: string, node: string, cause: Error): CassandraError {
  if (!WRAPS_REPLICA_SHORTAGE.test(message)) {
    return new errors.ProtocolError(`${node} had an internal error, which its log explains: ${message}`, { cause });
  }
  const text = `${node} could not reach enough replicas of its own tables, such as those of system_auth: ${message}`;
  return noteOutcome(new errors.UnavailableError(text, { cause }), 'unknown');
}
