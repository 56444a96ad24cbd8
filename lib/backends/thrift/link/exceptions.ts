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
import {
  AuthenticationError,
  type CassandraError,
  InvalidRequestError,
  NotFoundError,
  ProtocolError,
  ReadTimeoutError,
  SchemaDisagreementError,
  TruncateError,
  UnauthorizedError,
  UnavailableError,
  UnsupportedError,
  WriteTimeoutError,
} from '../../../errors/index.js';
import type { ConsistencyLevel } from '../../../model/consistency.js';
import type { RequestKind } from '../transport.js';
import { explainFailedAuthLookup } from '../../auth-failures.js';
import { redact } from '../../redaction.js';
import { classOfRefusal } from './refusals.js';

const UNKNOWN_METHOD = 1;
const MALFORMED_REQUEST = 7;

/** What was being asked, of whom. */
export interface Occasion {
  readonly node: string;
  readonly kind: RequestKind;
  readonly consistency: ConsistencyLevel | undefined;
}

/** Our error for one of Thrift's exceptions, or `undefined` for anything else. */
export function translate(cause: unknown, occasion: Occasion): CassandraError | undefined {
  if (cause instanceof NotFoundException) return new NotFoundError('Not found', { cause });
  if (cause instanceof InvalidRequestException) return refusal(redact(cause.why), occasion);
  if (cause instanceof UnavailableException) return unavailable(cause, occasion);
  if (cause instanceof TimedOutException) return timedOut(cause, occasion);
  if (cause instanceof AuthenticationException) return failedLogin(cause, occasion);
  if (cause instanceof AuthorizationException) return new UnauthorizedError(redact(cause.why), { cause });
  if (cause instanceof SchemaDisagreementException) {
    return new SchemaDisagreementError(`${occasion.node} reports that the nodes disagree on the schema`, { cause });
  }
  return cause instanceof TApplicationException ? thriftFailure(cause, occasion) : undefined;
}

/** The cause is made anew, since the original has the unredacted text in its message and its stack too. */
function refusal(why: string, { node }: Occasion): CassandraError {
  const cause = new InvalidRequestException({ why });
  const Class = classOfRefusal(why);
  const message = Class === AuthenticationError ? `${why}. This cluster needs credentials` : why;
  return explainFailedAuthLookup(node, why, { cause }) ?? new Class(message, { cause });
}

function failedLogin(cause: AuthenticationException, { node }: Occasion): CassandraError {
  const why = redact(cause.why);
  return (
    explainFailedAuthLookup(node, why, { cause }) ??
    new AuthenticationError(`${node} refused the credentials: ${why}`, { cause })
  );
}

function unavailable(cause: UnavailableException, { node, kind, consistency }: Occasion): CassandraError {
  const need = kind === 'truncate' ? 'a truncation, which needs every node' : (consistency ?? 'this request');
  return new UnavailableError(`${node} sees too few live replicas for ${need}, or is overloaded`, { cause });
}

function timedOut(cause: TimedOutException, { node, kind, consistency }: Occasion): CassandraError {
  const level = consistency === undefined ? '' : ` for ${consistency}`;
  if (kind === 'truncate') return new TruncateError(`${node} did not hear from every node in time`, { cause });
  // A statement's kind may be a guess, but only a write's timeout counts acknowledgements.
  if (cause.acknowledged_by === undefined && (kind === 'read' || kind === 'range' || kind === 'describe')) {
    const message = `Too few replicas answered ${node} in time${level}, or the read failed, as on too many tombstones`;
    return new ReadTimeoutError(message, { cause });
  }
  return new WriteTimeoutError(`Too few replicas acknowledged the write to ${node} in time${level}${detailOf(cause)}`, {
    cause,
    received: cause.acknowledged_by,
  });
}

function detailOf({ acknowledged_by, acknowledged_by_batchlog, paxos_in_progress }: TimedOutException): string {
  if (paxos_in_progress) return '. Its Paxos round was still in progress';
  if (acknowledged_by_batchlog) return '. The batch is in the batch log, and will be replayed';
  return acknowledged_by === undefined ? ', or it failed on them, as when one row is too large' : '';
}

function thriftFailure(original: TApplicationException, { node }: Occasion): CassandraError {
  // A complaint about a missing field goes on to print the whole request.
  const text = redact(original.message).replace(/ Struct: .*/s, '');
  const cause = new TApplicationException(original.type, text);
  if (cause.type === UNKNOWN_METHOD) return new UnsupportedError(`${node} lacks this call: ${text}`, { cause });
  if (cause.type === MALFORMED_REQUEST) return new InvalidRequestError(text, { cause });
  return new ProtocolError(`${node} had an internal error, which its log explains: ${text}`, { cause });
}
