import { optionalFunction, type Unchecked } from '../../calls/options.js';

/** How far the work on one family has come. */
export interface Progress {
  /** The name of the family or CQL table. */
  readonly family: string;
  /** Rows so far, in this run. A row that comes in pieces counts once. */
  readonly rows: number;
  /** Columns so far, in this run. In a super family these are sub-columns. */
  readonly columns: number;
  /** From 0 to 1, earlier runs included. Work on a stream cannot know it. */
  readonly fraction: number | undefined;
}

/** What some finished work did with one family. */
export interface FamilyReport {
  /** The name of the family or CQL table. */
  readonly family: string;
  /** The rows that this run has worked on. */
  readonly rows: number;
  /** The columns that this run has worked on. In a super family these are sub-columns. */
  readonly columns: number;
}

/** What a piece of bulk work has done, once it ends. */
export interface Report<Each = FamilyReport> {
  /** One entry for each family or CQL table that was worked on. */
  readonly families: readonly Each[];
  /** What did not go as a user would assume, as sentences. */
  readonly warnings: readonly string[];
}

/** The option of all bulk work that can give warnings. */
export interface WarningOptions {
  /** Gets each warning as soon as it is known, and so also those of work that then fails. */
  onWarning?: ((warning: string) => void) | undefined;
}

/** Collects the warnings of one piece of work for its report, each once, and passes them to `onWarning`. */
export class Warnings {
  readonly list: string[] = [];
  readonly #onWarning: ((warning: string) => unknown) | undefined;

  constructor(options: Unchecked) {
    this.#onWarning = optionalFunction(options.onWarning, 'onWarning');
  }

  add(...warnings: string[]): void {
    for (const warning of warnings) {
      if (this.list.includes(warning)) continue;
      this.list.push(warning);
      this.#onWarning?.(warning);
    }
  }
}
