// Imports the same rows from CSV and from JSON Lines, through the command.

import { randomBytes } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { connect, defineFamily, types } from 'teledamus';
import { exportRows } from 'teledamus/bulk';
import { temporaryDirectory } from '../../tools/process/ownership.js';
import { startBenchmarkNode } from '../support/stage.js';
import { median } from '../support/statistics.js';
import { type Goal, type Measurement, measure, printTable, type Size } from './measure.js';

const MAX_MEGABYTES = 200;
const MIN_RATIO = 0.7;

const columns = { name: types.utf8, age: types.int, total: types.double, seen: types.timestamp };
const WIDTH = Object.keys(columns).length;
const People = defineFamily('People', { key: types.utf8, name: types.utf8, columns, declareColumns: true });

function* generateCsv(lines: number): Generator<string> {
  yield 'id,name,age,total,seen\n';
  for (let line = 0; line < lines; line++) {
    const name = `"${randomBytes(6).toString('hex')}, ${randomBytes(4).toString('hex')}"`;
    yield `person-${line},${name},${line % 100},${line / 4},${new Date(1.7e12 + line * 61_001).toISOString()}\n`;
  }
}

export async function measureCsv({ columns: lines, rounds }: Size): Promise<Goal[]> {
  await using node = await startBenchmarkNode();
  const from = node.thriftUrl('bench_csv');
  await using db = await connect(from, { createKeyspace: { replication: 1 } });
  const folder = temporaryDirectory('bench-csv');
  const [csv, jsonl] = [join(folder, 'people.csv'), join(folder, 'people.jsonl')];
  const measureImport = async (args: readonly string[]) => {
    await db.schema.createFamily(People);
    return measure({ task: 'import', from, family: People.name, args }, lines * WIDTH);
  };

  // The first import warms the server up, and gives the rows for the other file.
  await pipeline(generateCsv(lines), createWriteStream(csv));
  const csvArgs = [csv, '--key', 'id'];
  await measureImport(csvArgs);
  await pipeline(exportRows(db, { consistency: 'ONE' }), createWriteStream(jsonl));
  const formats = [
    { title: 'CSV', args: csvArgs, taken: [] as Measurement[] },
    // Nothing is read back from a CSV file either.
    { title: 'JSON Lines', args: [jsonl, '--read-back', 'none'], taken: [] as Measurement[] },
  ];
  for (let round = 0; round < rounds; round++) {
    for (const { args, taken } of formats) {
      await db.schema.dropFamily(People);
      taken.push(await measureImport(args));
    }
  }

  const results = formats.map(({ title, taken }) => ({
    title,
    seconds: median(taken.map((each) => each.seconds)),
    cpuSeconds: median(taken.map((each) => each.cpuSeconds)),
    megabytes: Math.max(...taken.map((each) => each.megabytes)),
  }));
  console.log(`One Cassandra 3.11 node. ${lines} lines of a key and ${WIDTH} columns; medians of ${rounds} rounds\n`);
  printTable(
    ['Import of', 'Time', 'CPU time', 'Lines a second', 'Peak memory'],
    results.map(({ title, seconds, cpuSeconds, megabytes }) => {
      const times = [`${seconds.toFixed(2)} s`, `${cpuSeconds.toFixed(2)} s`];
      return [title, ...times, String(Math.round(lines / seconds)), `${Math.ceil(megabytes)} MB`];
    }),
  );
  const ratio = results[1]!.seconds / results[0]!.seconds;
  return [
    [`A CSV import in under ${MAX_MEGABYTES} MB`, results[0]!.megabytes < MAX_MEGABYTES],
    [`CSV at ${MIN_RATIO} times the rate of JSON Lines or better (${ratio.toFixed(2)}×)`, ratio >= MIN_RATIO],
  ];
}
