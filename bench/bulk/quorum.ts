// Scans one family on three replicas, at QUORUM and at ONE.

import { connect } from 'teledamus';
import { startCluster } from '../../tools/cassandra/index.js';
import { ratio } from '../report/markdown.js';
import { median } from '../support/statistics.js';
import { defineCells, fill, type Goal, generateRows, measure, printTable, type Size } from './measure.js';

const MAX_RATIO = 2.5;
/** Three servers compile their code on the same cores, which takes a few scans. */
const WARM_UP_ROUNDS = 2;

export async function measureQuorum({ columns, width, rounds }: Size): Promise<Goal[]> {
  await using cluster = await startCluster({ nodes: 3, javaOptions: ['-XX:TieredStopAtLevel=4', '-Xms1g'] });
  const node = cluster.nodes[0]!;
  const keyspace = 'bench_quorum';
  await using db = await connect(node.thriftUrl(keyspace), { createKeyspace: { replication: 3 } });
  const lines: string[][] = [];
  const goals: Goal[] = [];

  for (const rowWidth of [width, Math.ceil(width / 10)]) {
    const family = defineCells(`Width${rowWidth}`);
    const rows = Math.floor(columns / 2 / rowWidth);
    await fill(db, family, generateRows(rows, rowWidth));
    for (const each of cluster.nodes) await each.nodetool('flush');
    for (const from of [node.thriftUrl(keyspace), node.cqlUrl(keyspace)]) {
      const times = { ONE: [] as number[], QUORUM: [] as number[] };
      for (let round = -WARM_UP_ROUNDS; round < rounds; round++) {
        for (const consistency of ['ONE', 'QUORUM'] as const) {
          const { seconds } = await measure({ task: 'scan', from, family: family.name, consistency }, rows * rowWidth);
          if (round >= 0) times[consistency].push(seconds);
        }
      }
      const [one, quorum] = [median(times.ONE), median(times.QUORUM)];
      const scheme = from.split(':')[0]!;
      lines.push([
        `${rows} × ${rowWidth}`,
        scheme,
        `${one.toFixed(2)} s`,
        `${quorum.toFixed(2)} s`,
        `${ratio(quorum / one, Math.ceil)}×`,
      ]);
      goals.push([
        `QUORUM at most ${MAX_RATIO} times ONE, rows of ${rowWidth} over ${scheme}`,
        quorum / one <= MAX_RATIO,
      ]);
    }
  }

  console.log(`Three Cassandra 3.11 nodes at replication 3; medians of ${rounds} rounds\n`);
  printTable(['Rows × columns', 'Over', 'ONE', 'QUORUM', 'Ratio'], lines);
  return goals;
}
