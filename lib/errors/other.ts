import { CassandraError } from './base.js';

/** The column or super column does not exist. */
export class NotFoundError extends CassandraError {
  /** Where a missing column is normal, `ColumnFamily.getColumn` resolves `undefined` instead. */
  readonly code = 'NOT_FOUND';
}

/** Stored bytes are not a value of their type. */
export class DecodeError extends CassandraError {
  /** The rest of the row stays readable, and the column's `rawValue` has the bytes. */
  readonly code = 'DECODE';
}

/** The call's signal fired. Its `name` is `'AbortError'` and its `cause` the signal's reason. */
export class AbortedError extends CassandraError {
  /** An abort does not undo a write: check `outcome`. */
  readonly code = 'ABORTED';

  /** `'AbortError'`, which is what Node's own APIs call an abort. */
  override get name(): string {
    return 'AbortError';
  }

  /** A getter alone would hide the inherited setter. */
  override set name(value: string) {
    super.name = value;
  }
}
