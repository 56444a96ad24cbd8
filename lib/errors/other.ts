import { CassandraError } from './base.js';

/** The column or super column does not exist. */
export class NotFoundError extends CassandraError {
  readonly code = 'NOT_FOUND';
}

/** Stored bytes are not a value of their type. */
export class DecodeError extends CassandraError {
  readonly code = 'DECODE';
}

/** The call's signal fired. Its `name` is `'AbortError'` and its `cause` the signal's reason. */
export class AbortedError extends CassandraError {
  readonly code = 'ABORTED';

  override get name(): string {
    return 'AbortError';
  }

  /** A getter alone would hide the inherited setter. */
  override set name(value: string) {
    super.name = value;
  }
}
