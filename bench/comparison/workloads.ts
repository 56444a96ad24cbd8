import type { Caller } from './contender.js';
import { type DataKind, digestOf, narrowRows, type RowData, rowsOf, wideRow } from './data.js';

/** One of the operations that a workload goes round. */
export interface Operation {
  run(caller: Caller): Promise<unknown>;
  /** What a read must resolve. */
  readonly digest?: number;
  /** What a write must leave in the family. */
  readonly leaves?: readonly RowData[];
}

export interface Workload {
  readonly title: string;
  /** Operations that every contender runs before any is timed, however long it takes over them. */
  readonly warmUp: number;
  /** `tag` sets one contender's writes apart from another's. */
  operations(kind: DataKind, tag: string): Operation[];
}

function inHundreds(rows: readonly RowData[]): RowData[][] {
  return Array.from({ length: rows.length / 100 }, (_, index) => rows.slice(index * 100, (index + 1) * 100));
}

function readOf(row: RowData): Operation {
  const [key, { length }] = row;
  return { run: (caller) => caller.readRow(key, length), digest: digestOf([row]) };
}

export const WORKLOADS = {
  a: {
    title: 'Write one column',
    warmUp: 20_000,
    operations: (kind, tag) =>
      rowsOf(kind, 'a', 1000, 1, tag).map((row) => {
        const [name, value] = row[1][0]!;
        return { run: (caller) => caller.writeColumn(row[0], name, value), leaves: [row] };
      }),
  },
  b: { title: 'Read ten columns', warmUp: 20_000, operations: (kind) => narrowRows(kind).map(readOf) },
  c: {
    title: 'Write 100 rows of 10',
    warmUp: 300,
    operations: (kind, tag) =>
      inHundreds(rowsOf(kind, 'c', 1000, 10, tag)).map((rows) => ({
        run: (caller) => caller.writeRows(rows),
        leaves: rows,
      })),
  },
  d: {
    title: 'Read 100 rows of 10',
    warmUp: 300,
    operations: (kind) =>
      inHundreds(narrowRows(kind)).map((rows) => {
        const keys = rows.map(([key]) => key);
        return { run: (caller) => caller.readRows(keys, 10), digest: digestOf(rows) };
      }),
  },
  e: { title: 'Read 10,000 columns', warmUp: 64, operations: (kind) => [readOf(wideRow(kind))] },
} satisfies Record<string, Workload>;

export type WorkloadName = keyof typeof WORKLOADS;
