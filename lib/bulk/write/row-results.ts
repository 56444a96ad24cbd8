import type { CassandraError, Outcome } from '../../index.js';

/** A row that `bulkWrite` could not write, and why. */
export interface RowFailure<Input = unknown> {
  /** The row's place in the source, from 0. */
  readonly index: number;
  /** The row as the source gave it. */
  readonly row: Input;
  /** Why it was not written, or not whole. */
  readonly error: CassandraError;
  /** `unknown` if any of the row may have been written. */
  readonly outcome: Outcome;
}

/** What `bulkWrite` resolves. */
export interface WriteReport<Input = unknown> {
  /** Rows that were written whole. */
  readonly rows: number;
  /** The columns of those rows. */
  readonly columns: number;
  /** All other rows that were taken from the source, in its order. */
  readonly failures: readonly RowFailure<Input>[];
  /** Whether `maxFailures` ended the work early. The source was then read up to `rows + failures.length`. */
  readonly stopped: boolean;
}

/** A row that is being written. */
export interface PendingRow {
  readonly index: number;
  readonly row: unknown;
  readonly columns: number;
  columnsLeft: number;
  mayBeWritten: boolean;
  error: CassandraError | undefined;
}

/** Tracks the outcome of each row, whose columns may be sent in several batches. */
export class RowResults {
  rows = 0;
  columns = 0;
  readonly failures: RowFailure[] = [];
  readonly #onFailure: ((failure: RowFailure) => unknown) | undefined;
  #nextIndex = 0;

  constructor(onFailure: ((failure: RowFailure) => unknown) | undefined) {
    this.#onFailure = onFailure;
  }

  start(row: unknown, columns: number): PendingRow {
    return { index: this.#nextIndex++, row, columns, columnsLeft: columns, mayBeWritten: false, error: undefined };
  }

  /** Notes what became of some of a row's columns. */
  record(pending: PendingRow, columns: number, error?: CassandraError): void {
    pending.columnsLeft -= columns;
    pending.error ??= error;
    pending.mayBeWritten ||= error === undefined || error.outcome === 'unknown';
    if (pending.columnsLeft > 0) return;
    if (pending.error === undefined) {
      this.rows++;
      this.columns += pending.columns;
      return;
    }
    const { index, row, mayBeWritten } = pending;
    const failure = { index, row, error: pending.error, outcome: mayBeWritten ? 'unknown' : 'not-applied' } as const;
    this.failures.push(failure);
    this.#onFailure?.(failure);
  }

  report(stopped: boolean): WriteReport {
    const failures = this.failures.toSorted((a, b) => a.index - b.index);
    return { rows: this.rows, columns: this.columns, failures, stopped };
  }
}
