import { CassandraError } from './base.js';

/** Rethrows the failure of a later step of a change. An earlier step has been made, so the outcome is unknown. */
export function rethrowAsPartlyApplied(error: unknown): never {
  if (error instanceof CassandraError) error.outcome = 'unknown';
  throw error;
}
