// Decides how a row is written, where the source hides some of its times or the target holds a part of it already.

import { type Element, haveSameValue, splitElements } from './elements.js';
import { findCell, findNewest, hidesTimes, listTimes, type TableCell, type TableRow, type Times } from './rows.js';
import type { TableLayout } from './schema.js';
import { groupByTimes, isAlive, type Stamp, type Write, WriteBuilder } from './writes.js';

export interface RowPlan {
  /** In any order. */
  readonly writes: Write[];
  /** Each in its own order. */
  readonly sequences: Write[][];
  /** Columns that are written, or that the target has already. */
  columns: number;
  expired: number;
  /** Collections that differ in the target, and may be newer there. */
  kept: number;
}

type TimedElement = Element & Stamp;

/** For what shows no timestamp at all. Whatever else is written to the target, or deleted there, wins over it. */
export const EARLIEST = 1n;
/** Each run that replaces a collection with hidden times raises its timestamp by one. So many are taken for such runs. */
const MAX_RAISES = 1_000n;

export const createRowPlan = (): RowPlan => ({ writes: [], sequences: [], columns: 0, expired: 0, kept: 0 });

/** Appending to a list twice makes it longer, and without times nothing says which of two values is the later. */
export const needsTarget = (cell: TableCell): boolean => hidesTimes(cell) || cell.column.type.shape.kind === 'list';

export class RowPlanner {
  readonly builder: WriteBuilder;
  readonly #source: TableLayout;
  readonly #overwrites: boolean;

  /** With `overwrites`, the rows are known to be newer than all that the target holds. */
  constructor(source: TableLayout, target: TableLayout, overwrites: boolean) {
    this.builder = new WriteBuilder(target);
    this.#source = source;
    this.#overwrites = overwrites;
  }

  /** Adds a row to a plan. `held` is the target's row, which is needed only if some cell `needsTarget`. */
  add(plan: RowPlan, row: TableRow, held: TableRow | undefined): void {
    const { key, cells } = row;
    const whole = cells.filter(({ column }) => !column.hasElements);
    const alive = whole.filter(isAlive) as (TableCell & Stamp)[];
    plan.columns += alive.length;
    plan.expired += whole.length - alive.length;
    const stamps = cells.length === 0 ? [this.#guessTimes(row)] : [];
    for (const cell of cells) {
      if (cell.column.hasElements)
        stamps.push(...this.#addCollection(plan, row, cell, findCell(held, cell.column.name)));
    }
    // No server shows when a row itself was inserted. Its oldest cell is the likeliest to have come with it.
    const [oldest, ...others] = groupByTimes(alive).sort(([a], [b]) => Number(a.timestamp - b.timestamp));
    if (oldest) plan.writes.push(this.builder.insert(key, oldest, oldest[0]));
    else if (stamps[0] && key.length === this.#source.key.length)
      plan.writes.push(this.builder.insert(key, [], stamps[0]));
    for (const group of others) plan.writes.push(this.builder.update(key, group, group[0]));
  }

  /** The times for what the source hides: the row's newest timestamp, and no expiry unless the table has a default TTL. */
  #guessTimes({ cells, timestamp }: TableRow): Stamp {
    const { defaultTtl } = this.#source;
    const lasts = defaultTtl === 0 || cells.flatMap(listTimes).some(({ expiresAt }) => expiresAt === undefined);
    const latest = cells.flatMap(listTimes).reduce((max, { expiresAt = 0 }) => Math.max(max, expiresAt), 0);
    const expiresAt = lasts ? undefined : Math.max(latest, Math.floor(Date.now() / 1000 + defaultTtl) * 1000);
    return { timestamp: timestamp ?? findNewest(cells) ?? EARLIEST, expiresAt };
  }

  /** Gives the times of one element that is written, if any is. */
  #addCollection(plan: RowPlan, row: TableRow, cell: TableCell, held: TableCell | undefined): Stamp[] {
    const { column } = cell;
    const guess = hidesTimes(cell) ? this.#guessTimes(row) : undefined;
    const newest = guess?.timestamp ?? findNewest([cell]) ?? EARLIEST;
    const writes: Write[] = [];
    let times = guess;
    if (held && needsTarget(cell)) {
      const heldAt = findNewest([held]) ?? (this.#overwrites ? newest - 1n : undefined);
      const isSame = haveSameValue(column, cell.value, held.value);
      const mayBeNewer = heldAt === undefined || heldAt > newest + (guess ? MAX_RAISES : 0n);
      if (mayBeNewer || (isSame && (guess || haveSameTimestamps(cell, held)))) {
        plan[isSame ? 'columns' : 'kept']++;
        return [];
      }
      writes.push(
        guess ? this.builder.deleteColumn(row.key, column, heldAt) : this.builder.emptyList(row.key, held, heldAt),
      );
      if (guess && heldAt >= newest) times = { ...guess, timestamp: heldAt + 1n };
    }
    const elements = splitElements(column, cell.value)
      .map((element, at) => ({ ...element, ...(times ?? cell.elements?.[at]) }) as TimedElement)
      .filter(isAlive);
    plan[elements.length > 0 ? 'columns' : 'expired']++;
    const isList = column.type.shape.kind === 'list';
    for (const group of groupByTimes(elements, isList))
      writes.push(this.builder.addElements(row.key, column, group, group[0]));
    if (isList && writes.length > 1) plan.sequences.push(writes);
    else for (const write of writes) plan.writes.push(write);
    return elements.slice(0, 1);
  }
}

function haveSameTimestamps({ elements = [] }: TableCell, other: TableCell): boolean {
  return elements.every(({ timestamp }: Times, at) => timestamp === other.elements?.[at]?.timestamp);
}
