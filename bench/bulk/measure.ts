// What the parts of the bulk benchmark share.

import { randomBytes } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { type Client, defineFamily, types } from 'teledamus';
import { bulkWrite, type RowInput } from 'teledamus/bulk';
import { run } from '../../tools/process/run.js';
import { table } from '../report/markdown.js';

const WORKER = fileURLToPath(new URL('worker.mjs', import.meta.url));

/** One task for `worker.mjs`. */
export interface Job {
  readonly task:
    | 'driver'
    | 'driverCopy'
    | 'scan'
    | 'export'
    | 'import'
    | 'copy'
    | 'verify'
    | 'repair'
    | 'mirror'
    | 'both'
    | 'upload'
    | 'download';
  readonly from: string;
  readonly to?: string | undefined;
  readonly family: string;
  readonly consistency?: 'ONE' | 'QUORUM';
  /** For `mirror` and `both`: so many callers make so many writes together. `driverCopy` has as many callers. */
  readonly callers?: number;
  readonly writes?: number;
  /** For `upload` and `download`: the object's size, which they report in place of columns. */
  readonly mebibytes?: number;
  /** For `import`: the command's file and flags. */
  readonly args?: readonly string[];
  /** cassandra-driver's options. */
  readonly driver?: object;
}

export interface Measurement {
  readonly columns: number;
  readonly seconds: number;
  readonly cpuSeconds: number;
  /** The process's peak resident memory. */
  readonly megabytes: number;
}

/** A target, and whether it was met. */
export type Goal = readonly [description: string, isMet: boolean];

export interface Size {
  readonly columns: number;
  /** Columns in a row. */
  readonly width: number;
  readonly rounds: number;
}

/** Runs a job in a process of its own, and checks that it saw all columns. */
export async function measure(job: Job, columns: number, nodeOptions: readonly string[] = []): Promise<Measurement> {
  const measured = JSON.parse(
    await run(process.execPath, [...nodeOptions, WORKER, JSON.stringify(job)]),
  ) as Measurement;
  if (measured.columns !== columns) throw new Error(`${job.task} saw ${measured.columns} columns of ${columns}`);
  return measured;
}

export const defineCells = (name: string) =>
  defineFamily(name, { key: types.utf8, name: types.int, value: types.utf8 });

type Cells = ReturnType<typeof defineCells>;

/** Creates a family and writes these rows to every replica. */
export async function fill(db: Client, family: Cells, rows: Iterable<RowInput<Cells>>): Promise<void> {
  await db.schema.createFamily(family);
  const { failures } = await bulkWrite(db, family, rows, { consistency: 'ALL', concurrency: 2 });
  if (failures[0]) throw failures[0].error;
}

/** Rows of random text, which the server cannot compress away. */
export function* generateRows(rows: number, width: number, valueBytes = 32): Generator<RowInput<Cells>> {
  const makeValue = () => randomBytes(valueBytes / 2).toString('hex');
  for (let row = 0; row < rows; row++) {
    yield [`row-${row}`, Array.from({ length: width }, (_, name) => [name, makeValue()] as const)];
  }
}

export function printTable(headings: readonly string[], rows: readonly (readonly string[])[]): void {
  console.log(`${table(headings, rows)}\n`);
}
