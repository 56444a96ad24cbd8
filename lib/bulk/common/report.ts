/** How far the work on one family has come. */
export interface Progress {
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
  readonly family: string;
  readonly rows: number;
  readonly columns: number;
}

/** What a piece of bulk work has done, once it ends. */
export interface Report<Each = FamilyReport> {
  readonly families: readonly Each[];
  /** What did not go as a user would assume, as sentences. */
  readonly warnings: readonly string[];
}
