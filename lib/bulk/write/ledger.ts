import type { CassandraError, Outcome } from '../../index.js';

/** A row that `bulkWrite` could not write, and why. */
export interface RowFailure<Input = unknown> {
  /** The row's place in the source, from 0. */
  readonly index: number;
  readonly row: Input;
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

/** One row on its way. */
export interface Entry {
  readonly index: number;
  readonly row: unknown;
  readonly columns: number;
  unsettled: number;
  mayBeWritten: boolean;
  error: CassandraError | undefined;
}

/** Keeps account of rows whose columns may travel in several batches. */
export class Ledger {
  rows = 0;
  columns = 0;
  readonly failures: RowFailure[] = [];
  readonly #onFailure: ((failure: RowFailure) => unknown) | undefined;
  #opened = 0;

  constructor(onFailure: ((failure: RowFailure) => unknown) | undefined) {
    this.#onFailure = onFailure;
  }

  open(row: unknown, columns: number): Entry {
    return { index: this.#opened++, row, columns, unsettled: columns, mayBeWritten: false, error: undefined };
  }

  /** Notes what became of some of a row's columns. */
  settle(entry: Entry, columns: number, error?: CassandraError): void {
    entry.unsettled -= columns;
    entry.error ??= error;
    entry.mayBeWritten ||= error === undefined || error.outcome === 'unknown';
    if (entry.unsettled > 0) return;
    if (entry.error === undefined) {
      this.rows++;
      this.columns += entry.columns;
      return;
    }
    const { index, row, mayBeWritten } = entry;
    const failure = { index, row, error: entry.error, outcome: mayBeWritten ? 'unknown' : 'not-applied' } as const;
    this.failures.push(failure);
    this.#onFailure?.(failure);
  }

  report(stopped: boolean): WriteReport {
    const failures = this.failures.toSorted((a, b) => a.index - b.index);
    return { rows: this.rows, columns: this.columns, failures, stopped };
  }
}
