// Turns Thrift's exceptions into our errors.

import {
  AuthenticationException,
  AuthorizationException,
  InvalidRequestException,
  NotFoundException,
  SchemaDisagreementException,
  TApplicationException,
  TimedOutException,
  UnavailableException,
} from '../../../../gen-thrift/index.js';
import type { Release } from '../../../cassandra/release.js';
import {
  AlreadyExistsError,
  AuthenticationError,
  type CassandraError,
  ConfigurationError,
  CqlSyntaxError,
  type ErrorDetails,
  InvalidRequestError,
  NotFoundError,
  ProtocolError,
  ReadTimeoutError,
  RequestTooLargeError,
  SchemaDisagreementError,
  TruncateError,
  UnauthorizedError,
  UnavailableError,
  UnknownFamilyError,
  UnknownKeyspaceError,
  UnsupportedError,
  WriteTimeoutError,
} from '../../../errors/index.js';
import { type ConsistencyLevel, isSerial } from '../../../model/consistency.js';
import type { RequestKind } from '../../../pool/contracts.js';
import { TApplicationExceptionType } from '../../../wire/runtime.js';
import { explainFailedAuthLookup } from '../../auth-failures.js';
import { redact, SYNTAX } from '../../redaction.js';

const { UNKNOWN_METHOD, PROTOCOL_ERROR: MALFORMED_REQUEST } = TApplicationExceptionType;

/** The request that failed, and its node. */
export interface ErrorContext {
  readonly node: string;
  readonly kind: RequestKind;
  readonly consistency: ConsistencyLevel | undefined;
}

/** Our error for one of Thrift's exceptions, or `undefined` for anything else. */
export function translateException(cause: unknown, context: ErrorContext): CassandraError | undefined {
  if (cause instanceof NotFoundException) return new NotFoundError('Not found', { cause });
  if (cause instanceof InvalidRequestException) return translateRefusal(redact(cause.why), context);
  if (cause instanceof UnavailableException) return translateUnavailable(cause, context);
  if (cause instanceof TimedOutException) return translateTimeout(cause, context);
  if (cause instanceof AuthenticationException) return translateFailedLogin(cause, context);
  if (cause instanceof AuthorizationException) return new UnauthorizedError(redact(cause.why), { cause });
  if (cause instanceof SchemaDisagreementException) {
    return new SchemaDisagreementError(`${context.node} reports that the nodes disagree on the schema`, { cause });
  }
  return cause instanceof TApplicationException ? translateApplicationException(cause, context) : undefined;
}

/** The cause is made anew, since the original has the unredacted text in its message and its stack too. */
function translateRefusal(why: string, { node }: ErrorContext): CassandraError {
  const cause = new InvalidRequestException({ why });
  const Class = classifyRefusal(why);
  const message = Class === AuthenticationError ? `${why}. This cluster needs credentials` : why;
  return explainFailedAuthLookup(node, why, { cause }) ?? new Class(message, { cause });
}

function translateFailedLogin(cause: AuthenticationException, { node }: ErrorContext): CassandraError {
  const why = redact(cause.why);
  return (
    explainFailedAuthLookup(node, why, { cause }) ??
    new AuthenticationError(`${node} refused the credentials: ${why}`, { cause })
  );
}

function translateUnavailable(cause: UnavailableException, { node, kind, consistency }: ErrorContext): CassandraError {
  const need = kind === 'truncate' ? 'a truncation, which needs every node' : (consistency ?? 'this request');
  return new UnavailableError(`${node} sees too few live replicas for ${need}, or is overloaded`, { cause });
}

function translateTimeout(cause: TimedOutException, { node, kind, consistency }: ErrorContext): CassandraError {
  const level = consistency === undefined ? '' : ` for ${consistency}`;
  if (kind === 'truncate') return new TruncateError(`${node} did not hear from every node in time`, { cause });
  // A statement's kind may be a guess, but only a write's timeout counts acknowledgements.
  if (cause.acknowledged_by === undefined && (kind === 'read' || kind === 'range' || kind === 'describe')) {
    const message = `Too few replicas answered ${node} in time${level}, or the read failed, as on too many tombstones`;
    return new ReadTimeoutError(message, { cause });
  }
  return new WriteTimeoutError(
    `Too few replicas acknowledged the write to ${node} in time${level}${describeWriteTimeout(cause)}`,
    {
      cause,
      received: cause.acknowledged_by,
    },
  );
}

function describeWriteTimeout({
  acknowledged_by,
  acknowledged_by_batchlog,
  paxos_in_progress,
}: TimedOutException): string {
  if (paxos_in_progress) return '. Its Paxos round was still in progress';
  if (acknowledged_by_batchlog) return '. The batch is in the batch log, and will be replayed';
  return acknowledged_by === undefined ? ', or it failed on them, as when one row is too large' : '';
}

function translateApplicationException(original: TApplicationException, { node }: ErrorContext): CassandraError {
  // A complaint about a missing field goes on to print the whole request.
  const text = redact(original.message).replace(/ Struct: .*/s, '');
  const cause = new TApplicationException(original.type, text);
  if (cause.type === UNKNOWN_METHOD) return new UnsupportedError(`${node} lacks this call: ${text}`, { cause });
  if (cause.type === MALFORMED_REQUEST) return new InvalidRequestError(text, { cause });
  return new ProtocolError(`${node} had an internal error, which its log explains: ${text}`, { cause });
}

type ErrorClass = new (message: string, details: ErrorDetails) => CassandraError;

/** The server has one exception for every kind of refusal, so its text is all that tells them apart. */
const REFUSAL_CLASSES: readonly (readonly [ErrorClass, ...RegExp[]])[] = [
  [CqlSyntaxError, SYNTAX, /^Failed parsing statement/, /^Invalid or malformed CQL/],
  [InvalidRequestError, /failed validation/],
  [
    AlreadyExistsError,
    /^Keyspace names must be case-insensitively unique/,
    /^Cannot add (already )?existing /,
    /^Duplicate index name/,
    /^Index .*(already exists|is a duplicate of existing index)/,
    /^A user type of name \S+ already exists/,
  ],
  [
    UnknownKeyspaceError,
    /^Keyspace \S+ does(n't| not) exist/,
    /^(No such|Unknown) keyspace/,
    /^Cannot .* (non existing|unknown) keyspace/,
    /^No keyspace has been specified/,
    /^You have not set a keyspace/,
  ],
  [UnknownFamilyError, /^unconfigured (table|columnfamily) /, /^Cannot \w+ non existing (table|column family)/],
  [AuthenticationError, /^You have not logged in/],
  [
    UnauthorizedError,
    /^User .* has no \w+ permission/,
    /keyspace is not user-modifiable/,
    /^Only superusers /,
    /^You have to be logged in/,
    /schema is protected$/,
  ],
  [RequestTooLargeError, /^Batch too large/],
  [
    ConfigurationError,
    /^Unable to find .*class|^Could not create Compression for type/,
    /^Invalid definition for comparator/,
    /requires a replication_factor|^replication_factor |^Replication factor|^Unrecognized strategy option/,
    /name must not be empty, more than \d+ characters/,
    /^Invalid .*speculative_retry|^chunk_length_|^bloom_filter_fp_chance |^Zero false positives|^m(in|ax)[_ ]index[_ ]interval /i,
  ],
];

export function classifyRefusal(why: string): ErrorClass {
  return (
    REFUSAL_CLASSES.find(([, ...patterns]) => patterns.some((pattern) => pattern.test(why)))?.[0] ?? InvalidRequestError
  );
}

/**
 * The error for a request that a node refused because its release lacks the level. A level that the node does not know
 * at all is reported as a missing field. Checking only after a refusal costs the other requests nothing.
 */
export function explainMissingLevel(
  cause: unknown,
  level: ConsistencyLevel | undefined,
  release: Release,
): UnsupportedError | undefined {
  if (cause instanceof InvalidRequestException) {
    if (!cause.why.startsWith('EACH_QUORUM ConsistencyLevel is only supported for writes')) return undefined;
    return release.explainMissing('eachQuorumReads', 'Read at QUORUM or LOCAL_QUORUM', { cause });
  }
  if (!(cause instanceof TApplicationException && /^Required field '\w*consistency\w*'/.test(cause.message))) {
    return undefined;
  }
  // The exception goes on to print the whole request, so it is not kept as the cause.
  if (isSerial(level) && !release.has('paxos')) return release.explainMissing('paxos', 'Read and write at QUORUM');
  return level === 'LOCAL_ONE' ? release.explainMissing('localOne', 'Use ONE or LOCAL_QUORUM') : undefined;
}
