import type { Cell, Entry } from '../../../model/cell.js';
import type { NameRange, Selection } from '../../requests.js';
import type { Page } from '../protocol/results.js';
import type { Bound, Statement } from '../statement.js';
import type { KeyValues } from '../tables/keys.js';
import type { CellAddress } from './cell-address.js';
import type { PartitionReader } from './partition-reader.js';

/** The statements that read and write a family, for one way of storing it. */
export interface TableMapping {
  read(reader: PartitionReader, superName: Buffer | undefined, selection: Selection): Promise<Entry[]>;
  /** Where a cell is written. */
  locate(key: KeyValues, superName: Buffer | undefined, name: Buffer): CellAddress;
  /** Present where one statement writes any cell, with the values that `BoundCells` binds. */
  readonly writeCell?: Statement | undefined;
  /** Where a stray may lie: a cell that was written before its name was declared. */
  locateStray?(key: KeyValues, superName: Buffer | undefined, name: Buffer): CellAddress | undefined;
  /** Present where a read gives cells that may not be stored, and says whether this name is that of one. */
  isImplied?(name: Buffer): boolean;
  /** In a super family the range is one of super columns. */
  deleteRange(key: KeyValues, range: NameRange, timestamp: bigint): Bound[];
  /** Present where a row may have cells that CQL cannot reach, and rejects if it has. It runs before `deleteRange`. */
  checkNothingHidden?(reader: PartitionReader): Promise<void>;
  /** Present where the server can count a range by itself. */
  count?(reader: PartitionReader, range: NameRange): Promise<number>;
  /** Present where each CQL row is one cell, so that one query can read many rows of the family. */
  readonly cellRows?: CellRows;
}

export interface CellRows {
  /** What to select. */
  readonly projection: string;
  /** Reads that from a page. A CQL row may have no cell. */
  readonly readCell: (page: Page) => Cell | undefined;
}

/** Every place where a cell may lie, all of which its deletion has to reach. */
export function locateCopies(mapping: TableMapping, ...cell: Parameters<TableMapping['locate']>): CellAddress[] {
  return [mapping.locate(...cell), mapping.locateStray?.(...cell) ?? []].flat();
}
