// Exports, copies and verifies data that a fixed page size cannot read, with default options and small heaps.

import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from 'teledamus';
import { startNode } from '../../tools/cassandra/index.js';
import { messageOf } from '../../tools/process/progress.js';
import { defineCells, fill, type Goal, generateRows, measure, printTable } from './measure.js';

const SERVER_OPTIONS = ['-XX:TieredStopAtLevel=4', '-Xmx1g'];
const CLIENT_OPTIONS = ['--max-old-space-size=256'];
const TASKS = ['export', 'copy', 'verify'] as const;

/** Rows whose columns live for a second, and one column after them that stays. */
function* generateExpiring(rows: number, width: number) {
  const columns = Array.from({ length: width }, (_, name) => [name, 'gone'] as const);
  for (let row = 0; row < rows; row++) yield { key: `row-${row}`, columns, ttl: 1 };
  yield { key: 'row-0', columns: [[width, 'alive'] as const] };
}

const CASES = [
  { title: 'A row of 300 × 1 MiB', family: 'WideRow', columns: 300, rows: () => generateRows(1, 300, 1 << 20) },
  { title: '36 values of 10 MB', family: 'LargeValues', columns: 36, rows: () => generateRows(36, 1, 10e6) },
  {
    title: '450,000 expired columns in 4,500 rows',
    family: 'Expired',
    columns: 1,
    rows: () => generateExpiring(4_500, 100),
  },
  {
    title: '450,000 expired columns in one row',
    family: 'Queue',
    columns: 1,
    rows: () => generateExpiring(1, 450_000),
  },
];

export async function measureHeavyData(): Promise<Goal[]> {
  await using old = await startNode({ version: '3.11', javaOptions: SERVER_OPTIONS });
  await using current = await startNode({ version: '5.0', javaOptions: SERVER_OPTIONS });
  const keyspace = 'bench_heavy';
  const to = current.cqlUrl(keyspace);
  await using source = await connect(old.thriftUrl(keyspace), { createKeyspace: { replication: 1 } });
  await using target = await connect(to, { createKeyspace: { replication: 1 } });
  const lines: string[][] = [];
  let failures = 0;

  for (const { title, family, columns, rows } of CASES) {
    await fill(source, defineCells(family), rows());
    await old.nodetool('flush');
    await sleep(2_000);
    for (const from of [old.thriftUrl(keyspace), old.cqlUrl(keyspace)]) {
      await target.schema.createFamily(defineCells(family));
      const line = [title, from.split(':')[0]!];
      for (const task of TASKS) {
        const job = { task, from, to: task === 'export' ? undefined : to, family, consistency: 'QUORUM' } as const;
        try {
          const { seconds, megabytes } = await measure(job, columns, CLIENT_OPTIONS);
          line.push(`${seconds.toFixed(1)} s, ${Math.round(megabytes)} MB`);
        } catch (error) {
          console.error(`${title}, ${task} from ${from}: ${messageOf(error)}`);
          line.push('failed');
          failures++;
        }
      }
      lines.push(line);
      await target.schema.dropFamily(family);
    }
  }

  console.log('From Cassandra 3.11 to 5.0, each with a heap of 1 GB; the time and the peak memory of one run\n');
  printTable(['Data', 'Read over', ...TASKS], lines);
  const hasRunOut = [old, current].some((node) => node.log().includes('java.lang.OutOfMemoryError'));
  return [['Heavy data with default options and a heap of 256 MB', failures === 0 && !hasRunOut]];
}
