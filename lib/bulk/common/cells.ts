// Rows as bytes: what is copied, compared and exported.

import { toMapKey } from '../../bytes/bytes-map.js';
import type { Column, Row } from '../../index.js';

/** A column, or a sub-column with its super column's name. A counter's value is its eight bytes. */
export interface Cell {
  readonly superName: Buffer | undefined;
  readonly name: Buffer;
  readonly value: Buffer;
  readonly timestamp: bigint | undefined;
  /** Milliseconds since 1970. */
  expiresAt: number | undefined;
  /** Seconds. In a cell that was read, it stays only while the server has not confirmed `expiresAt`. */
  ttl: number | undefined;
}

/** A row, or some neighbouring columns of a wide one. */
export interface Piece {
  readonly key: Buffer;
  readonly cells: readonly Cell[];
  /** Whether an earlier piece began this row. */
  readonly continued: boolean;
}

/** What a cell costs in a request besides its bytes. */
const CELL_OVERHEAD = 32;

export function measureCell({ superName, name, value }: Cell): number {
  return (superName?.length ?? 0) + name.length + value.length + CELL_OVERHEAD;
}

/** Returns text that identifies a cell within its row. */
export function getCellId({ superName, name }: Cell): string {
  return superName === undefined ? toMapKey(name) : `${superName.length}:${toMapKey(superName)}${toMapKey(name)}`;
}

function toCell(column: Column, superName: Buffer | undefined): Cell {
  const { rawName: name, rawValue: value, timestamp, ttl } = column;
  return { superName, name, value, timestamp, expiresAt: column.expiresAt?.getTime(), ttl };
}

/** The same cell in buffers of its own, which keep no reply in memory. */
export function copyCell({ superName, name, value, timestamp, expiresAt, ttl }: Cell): Cell {
  const [ownName, ownValue] = [Buffer.from(name), Buffer.from(value)];
  return { superName: superName && Buffer.from(superName), name: ownName, value: ownValue, timestamp, expiresAt, ttl };
}

export function toCells(row: Row, isSuper: boolean): Cell[] {
  const cells: Cell[] = [];
  for (const column of row) {
    if (isSuper) for (const sub of column.value as Row) cells.push(toCell(sub, column.rawName));
    else cells.push(toCell(column, undefined));
  }
  return cells;
}

/** Groups adjacent items that have the same id. */
export function groupAdjacent<Item>(items: readonly Item[], getId: (item: Item) => string | undefined): Item[][] {
  const runs: Item[][] = [];
  let last: string | undefined;
  for (const item of items) {
    const text = getId(item);
    if (runs.length === 0 || text !== last) runs.push([]);
    runs.at(-1)?.push(item);
    last = text;
  }
  return runs;
}

/** One piece for each key, and in it the last value of each column. */
export function mergePieces(batch: readonly Piece[]): Piece[] {
  const rows = new Map<string, { key: Buffer; cells: Map<string, Cell> }>();
  for (const { key, cells } of batch) {
    const row = rows.get(toMapKey(key)) ?? { key, cells: new Map<string, Cell>() };
    rows.set(toMapKey(key), row);
    for (const cell of cells) row.cells.set(getCellId(cell), cell);
  }
  return Array.from(rows.values(), ({ key, cells }) => ({ key, cells: [...cells.values()], continued: false }));
}

export function countRows(pieces: readonly Piece[]): number {
  return pieces.reduce((sum, { continued }) => sum + (continued ? 0 : 1), 0);
}

export function countBytes(pieces: readonly Piece[]): number {
  let bytes = 0;
  for (const { key, cells } of pieces) {
    bytes += key.length;
    for (const cell of cells) bytes += measureCell(cell);
  }
  return bytes;
}

export function countCells(pieces: readonly Piece[]): number {
  return pieces.reduce((sum, { cells }) => sum + cells.length, 0);
}
