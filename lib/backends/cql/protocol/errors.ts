// Reads the server's errors, and turns them into ours.

import { copyError } from '../../../errors/copy.js';
import * as errors from '../../../errors/index.js';
import { CassandraError, type ErrorDetails, type ReplicaCounts } from '../../../errors/index.js';
import { asCassandraError } from '../../../pool/failures.js';
import { noteOutcome } from '../../../pool/retry.js';
import type { Reader } from '../../../wire/reader.js';
import { explainFailedAuthLookup } from '../../auth-failures.js';
import { redact } from '../../redaction.js';
import { readShortString } from './column-types.js';
import { isSerialLevel } from './frames.js';
import { explainGuardrail } from './guardrails.js';

type ErrorClass = new (message: string, details: ErrorDetails & ReplicaCounts) => CassandraError;

const SERVER_ERROR = 0x0000;
const BAD_CREDENTIALS = 0x0100;
const UNAVAILABLE = 0x1000;
const WRITE_TIMEOUT = 0x1100;
const READ_TIMEOUT = 0x1200;
const READ_FAILURE = 0x1300;
const WRITE_FAILURE = 0x1500;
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
  [WRITE_TIMEOUT, errors.WriteTimeoutError],
  [READ_TIMEOUT, errors.ReadTimeoutError],
  [READ_FAILURE, errors.ReadFailureError],
  [0x1400, errors.InvalidRequestError],
  [WRITE_FAILURE, errors.WriteFailureError],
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

const REFUSES_OUR_VERSION = /Rejecting Protocol Version/;

/** An ERROR frame. It is the `cause` of the error that the caller gets, so its text is without keys and values. */
export class ServerError extends Error {
  override readonly name = 'ServerError';
  /** As the native protocol numbers it. */
  readonly code: number;
  /** The consistency level that could not be met, by its number in the protocol. */
  readonly consistency: number | undefined;
  readonly counts: ReplicaCounts = {};
  /** The step of a write that timed out, such as `BATCH_LOG` or `CAS`. */
  declare readonly writeType?: string;

  constructor(body: Reader) {
    const code = body.readI32();
    super(explainGuardrail(redact(readShortString(body))));
    this.code = code;
    const isFailure = code === READ_FAILURE || code === WRITE_FAILURE;
    if (!isFailure && code !== UNAVAILABLE && code !== READ_TIMEOUT && code !== WRITE_TIMEOUT) return;
    this.consistency = body.readI16();
    const [first, second] = [body.readI32(), body.readI32()];
    this.counts = code === UNAVAILABLE ? { required: first, alive: second } : { received: first, required: second };
    if (isFailure) this.counts.failures = body.readI32();
    if (code === WRITE_TIMEOUT && body.position < body.end) this.writeType = readShortString(body);
  }
}

export function isUnprepared(thrown: unknown): boolean {
  return thrown instanceof ServerError && thrown.code === UNPREPARED;
}

/** The error for a request that failed on `node`. It is always a new object, since several calls may share a cause. */
export function translateRequestError(cause: unknown, node: string): CassandraError {
  if (cause instanceof CassandraError) return copyError(cause);
  if (cause instanceof ServerError) return translateServerError(cause, node);
  return asCassandraError(cause, node);
}

/** The error for a handshake that failed. */
export function translateConnectError(cause: unknown, node: string): CassandraError {
  const message = cause instanceof Error ? cause.message : '';
  if (REFUSES_OUR_VERSION.test(message)) {
    const advice = 'Set native_transport_allow_older_protocols: true in its cassandra.yaml';
    return new errors.NoHostAvailableError(`${node} refuses version 4 of the native protocol. ${advice}`, { cause });
  }
  const error = translateRequestError(cause, node);
  if (error instanceof errors.ProtocolError) return new errors.NoHostAvailableError(error.message, { cause });
  const isBadLogin = cause instanceof ServerError && error instanceof errors.AuthenticationError;
  return isBadLogin ? copyError(error, `${node} refused the login: ${message}`) : error;
}

function translateServerError(cause: ServerError, node: string): CassandraError {
  const { code, message, counts } = cause;
  if (code === SERVER_ERROR) return translateInternalError(message, node, cause);
  const isAboutAccess = code === BAD_CREDENTIALS || code === UNAUTHORIZED;
  const failedLookup = isAboutAccess ? explainFailedAuthLookup(node, message, { cause }) : undefined;
  if (failedLookup !== undefined) return failedLookup;

  const needsText = code === INVALID || code === CONFIGURATION;
  const [, ByText, advice] = (needsText && BY_TEXT.find(([pattern]) => pattern.test(message))) || [];
  const Class = ByText ?? BY_CODE.get(code);
  if (Class === undefined) return new errors.ProtocolError(`${node} failed on the request: ${message}`, { cause });
  const error = new Class(advice ? `${message}. ${advice}` : message, { cause, ...counts });
  // Paxos counts its participants before it proposes anything. Any other level may be that of the commit.
  return code === UNAVAILABLE && isSerialLevel(cause.consistency) ? noteOutcome(error, 'not-applied') : error;
}

/** An exception that the server did not expect. It may wrap the failure of a query that the server made for itself. */
function translateInternalError(message: string, node: string, cause: Error): CassandraError {
  if (!WRAPS_REPLICA_SHORTAGE.test(message)) {
    return new errors.ProtocolError(`${node} had an internal error, which its log explains: ${message}`, { cause });
  }
  const text = `${node} could not reach enough replicas of its own tables, such as those of system_auth: ${message}`;
  return noteOutcome(new errors.UnavailableError(text, { cause }), 'unknown');
}
