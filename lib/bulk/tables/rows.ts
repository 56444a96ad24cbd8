// The rows of a CQL table as bytes: what is copied, compared and exported.

import { toMapKey } from '../../bytes/bytes-map.js';
import { joinComposite } from '../../cassandra/type-parts.js';
import { quote } from '../../errors/wording.js';
import { bytesToJson, type Json } from '../common/json.js';
import type { Warnings } from '../common/report.js';
import type { TableColumn, TableLayout } from './schema.js';

/** When something was written, and when it expires, in milliseconds since 1970. */
export interface Times {
  readonly timestamp: bigint | undefined;
  readonly expiresAt: number | undefined;
}

/** A column of a row that is not null. A counter has no times, nor has a column with elements. */
export interface TableCell extends Times {
  readonly column: TableColumn;
  readonly value: Buffer;
  /** The times of each element, or of each field that is not null, if the server reveals them. */
  readonly elements?: readonly Times[] | undefined;
}

/** A row. The static columns of a partition are a row of their own, whose key is just the partition key. */
export interface TableRow {
  readonly key: readonly Buffer[];
  readonly cells: readonly TableCell[];
  /** The timestamp for those of its parts that have none. Only a restamped row has one. */
  readonly timestamp?: bigint | undefined;
}

export const NO_TIMES: Times = { timestamp: undefined, expiresAt: undefined };

export const hidesTimes = ({ column, elements }: TableCell): boolean => column.hasElements && elements === undefined;

export const listTimes = (cell: TableCell): readonly Times[] =>
  cell.column.hasElements ? (cell.elements ?? []) : [cell];

/** The latest timestamp in some cells, if they show any. */
export function findNewest(cells: readonly TableCell[]): bigint | undefined {
  let newest: bigint | undefined;
  for (const { timestamp } of cells.flatMap(listTimes)) {
    if (timestamp !== undefined && (newest === undefined || timestamp > newest)) newest = timestamp;
  }
  return newest;
}

export const findCell = (row: TableRow | undefined, name: string): TableCell | undefined =>
  row?.cells.find(({ column }) => column.name === name);

/** What must be added to the counters of `held` to give a row's. One that `held` lacks is listed even with 0, which creates it. */
export function listAdditions({ cells }: TableRow, held: TableRow | undefined): (readonly [TableColumn, bigint])[] {
  return cells.flatMap(({ column, value }) => {
    const [wanted, total] = [value.readBigInt64BE(), findCell(held, column.name)?.value.readBigInt64BE()];
    return wanted === total ? [] : [[column, BigInt.asIntN(64, wanted - (total ?? 0n))] as const];
  });
}

/** Returns text that identifies a key within its table. */
export const getKeyId = (key: readonly Buffer[]): string => toMapKey(joinComposite(key));

/** The partition key as the server stores and hashes it. */
export function joinPartitionKey({ partitionKey: { length } }: TableLayout, key: readonly Buffer[]): Buffer {
  return length === 1 ? (key[0] as Buffer) : joinComposite(key.slice(0, length));
}

export function countTableCells(rows: readonly TableRow[]): number {
  return rows.reduce((sum, { cells }) => sum + cells.length, 0);
}

export function measureRow({ key, cells }: TableRow): number {
  return key.reduce((sum, part) => sum + part.length, 0) + cells.reduce((sum, { value }) => sum + value.length, 0);
}

export function keyToJson(layout: TableLayout, key: readonly Buffer[]): Json[] {
  return key.map((part, at) => bytesToJson((layout.key[at] as TableColumn).type, part));
}

/** A row, for a message. */
export const describeRow = (layout: TableLayout, key: readonly Buffer[]): string =>
  `row ${quote(JSON.stringify(keyToJson(layout, key)))}`;

/** Says what the server has not revealed of these rows. */
export function warnOfHiddenTimes({ name }: TableLayout, rows: readonly TableRow[], warnings: Warnings): void {
  if (rows.some(({ cells }) => cells.length === 0))
    warnings.add(`${quote(name)}: some rows have only a key, and no server reveals their timestamps or expiry`);
  if (rows.some(({ cells }) => cells.some(hidesTimes))) {
    warnings.add(
      `${quote(name)}: before 5.0, Cassandra does not reveal the timestamps or expiry of collections and user types ` +
        'that are not frozen, so only their values are known',
    );
  }
}
