// What it means for a row to differ between two tables.

import { type Difference, isExpiring } from '../transfer/differences.js';
import { haveSameElements, haveSameValue, splitElements } from './elements.js';
import { findCell, hidesTimes, keyToJson, listTimes, type TableCell, type TableRow, type Times } from './rows.js';
import type { TableLayout } from './schema.js';

type Kind = Difference['kind'];

/** What two sides hold under one key. */
export interface RowPair {
  readonly key: readonly Buffer[];
  readonly source: TableRow | undefined;
  readonly target: TableRow | undefined;
}

/** Whether all of a cell is so near its expiry that it may be gone from the other side. */
const isVanishing = (cell: TableCell): boolean => !hidesTimes(cell) && listTimes(cell).every(isExpiring);

function compareTimes(source: Times, target: Times | undefined, tolerance: number): Kind | undefined {
  // A counter has none, and an edited export may lack one.
  if (source.timestamp === undefined || target?.timestamp === undefined) return undefined;
  if (source.timestamp !== target.timestamp) return 'timestamp';
  if (source.expiresAt === target.expiresAt) return undefined;
  return Math.abs((source.expiresAt ?? NaN) - (target.expiresAt ?? NaN)) <= tolerance ? undefined : 'expiry';
}

/** The elements of a cell that are not about to expire. */
function listLasting(cell: TableCell) {
  const elements = splitElements(cell.column, cell.value);
  return elements
    .map((element, at) => ({ ...element, ...(cell.elements?.[at] as Times) }))
    .filter((each) => !isExpiring(each));
}

function compareCells(source: TableCell, target: TableCell, tolerance: number): Kind | undefined {
  const isSame = haveSameValue(source.column, source.value, target.value);
  if (hidesTimes(source) || hidesTimes(target)) return isSame ? undefined : 'value';
  let [ours, theirs] = [listTimes(source), listTimes(target)];
  if (!isSame) {
    if (!source.column.hasElements) return 'value';
    const [a, b] = [listLasting(source), listLasting(target)];
    if (!haveSameElements(a, b)) return 'value';
    [ours, theirs] = [a, b];
  }
  return ours.map((times, at) => compareTimes(times, theirs[at], tolerance)).find((kind) => kind !== undefined);
}

/** A row that one side lacks is one difference, without a column. `tolerance` is in milliseconds. */
export function compareRows(layout: TableLayout, { key, source, target }: RowPair, tolerance: number): Difference[] {
  const describe = (kind: Kind, column?: string): Difference => ({
    family: layout.name,
    kind,
    key: keyToJson(layout, key),
    ...(column !== undefined && { column }),
  });
  if (source === undefined || target === undefined) {
    const only = source ?? target;
    const isGoing = only === undefined || (only.cells.length > 0 && only.cells.every(isVanishing));
    return isGoing ? [] : [describe(source ? 'missing' : 'extra')];
  }
  const differences: Difference[] = [];
  for (const cell of source.cells) {
    const other = findCell(target, cell.column.name);
    const kind = other ? compareCells(cell, other, tolerance) : isVanishing(cell) ? undefined : 'missing';
    if (kind) differences.push(describe(kind, cell.column.name));
  }
  for (const cell of target.cells) {
    if (!findCell(source, cell.column.name) && !isVanishing(cell))
      differences.push(describe('extra', cell.column.name));
  }
  return differences;
}
