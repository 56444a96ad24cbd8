import { CassandraError } from './base.js';

/** The request is wrong. It is never retried. */
export abstract class RequestValidationError extends CassandraError {}

/** An argument or option does not fit. Nothing was sent. */
export class InvalidArgumentError extends RequestValidationError {
  /** Fix the call: the message says what was expected. */
  readonly code = 'INVALID_ARGUMENT';
}

/** The server refused the request, for a reason that no other class names. */
export class InvalidRequestError extends RequestValidationError {
  /** The message has the server's reason. */
  readonly code = 'INVALID_REQUEST';
}

/** The server could not parse a CQL statement. */
export class CqlSyntaxError extends RequestValidationError {
  /** The message has the line and column at which the server stopped. */
  readonly code = 'CQL_SYNTAX';
}

/** A definition or setting conflicts with the live schema, the server or itself. */
export class ConfigurationError extends RequestValidationError {
  /** Correct the definition, or the schema: the message says how they conflict. */
  readonly code = 'CONFIGURATION';
}

/** The keyspace, family or index is there already. */
export class AlreadyExistsError extends RequestValidationError {
  /** The option `ifNotExists` accepts what is there already. */
  readonly code = 'ALREADY_EXISTS';
}

/** The keyspace does not exist, or none was chosen. */
export class UnknownKeyspaceError extends RequestValidationError {
  /** Check the name and its case, or connect with `createKeyspace`. */
  readonly code = 'UNKNOWN_KEYSPACE';
}

/** The keyspace has no such column family. */
export class UnknownFamilyError extends RequestValidationError {
  /** Check the name and its case, or create the family with `db.schema.sync`. */
  readonly code = 'UNKNOWN_FAMILY';
}

/** The credentials are wrong or missing. */
export class AuthenticationError extends RequestValidationError {
  /** Check the user and password in the URL or in `credentials`. */
  readonly code = 'AUTHENTICATION';
}

/** The user lacks a permission. */
export class UnauthorizedError extends RequestValidationError {
  /** The login worked; grant the user the permission that the message names. */
  readonly code = 'UNAUTHORIZED';
}

/** The request is above a size that the server accepts. */
export class RequestTooLargeError extends RequestValidationError {
  /** Split the batch or the value. The limit is `maxRequestSize`, or one of the server's. */
  readonly code = 'REQUEST_TOO_LARGE';
}

/** This back end or server cannot do it. The message says what to do instead. */
export class UnsupportedError extends RequestValidationError {
  /** The same call will fail again here; do what the message suggests instead. */
  readonly code = 'UNSUPPORTED';
}
