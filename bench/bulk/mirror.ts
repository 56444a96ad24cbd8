// What a mirror costs a client, and how a repair grows with its data. Both go from Cassandra 3.11 to 5.0.

import { connect } from 'teledamus';
import { copy } from 'teledamus/bulk';
import { startNode } from '../../tools/cassandra/index.js';
import { startBenchmarkNode } from '../support/stage.js';
import { median } from '../support/statistics.js';
import { defineCells, fill, type Goal, generateRows, measure, printTable, type Size } from './measure.js';

const MAX_CPU_RATIO = 1.2;
const MAX_MEGABYTES = 200;
const MAX_GROWTH = 13;
/** Callers, and the writes that they make together in one round. */
const LOADS = [
  [1, 5_000],
  [64, 30_000],
] as const;

const KEYSPACE = 'bench_mirror';

interface Sides {
  readonly from: string;
  readonly to: string;
}

async function compareCpu(sides: Sides, { rounds }: Size): Promise<Goal[]> {
  const family = defineCells('Written');
  await using db = await connect(sides.from, { mirror: { to: sides.to } });
  await db.schema.createFamily(family);
  const rows: string[][] = [];
  const goals: Goal[] = [];
  for (const [callers, writes] of LOADS) {
    const take = async (task: 'mirror' | 'both') =>
      ((await measure({ ...sides, task, family: family.name, callers, writes }, writes)).cpuSeconds / writes) * 1e6;
    const pairs: [number, number][] = [];
    for (let round = 0; round < rounds; round++) pairs.push([await take('both'), await take('mirror')]);
    const ratio = median(pairs.map(([both, mirror]) => mirror / both));
    const times = [0, 1].map((at) => median(pairs.map((pair) => pair[at] as number)).toFixed(1));
    rows.push([String(callers), ...times, ratio.toFixed(2)]);
    goals.push([
      `A mirror costs at most ${MAX_CPU_RATIO} times the CPU, with ${callers} at once`,
      ratio <= MAX_CPU_RATIO,
    ]);
  }
  console.log(
    `Client CPU for one column written to thrift:// on 3.11 and cql:// on 5.0; medians of ${rounds} rounds\n`,
  );
  printTable(['Callers', 'Two clients, µs', 'A mirror, µs', 'Ratio'], rows);
  return goals;
}

async function compareRepairs(sides: Sides, { columns: large, width }: Size): Promise<Goal[]> {
  await using source = await connect(sides.from);
  await using target = await connect(sides.to);
  /** Of every ten rows, the target lacks one, and has one that the source has deleted. */
  async function repair(columns: number) {
    const family = defineCells(`Repaired${columns}`);
    const options = { consistency: 'ONE', family: family.name } as const;
    await fill(source, family, generateRows(columns / width, width));
    await copy(source, target, { ...options, create: true });
    for (let row = 0; row < columns / width; row += 10) {
      await source.columnFamily(family, { consistency: 'ONE' }).removeRow(`row-${row}`);
      const cells = Array.from({ length: width }, (_, name) => [name, 'changed'] as const);
      await source.columnFamily(family, { consistency: 'ONE' }).insert(`new-${row}`, cells);
    }
    return measure({ ...sides, task: 'repair', family: family.name }, columns / 5);
  }
  // The large size goes first, so that the small one does not meet a colder server.
  const [many, few] = [await repair(large), await repair(large / 10)];
  const growth = many.seconds / few.seconds;
  console.log(`One repair of rows of ${width} columns, in which a tenth is missing and a tenth is extra\n`);
  printTable(
    ['Columns', 'Repaired', 'Time', 'Peak memory'],
    [few, many].map(({ columns, seconds, megabytes }) => [
      String(columns * 5),
      String(columns),
      `${seconds.toFixed(1)} s`,
      `${Math.round(megabytes)} MB`,
    ]),
  );
  return [
    [`A repair stays under ${MAX_MEGABYTES} MB`, many.megabytes < MAX_MEGABYTES],
    [
      `It takes ten times the data in at most ${MAX_GROWTH} times the time (${growth.toFixed(1)}×)`,
      growth <= MAX_GROWTH,
    ],
  ];
}

async function withSides(size: Size, work: (sides: Sides, size: Size) => Promise<Goal[]>): Promise<Goal[]> {
  const nodes = await Promise.all([
    startBenchmarkNode(),
    startNode({ version: '5.0', javaOptions: ['-XX:TieredStopAtLevel=4'] }),
  ]);
  await using old = nodes[0];
  await using modern = nodes[1];
  const sides = { from: old.thriftUrl(KEYSPACE), to: modern.cqlUrl(KEYSPACE) };
  await (await connect(sides.from, { createKeyspace: { replication: 1 }, mirror: { to: sides.to } })).close();
  return await work(sides, size);
}

export const measureMirror = (size: Size) => withSides(size, compareCpu);
export const measureRepair = (size: Size) => withSides(size, compareRepairs);
