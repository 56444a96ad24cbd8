// From stored cells to results. Every buffer that leaves is a copy.

import { BufferCell, type Cell, type Entry } from '../../model/cell.js';
import type { Filter, KeyedEntries, Read, RowPage, RowRange } from '../requests.js';
import { OPERATOR_TESTS } from '../selections.js';
import {
  type CellRange,
  compareRingPositions,
  partitioner,
  toNameRange,
  toPosition,
  toRingPosition,
  toSliceRange,
} from './positions.js';
import type { StoredFamily } from './stored-family.js';
import { isLive, type StoredCell, type StoredRow } from './stored-row.js';

/** A page ends after passing over this many rows, so that a deadline or an abort gets its turn. */
const MAX_SKIPPED_ROWS = 10_000;

export function copyCell({ name, subName, value, timestamp, ttl, expiresAt }: StoredCell): Cell {
  return new BufferCell(Buffer.from(subName ?? name), Buffer.from(value), timestamp, ttl, expiresAt);
}

/** One read of one family, at one time. */
export class FamilyReader {
  readonly #family: StoredFamily;
  readonly #read: Read;
  readonly #now: number;
  readonly #readsSuperColumns: boolean;

  constructor(family: StoredFamily, read: Read, now: number) {
    this.#family = family;
    this.#read = read;
    this.#now = now;
    this.#readsSuperColumns = family.layout.subComparator !== undefined && read.superName === undefined;
  }

  slice(key: Buffer): Entry[] {
    return this.#readEntries(this.#family.row(key));
  }

  count(key: Buffer): number {
    return this.#select(this.#family.row(key)).length;
  }

  page({ from, to, filters, count }: RowRange): RowPage {
    const start = toRingPosition(from);
    const skipsStart = 'key' in from && !from.inclusive;
    const end = to && toRingPosition(to);
    const isPastEnd = (row: StoredRow) =>
      end && end.token !== partitioner.minToken && compareRingPositions(row, end) > 0;
    const rows: KeyedEntries[] = [];
    let skipped = 0;
    for (const row of this.#family.scanFrom(start, filters)) {
      if (skipsStart && compareRingPositions(row, start) === 0) continue;
      if (isPastEnd(row)) break;
      const entries = filters.every((filter) => this.#passes(row, filter)) ? this.#readEntries(row) : [];
      if (entries.length > 0) rows.push({ key: Buffer.from(row.key), entries });
      else skipped++;
      if (rows.length === count || skipped === MAX_SKIPPED_ROWS) return { rows, resumeAfter: Buffer.from(row.key) };
    }
    return { rows, resumeAfter: undefined };
  }

  #passes(row: StoredRow, { name, operator, value }: Filter): boolean {
    const cell = row.getLiveCell(toPosition(undefined, name), this.#now);
    return cell !== undefined && OPERATOR_TESTS[operator](this.#family.getValidator(name).compare(cell.value, value));
  }

  #readEntries(row: StoredRow | undefined): Entry[] {
    const selected = this.#select(row);
    if (row === undefined || !this.#readsSuperColumns) return selected.map(copyCell);
    return selected.map(({ name }) => {
      const cells = [...row.scanCells(toNameRange(undefined, name))];
      return { name: Buffer.from(name), columns: cells.filter((cell) => isLive(cell, this.#now)).map(copyCell) };
    });
  }

  /** The selected cells. A selected super column is represented by one of its cells. */
  #select(row: StoredRow | undefined): StoredCell[] {
    const { superName, selection } = this.#read;
    if (row === undefined) return [];
    if (selection.names) return selection.names.flatMap((name) => this.#take(row, toNameRange(superName, name), 1));
    return this.#take(row, toSliceRange(superName, selection), selection.count, selection.reversed);
  }

  #take(row: StoredRow, range: CellRange, count: number, reversed = false): StoredCell[] {
    const { comparator } = this.#family.layout;
    const taken: StoredCell[] = [];
    for (const cell of row.scanCells(range, reversed)) {
      if (!isLive(cell, this.#now)) continue;
      const last = taken.at(-1);
      if (this.#readsSuperColumns && last && comparator.compare(last.name, cell.name) === 0) continue;
      if (taken.push(cell) === count) break;
    }
    return taken;
  }
}
