import type { CassandraError, ErrorDetails } from './base.js';

/**
 * Copies an error that several calls share, with its cause, attempts and replica counts. Each call needs its own,
 * since its operation and outcome are written on it.
 */
export function copyError(error: CassandraError, message = error.message): CassandraError {
  const Class = error.constructor as new (message: string, details: ErrorDetails) => CassandraError;
  const fields = Object.fromEntries(Object.entries(error));
  return new Class(message, { ...fields, cause: error.cause, operation: undefined, outcome: undefined });
}
