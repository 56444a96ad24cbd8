import { CassandraError } from './base.js';

/** The request is wrong. It is never retried. */
export abstract class RequestValidationError extends CassandraError {}

/** An argument or option does not fit. Nothing was sent. */
export class InvalidArgumentError extends RequestValidationError {
  readonly code = 'INVALID_ARGUMENT';
}

/** The server refused the request, for a reason that no other class names. */
export class InvalidRequestError extends RequestValidationError {
  readonly code = 'INVALID_REQUEST';
}

/** The server could not parse a CQL statement. */
export class CqlSyntaxError extends RequestValidationError {
  readonly code = 'CQL_SYNTAX';
}

/** A definition or setting conflicts with the live schema, the server or itself. */
export class ConfigurationError extends RequestValidationError {
  readonly code = 'CONFIGURATION';
}

/** The keyspace, family or index is there already. */
export class AlreadyExistsError extends RequestValidationError {
  readonly code = 'ALREADY_EXISTS';
}

/** The keyspace does not exist, or none was chosen. */
export class UnknownKeyspaceError extends RequestValidationError {
  readonly code = 'UNKNOWN_KEYSPACE';
}

/** The keyspace has no such column family. */
export class UnknownFamilyError extends RequestValidationError {
  readonly code = 'UNKNOWN_FAMILY';
}

/** The credentials are wrong or missing. */
export class AuthenticationError extends RequestValidationError {
  readonly code = 'AUTHENTICATION';
}

/** The user lacks a permission. */
export class UnauthorizedError extends RequestValidationError {
  readonly code = 'UNAUTHORIZED';
}

/** The request is above a size that the server accepts. */
export class RequestTooLargeError extends RequestValidationError {
  readonly code = 'REQUEST_TOO_LARGE';
}

/** This back end or server cannot do it. The message says what to do instead. */
export class UnsupportedError extends RequestValidationError {
  readonly code = 'UNSUPPORTED';
}
