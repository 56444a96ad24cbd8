// Client CPU of mapping 10,000 objects, against reading the same rows without the mapper. Exits 1 above the target.
import { randomBytes } from 'node:crypto';
import { cpus } from 'node:os';
import { sharedNode } from '../../tools/cassandra/index.js';
import { type Comparison, comparisonsOn, OBJECTS, teledamus } from './comparisons.js';

const TARGET = 1.5;
const WARM_UP_ROUNDS = 5;
const ROUNDS = 21;

const median = (values: readonly number[]) => values.toSorted((a, b) => a - b)[values.length >> 1]!;

/** Milliseconds of this process's CPU, the garbage collector's threads included. */
async function cpuOf(read: () => Promise<readonly unknown[]>): Promise<number> {
  const start = process.cpuUsage();
  const { length } = await read();
  const { user, system } = process.cpuUsage(start);
  if (length !== OBJECTS) throw new Error(`Expected ${OBJECTS} results, got ${length}`);
  return (user + system) / 1000;
}

/** The sides take turns at going first, so that neither always pays for the other's garbage. */
async function measure({ name, ...sides }: Comparison): Promise<boolean> {
  const times = { mapped: [] as number[], unmapped: [] as number[] };
  for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
    for (const side of round % 2 ? (['mapped', 'unmapped'] as const) : (['unmapped', 'mapped'] as const)) {
      const time = await cpuOf(sides[side]);
      if (round >= 0) times[side].push(time);
    }
  }
  const [mapped, unmapped] = [median(times.mapped), median(times.unmapped)];
  const ratio = mapped / unmapped;
  const verdict = ratio <= TARGET ? 'met' : 'MISSED';
  console.log(`| ${name} | ${unmapped.toFixed(1)} | ${mapped.toFixed(1)} | ${ratio.toFixed(2)} | ${verdict} |`);
  return ratio <= TARGET;
}

const node = await sharedNode('3.11');
const keyspace = `bench_mapper_${randomBytes(4).toString('hex')}`;
await using db = await teledamus.connect(node.thriftUrl(keyspace), { createKeyspace: { replication: 1 } });
try {
  const comparisons = await comparisonsOn(db);
  const { releaseVersion } = await db.cluster.describe();
  console.log(
    `Node ${process.version}, ${cpus().length} x ${cpus()[0]?.model}, Cassandra ${releaseVersion} over Thrift`,
  );
  console.log(`Client CPU for ${OBJECTS} objects: the median of ${ROUNDS} interleaved rounds\n`);
  console.log(`| Storage | Unmapped (ms) | Mapped (ms) | Ratio | At most ${TARGET} |\n|---|---|---|---|---|`);
  for (const comparison of comparisons) if (!(await measure(comparison))) process.exitCode = 1;
} finally {
  await db.schema.dropKeyspace(keyspace);
}
