// Prints a wide row as a table and as JSON, and compares the CPU time.

import { PassThrough, Readable, Writable } from 'node:stream';
import { connect } from 'teledamus';
import { run } from '../../lib/cli/run.js';
import { median } from '../support/statistics.js';
import { defineCells, fill, type Goal, printTable, type Size } from './measure.js';

const URL = 'memory://bench-table/Shop';
const MAX_RATIO = 2;
/** A round is so short that one collection of garbage can double it. */
const ROUNDS_FACTOR = 3;

const CASES = [
  { title: 'ASCII', family: 'Ascii', text: 'a value of some thirty bytes' },
  { title: 'Japanese and emoji', family: 'Wide', text: '東京都の倉庫から発送 📦' },
  { title: 'Hindi, with combining marks', family: 'Marks', text: 'दिल्ली के गोदाम से भेजा' },
  { title: 'Long enough to be cut', family: 'Long', text: 'a value that goes on '.repeat(10) },
];

const OUTPUTS = [
  { flag: '--json', isTTY: false },
  { flag: '--table', isTTY: false },
  { flag: '--table', isTTY: true },
];

/** The CPU seconds of one `get`. Its output is encoded as a real stream would, and thrown away. */
async function measureGet(family: string, columns: number, { flag, isTTY }: (typeof OUTPUTS)[number]): Promise<number> {
  let bytes = 0;
  const sink = new Writable({
    write(chunk: Buffer, _encoding, done) {
      bytes += chunk.length;
      done();
    },
  });
  const stdout = Object.assign(sink, { isTTY, columns: 120, hasColors: () => true });
  const stderr = new PassThrough();
  const { signal } = new AbortController();
  const environment = { stdin: () => Readable.from([]), stdout, stderr, env: {}, signal };
  const before = process.cpuUsage();
  const status = await run(['get', URL, family, 'row', flag, '--columns', 'all', '--quiet'], environment);
  const { user, system } = process.cpuUsage(before);
  if (status !== 0 || bytes < 40 * columns) throw new Error(`get ${flag} printed ${bytes} bytes: ${stderr.read()}`);
  return (user + system) / 1e6;
}

export async function measureTable(size: Size): Promise<Goal[]> {
  const [columns, rounds] = [size.columns / 10, size.rounds * ROUNDS_FACTOR];
  await using db = await connect(URL);
  const lines: string[][] = [];
  let worst = 0;

  for (const { title, family, text } of CASES) {
    const cells = Array.from({ length: columns }, (_, name) => [name, `${text} ${name}`] as const);
    await fill(db, defineCells(family), [['row', cells]]);
    const samples = OUTPUTS.map((): number[] => []);
    for (let round = 0; round < rounds; round++) {
      for (const [at, output] of OUTPUTS.entries()) samples[at]!.push(await measureGet(family, columns, output));
    }
    const [json, ...tables] = samples.map(median) as [number, ...number[]];
    worst = Math.max(worst, ...tables.map((seconds) => seconds / json));
    const ratios = tables.map((seconds) => `${seconds.toFixed(2)} s, ${(seconds / json).toFixed(2)}×`);
    lines.push([title, `${json.toFixed(2)} s`, ...ratios]);
    await db.schema.dropFamily(family);
  }

  console.log(`The CPU time of \`get\` for a row of ${columns} columns in memory://; medians of ${rounds} rounds\n`);
  printTable(['Values', 'JSON', 'Table to a pipe', 'Table on a terminal'], lines);
  return [[`A table in at most twice the CPU time of JSON (${worst.toFixed(2)}×)`, worst <= MAX_RATIO]];
}
