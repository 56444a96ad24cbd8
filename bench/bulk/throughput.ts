// Scans, exports and copies a table at two sizes, beside cassandra-driver paging it.

import { connect } from 'teledamus';
import { startBenchmarkNode } from '../support/stage.js';
import { median } from '../support/statistics.js';
import {
  defineCells,
  fill,
  type Goal,
  generateRows,
  type Measurement,
  measure,
  printTable,
  type Size,
} from './measure.js';

const MAX_MEGABYTES = 200;
/** Ten times the data may take this many times as long, and still count as linear. */
const MAX_GROWTH = 13;
const TASKS = ['driver', 'scan', 'export', 'copy'] as const;

type Task = (typeof TASKS)[number];
type Results = Record<Task, Omit<Measurement, 'cpuSeconds'>>;

export async function measureThroughput({ columns: large, width, rounds }: Size): Promise<Goal[]> {
  await using node = await startBenchmarkNode();
  const keyspace = 'bench_bulk';
  const [from, to] = [node.thriftUrl(keyspace), node.thriftUrl(`${keyspace}_copy`)];
  const driver = { contactPoints: [`${node.host}:${node.cqlPort}`], localDataCenter: 'datacenter1', keyspace };
  await using source = await connect(from, { createKeyspace: { replication: 1 } });
  await using target = await connect(to, { createKeyspace: { replication: 1 } });

  /** The median time and the highest peak of memory, over rounds in which the tasks take turns. */
  async function measureAll(columns: number): Promise<Results> {
    const family = defineCells(`Cells${columns}`);
    const measureOnce = async (task: Task) => {
      if (task !== 'copy') return measure({ task, from, family: family.name, driver }, columns);
      await target.schema.createFamily(family);
      const measured = await measure({ task, from, to, family: family.name }, columns);
      await target.schema.dropFamily(family);
      return measured;
    };
    await fill(source, family, generateRows(columns / width, width));
    // Both ways of reading warm the server up before either is timed.
    for (const task of ['driver', 'scan'] as const) await measureOnce(task);
    const taken = new Map<Task, Measurement[]>(TASKS.map((task) => [task, []]));
    for (let round = 0; round < rounds; round++) {
      for (const [task, measurements] of taken) measurements.push(await measureOnce(task));
    }
    const summaries = Array.from(taken, ([task, all]) => {
      const megabytes = Math.max(...all.map((each) => each.megabytes));
      return [task, { columns, seconds: median(all.map((each) => each.seconds)), megabytes }];
    });
    return Object.fromEntries(summaries) as Results;
  }

  // The large size goes first, so that the small one does not meet a colder server.
  const many = await measureAll(large);
  const few = await measureAll(large / 10);
  const growth = (task: Task) => many[task].seconds / few[task].seconds;
  console.log(`One Cassandra 3.11 node. Rows of ${width} columns with 32-byte values; medians of ${rounds} rounds\n`);
  printTable(
    ['Task', `${large / 10} columns`, `${large} columns`, 'Growth', 'Columns a second', 'Peak memory'],
    TASKS.map((task) => {
      const { seconds, megabytes } = many[task];
      const times = [`${few[task].seconds.toFixed(2)} s`, `${seconds.toFixed(2)} s`, `${growth(task).toFixed(1)}×`];
      return [task, ...times, String(Math.round(large / seconds)), `${Math.round(megabytes)} MB`];
    }),
  );
  const ours = TASKS.filter((task) => task !== 'driver');
  const lead = many.driver.seconds / many.scan.seconds;
  return [
    [`Under ${MAX_MEGABYTES} MB`, ours.every((task) => many[task].megabytes < MAX_MEGABYTES)],
    [`Ten times the data in at most ${MAX_GROWTH} times the time`, ours.every((task) => growth(task) <= MAX_GROWTH)],
    [`The scan at least as fast as cassandra-driver (${lead.toFixed(2)}×)`, lead >= 1],
  ];
}
