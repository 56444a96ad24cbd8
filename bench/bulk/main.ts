// Scans, exports and copies a table at two sizes, beside cassandra-driver paging it. It fails if a goal is missed.

import { randomBytes } from 'node:crypto';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { connect, defineFamily, types } from 'teledamus';
import { bulkWrite, type RowInput } from 'teledamus/bulk';
import { run } from '../../tools/process/run.js';
import { startBenchmarkNode } from '../support/stage.js';

const MAX_MEGABYTES = 200;
/** Ten times the data may take this many times as long, and still count as linear. */
const MAX_GROWTH = 13;
const TASKS = ['driver', 'scan', 'export', 'copy'] as const;
const WORKER = fileURLToPath(new URL('worker.mjs', import.meta.url));

type Task = (typeof TASKS)[number];

interface Measurement {
  readonly columns: number;
  readonly seconds: number;
  readonly megabytes: number;
}

const { values } = parseArgs({
  options: {
    columns: { type: 'string', default: '1000000' },
    width: { type: 'string', default: '100' },
    rounds: { type: 'string', default: '3' },
  },
});
const [large, width, rounds] = [Number(values.columns), Number(values.width), Number(values.rounds)];
const small = large / 10;
if (![small / width, width, rounds].every((each) => Number.isInteger(each) && each > 0)) {
  throw new Error('--columns must be a multiple of ten times --width, and --rounds a whole number');
}

const familyOf = (columns: number) =>
  defineFamily(`Cells${columns}`, { key: types.utf8, name: types.int, value: types.utf8 });

function* rowsOf(columns: number): Generator<RowInput<ReturnType<typeof familyOf>>> {
  for (let row = 0; row < columns / width; row++) {
    yield [`row-${row}`, Array.from({ length: width }, (_, name) => [name, randomBytes(16).toString('hex')] as const)];
  }
}

await using node = await startBenchmarkNode();
const keyspace = 'bench_bulk';
const [from, to] = [node.thriftUrl(keyspace), node.thriftUrl(`${keyspace}_copy`)];
const driver = { contactPoints: [`${node.host}:${node.cqlPort}`], localDataCenter: 'datacenter1', keyspace };
await using source = await connect(from, { createKeyspace: { replication: 1 } });
await using target = await connect(to, { createKeyspace: { replication: 1 } });

async function measure(task: Task, columns: number): Promise<Measurement> {
  const family = familyOf(columns);
  if (task === 'copy') await target.schema.createFamily(family);
  const job = { task, from, to: task === 'copy' ? to : undefined, family: family.name, driver };
  const measured = JSON.parse(await run(process.execPath, [WORKER, JSON.stringify(job)])) as Measurement;
  if (measured.columns !== columns) throw new Error(`${task} saw ${measured.columns} columns of ${columns}`);
  if (task === 'copy') await target.schema.dropFamily(family);
  return measured;
}

/** The median time and the highest peak of memory, over rounds in which the tasks take turns. */
async function measureAll(columns: number): Promise<Record<Task, Measurement>> {
  await source.schema.createFamily(familyOf(columns));
  const { failures } = await bulkWrite(source, familyOf(columns), rowsOf(columns), { consistency: 'ONE' });
  if (failures[0]) throw failures[0].error;
  // Both ways of reading warm the server up before either is timed.
  for (const task of ['driver', 'scan'] as const) await measure(task, columns);
  const taken = new Map<Task, Measurement[]>(TASKS.map((task) => [task, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [task, measurements] of taken) measurements.push(await measure(task, columns));
  }
  const summaries = Array.from(taken, ([task, measurements]) => {
    const seconds = measurements.map((each) => each.seconds).sort((a, b) => a - b)[rounds >> 1];
    return [task, { columns, seconds, megabytes: Math.max(...measurements.map((each) => each.megabytes)) }];
  });
  return Object.fromEntries(summaries) as Record<Task, Measurement>;
}

function report(few: Record<Task, Measurement>, many: Record<Task, Measurement>): void {
  const growthOf = (task: Task) => many[task].seconds / few[task].seconds;
  console.log(
    `Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}; one Cassandra 3.11 node on this machine`,
  );
  console.log(`Rows of ${width} columns with 32-byte values; medians of ${rounds} rounds\n`);
  console.log(`| Task | ${small} columns | ${large} columns | Growth | Columns a second | Peak memory |`);
  console.log('|---|---|---|---|---|---|');
  for (const task of TASKS) {
    const { seconds, megabytes } = many[task];
    const cells = [`${few[task].seconds.toFixed(2)} s`, `${seconds.toFixed(2)} s`, `${growthOf(task).toFixed(1)}×`];
    console.log(`| ${[task, ...cells, Math.round(large / seconds), `${Math.round(megabytes)} MB`].join(' | ')} |`);
  }
  const ours = TASKS.filter((task) => task !== 'driver');
  const lead = many.driver.seconds / many.scan.seconds;
  const goals = [
    [`Under ${MAX_MEGABYTES} MB`, ours.every((task) => many[task].megabytes < MAX_MEGABYTES)],
    [`Ten times the data in at most ${MAX_GROWTH} times the time`, ours.every((task) => growthOf(task) <= MAX_GROWTH)],
    [`The scan at least as fast as cassandra-driver (${lead.toFixed(2)}×)`, lead >= 1],
  ] as const;
  console.log(`\n${goals.map(([goal, isMet]) => `${goal}: ${isMet ? 'met' : 'MISSED'}`).join('\n')}`);
  if (goals.some(([, isMet]) => !isMet)) process.exitCode = 1;
}

// The large size goes first, so that the small one does not meet a colder server.
const many = await measureAll(large);
report(await measureAll(small), many);
