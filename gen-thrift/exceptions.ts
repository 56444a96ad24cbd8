// Generated from cassandra.thrift by `npm run generate`. Do not edit.

import { type Reader, missing } from '../lib/wire/reader.js';
import { STOP, TApplicationException } from '../lib/wire/runtime.js';

/** The request is wrong. Only `why` tells the causes apart. */
export class InvalidRequestException extends Error {
  override readonly name = 'InvalidRequestException';
  readonly why: string;

  constructor(fields: { readonly why: string }) {
    super(fields.why);
    this.why = fields.why;
  }
}

export function readInvalidRequestException(reader: Reader): InvalidRequestException {
  let why;
  for (let tag; (tag = reader.readTag()) !== STOP; ) {
    if (tag === 0x0b_0001) why = reader.readString();
    else reader.skipField(tag);
  }
  return new InvalidRequestException({ why: why ?? missing('InvalidRequestException.why') });
}

/** There is no such column or keyspace. */
export class NotFoundException extends Error {
  override readonly name = 'NotFoundException';
}

export function readNotFoundException(reader: Reader): NotFoundException {
  for (let tag; (tag = reader.readTag()) !== STOP; ) {
    reader.skipField(tag);
  }
  return new NotFoundException();
}

/** Too few replicas are alive, or the node is overloaded. */
export class UnavailableException extends Error {
  override readonly name = 'UnavailableException';
}

export function readUnavailableException(reader: Reader): UnavailableException {
  for (let tag; (tag = reader.readTag()) !== STOP; ) {
    reader.skipField(tag);
  }
  return new UnavailableException();
}

/** Replicas answered too late, or failed. A write may have been applied. */
export class TimedOutException extends Error {
  override readonly name = 'TimedOutException';
  readonly acknowledged_by?: number;
  readonly acknowledged_by_batchlog?: boolean;
  readonly paxos_in_progress?: boolean;

  constructor(
    fields: {
      readonly acknowledged_by?: number;
      readonly acknowledged_by_batchlog?: boolean;
      readonly paxos_in_progress?: boolean;
    } = {},
  ) {
    super();
    this.acknowledged_by = fields.acknowledged_by;
    this.acknowledged_by_batchlog = fields.acknowledged_by_batchlog;
    this.paxos_in_progress = fields.paxos_in_progress;
  }
}

export function readTimedOutException(reader: Reader): TimedOutException {
  let acknowledged_by, acknowledged_by_batchlog, paxos_in_progress;
  for (let tag; (tag = reader.readTag()) !== STOP; ) {
    if (tag === 0x08_0001) acknowledged_by = reader.readI32();
    else if (tag === 0x02_0002) acknowledged_by_batchlog = reader.readBool();
    else if (tag === 0x02_0003) paxos_in_progress = reader.readBool();
    else reader.skipField(tag);
  }
  return new TimedOutException({ acknowledged_by, acknowledged_by_batchlog, paxos_in_progress });
}

/** The credentials were refused. */
export class AuthenticationException extends Error {
  override readonly name = 'AuthenticationException';
  readonly why: string;

  constructor(fields: { readonly why: string }) {
    super(fields.why);
    this.why = fields.why;
  }
}

export function readAuthenticationException(reader: Reader): AuthenticationException {
  let why;
  for (let tag; (tag = reader.readTag()) !== STOP; ) {
    if (tag === 0x0b_0001) why = reader.readString();
    else reader.skipField(tag);
  }
  return new AuthenticationException({ why: why ?? missing('AuthenticationException.why') });
}

/** Declared but never thrown; a missing permission is an `InvalidRequestException`. */
export class AuthorizationException extends Error {
  override readonly name = 'AuthorizationException';
  readonly why: string;

  constructor(fields: { readonly why: string }) {
    super(fields.why);
    this.why = fields.why;
  }
}

export function readAuthorizationException(reader: Reader): AuthorizationException {
  let why;
  for (let tag; (tag = reader.readTag()) !== STOP; ) {
    if (tag === 0x0b_0001) why = reader.readString();
    else reader.skipField(tag);
  }
  return new AuthorizationException({ why: why ?? missing('AuthorizationException.why') });
}

/** Declared but never thrown. */
export class SchemaDisagreementException extends Error {
  override readonly name = 'SchemaDisagreementException';
}

export function readSchemaDisagreementException(reader: Reader): SchemaDisagreementException {
  for (let tag; (tag = reader.readTag()) !== STOP; ) {
    reader.skipField(tag);
  }
  return new SchemaDisagreementException();
}

export function readApplicationException(reader: Reader): TApplicationException {
  let message, type;
  for (let tag; (tag = reader.readTag()) !== STOP; ) {
    if (tag === 0x0b_0001) message = reader.readString();
    else if (tag === 0x08_0002) type = reader.readI32();
    else reader.skipField(tag);
  }
  return new TApplicationException(type, message);
}
