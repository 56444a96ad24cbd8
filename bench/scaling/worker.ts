// The process in which one figure of scaling is taken.

import { type Client, connect, defineFamily, types } from 'teledamus';
import { serve } from '../support/serve.js';
import { cpuTime, median } from '../support/statistics.js';

const Large = defineFamily('large', { key: types.bytes, name: types.bytes, value: types.bytes });
const Many = defineFamily('many', Large.types);
const VALUE = Buffer.alloc(32, 'v');
const LOAD_SIZE = 10_000;
const ROUNDS = 5;

let db: Client;

const nameOf = (index: number) => Buffer.from(String(index).padStart(8, '0'));
const columnsFrom = (start: number, length: number) =>
  Array.from({ length }, (_, index) => [nameOf(start + index), VALUE] as const);
const open = (family: typeof Large) => db.columnFamily(family, { consistency: 'ONE' });

function check(found: number, expected: number): void {
  if (found !== expected) throw new Error(`Expected ${expected}, found ${found}`);
}

/** Microseconds of CPU for one column, at each size. Every size handles as many columns in a round. */
async function perColumn(sizes: readonly number[], prepare: (size: number) => () => Promise<void>) {
  const columns = 2 * Math.max(...sizes);
  const runs = sizes.map((size) => ({ size, work: prepare(size), samples: [] as number[] }));
  for (let round = -1; round < ROUNDS; round++) {
    for (const { size, work, samples } of runs) {
      const before = cpuTime();
      for (let done = 0; done < columns; done += size) await work();
      if (round >= 0) samples.push((cpuTime() - before) / columns);
    }
  }
  return runs.map(({ samples }) => median(samples));
}

/** The most bytes in use during each of some equal stretches, garbage included. Buffers count as well. */
async function peaks<Item>(
  items: AsyncIterable<Item>,
  total: number,
  stretches: number,
  bytesOf: (item: Item) => number,
) {
  const highest = Array.from({ length: stretches }, () => 0);
  let count = 0;
  for await (const item of items) {
    check(bytesOf(item), 8 + VALUE.length);
    if (count++ % 1000 !== 0) continue;
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    const stretch = Math.floor((count * stretches) / total);
    highest[stretch] = Math.max(highest[stretch]!, heapUsed + arrayBuffers);
  }
  check(count, total);
  return highest;
}

const commands = {
  async open(url: string) {
    db = await connect(url);
    for (const family of [Large, Many]) await db.schema.createFamily(family, { ifNotExists: true });
  },

  batches: (sizes: readonly number[]) =>
    perColumn(sizes, (size) => {
      const columns = columnsFrom(0, size);
      return () => db.mutator().writeColumns(Large, `${size}`, columns).execute('ONE');
    }),

  /** Of the rows that `batches` wrote. */
  reads: (sizes: readonly number[]) =>
    perColumn(sizes, (size) => async () => {
      let bytes = 0;
      for (const { name, value } of await open(Large).get(`${size}`)) bytes += name.length + value.length;
      check(bytes, size * (8 + VALUE.length));
    }),

  /** Writes one row of so many columns, and so many rows of one. */
  async load(total: number) {
    const column = columnsFrom(0, 1);
    for (let start = 0; start < total; start += LOAD_SIZE) {
      const columns = columnsFrom(start, LOAD_SIZE);
      await Promise.all([
        open(Large).insert('widest', columns),
        open(Many).batchInsert(columns.map(([key]) => [key, column] as const)),
      ]);
    }
  },

  iterate: (total: number, stretches: number) =>
    peaks(open(Large).iterate('widest'), total, stretches, ({ name, value }) => name.length + value.length),

  scan: (total: number, stretches: number) =>
    peaks(open(Many).getRange(), total, stretches, (row) => row.key.length + row.values()[0]!.length),
};

export type ScalingCommands = typeof commands;

serve(commands);
