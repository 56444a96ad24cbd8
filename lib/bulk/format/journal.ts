// How an export tells where it stands, so that another run can go on from there.

import type { ScanCheckpoint } from '../scan/checkpoint.js';

/** Where an export stands after some whole lines. */
export interface ExportPlace {
  /** A hash of the families' names and types, in their order. */
  readonly schema: string;
  /** How many families are complete. */
  readonly finished: number;
  /** How far the next one has come, and the counts for its end record. */
  readonly begun?: { readonly scan: ScanCheckpoint; readonly rows: number; readonly columns: number } | undefined;
}

/** Lets an export go on from an earlier one's place, and hears of its own. */
export interface ExportJournal {
  readonly earlier: ExportPlace | undefined;
  /** Called whenever the text that has been taken so far ends at a place. */
  onPlace(getPlace: () => ExportPlace): Promise<void>;
}

/** The same for one family or table. */
export interface FamilyJournal {
  readonly earlier: ExportPlace['begun'];
  onPlace(getBegun: () => ExportPlace['begun']): Promise<void> | undefined;
}
