// Turns a failure into the exception that Cassandra 3.11 would send. Clients repeat a call after some exceptions, and
// match on some messages, so both are part of the API.

import {
  InvalidRequestException,
  SchemaDisagreementException,
  TApplicationException,
  TimedOutException,
  UnavailableException,
} from '../../../gen-thrift/index.js';
import {
  AuthenticationError,
  type CassandraError,
  DeadlineExceededError,
  ProtocolError,
  ReadFailureError,
  ReadTimeoutError,
  RequestValidationError,
  SchemaDisagreementError,
  UnknownFamilyError,
  UnknownKeyspaceError,
  WriteTimeoutError,
} from '../../errors/index.js';
import { TApplicationExceptionType } from '../../wire/runtime.js';

const MAX_ECHOED_LENGTH = 256;

/** Hector takes any refusal with the word "bootstrap" for an unavailable node, even where it is part of a name. */
export function createRefusal(why: string): InvalidRequestException {
  return new InvalidRequestException({ why: why.replaceAll('bootstrap', 'boot-strap') });
}

/** Throws the exception for a request that is wrong. `why` must hold no key, column name or value. */
export function refuse(why: string): never {
  throw createRefusal(why);
}

/** A keyspace's or family's name as a client sent it, fit for a message. */
export function echo(name: string): string {
  return name.slice(0, MAX_ECHOED_LENGTH).replace(/\p{C}/gu, '?');
}

export function refuseKeyspace(name: string): never {
  return refuse(`Keyspace '${echo(name)}' does not exist`);
}

/** The exception for a request that Thrift's own reader would not have taken. */
export function createMalformedException(message: string): TApplicationException {
  return new TApplicationException(TApplicationExceptionType.PROTOCOL_ERROR, message);
}

/** The exception for a failure that the method declares none for. No client repeats a call after it. */
export function createInternalException(message: string): TApplicationException {
  return new TApplicationException(TApplicationExceptionType.INTERNAL_ERROR, message);
}

/** Where Cassandra has changed a message that applications match on, this has both wordings. */
function explainRefusal(error: CassandraError, family: string | undefined): string {
  const { message } = error;
  if (error instanceof AuthenticationError) return `You have not logged in. ${message}`;
  if (error instanceof UnknownKeyspaceError)
    return message.replace(/^keyspace ["']?(\w+)["']? does(?: not|n't) exist/i, "Keyspace '$1' does not exist");
  if (error instanceof UnknownFamilyError) {
    const name = echo(family ?? /table '?(?:\w+\.)?(\w+)/i.exec(message)?.[1] ?? '');
    return `unconfigured table ${name} (unconfigured columnfamily ${name}). ${message}`;
  }
  return message.replace(/^Cannot add already existing table (.*)/, '$&. Cannot add already existing column family $1');
}

function createTimeout(error: CassandraError): TimedOutException {
  if (error.cause instanceof TimedOutException) return error.cause;
  if (!(error instanceof WriteTimeoutError)) return new TimedOutException();
  const { writeType } = (error.cause ?? {}) as { writeType?: string };
  return new TimedOutException({
    acknowledged_by: error.received,
    acknowledged_by_batchlog: writeType === 'BATCH' || writeType === 'BATCH_LOG' ? writeType === 'BATCH' : undefined,
    paxos_in_progress: writeType === 'CAS' || undefined,
  });
}

const TIMEOUTS = [ReadTimeoutError, ReadFailureError, WriteTimeoutError, DeadlineExceededError];

/**
 * The outcome decides first. `UnavailableException` and `InvalidRequestException` tell a client that nothing was
 * written, so a write that may have been applied is a timeout, whatever stopped it.
 */
export function toException(error: CassandraError, family: string | undefined): Error {
  if (error instanceof SchemaDisagreementError) return new SchemaDisagreementException();
  if (error.outcome === 'unknown' || TIMEOUTS.some((Class) => error instanceof Class)) return createTimeout(error);
  if (error instanceof RequestValidationError) return createRefusal(explainRefusal(error, family));
  return error instanceof ProtocolError ? createInternalException(error.message) : new UnavailableException();
}
