// Copies CQL tables, beside a hand-written cassandra-driver loop with as many requests in flight.

import { connect } from 'teledamus';
import { importRows } from 'teledamus/bulk';
import { startNode } from '../../tools/cassandra/index.js';
import { median } from '../support/statistics.js';
import { type Goal, type Measurement, measure, printTable, type Size } from './measure.js';

const VALUES = ['a', 'b', 'c', 'd', 'e'];
const TASKS = ['driverCopy', 'copy'] as const;
/** What `copy` has in flight with its default concurrency. */
const REQUESTS = 32;
const MAX_MEGABYTES = 200;
const ONE = { consistency: 'ONE' } as const;

/** A table as an export. The cells of a row share their timestamp, so that the driver needs one statement for each. */
function* generateTable(table: string, rows: number, width: number): Generator<string> {
  const key = [
    { name: 'k', type: 'text', kind: 'partition' },
    { name: 'n', type: 'int', kind: 'clustering' },
  ];
  const columns = [...key, ...VALUES.map((name) => ({ name, type: 'text', kind: 'regular' }))];
  yield `${JSON.stringify({ format: 'teledamus-export', version: 2, table, columns })}\n`;
  for (let row = 0; row < rows; row++) {
    const timestamp = String(1_700_000_000_000_000 + row);
    const cells = VALUES.map((name) => ({ name, value: crypto.randomUUID().replaceAll('-', ''), timestamp }));
    yield `${JSON.stringify({ key: [`row-${Math.floor(row / width)}`, row % width], columns: cells })}\n`;
  }
  yield `${JSON.stringify({ end: table, rows, columns: rows * VALUES.length })}\n`;
}

export async function measureCqlTable({ columns, width, rounds }: Size): Promise<Goal[]> {
  // The limits on batches stay as a server has them by default.
  await using node = await startNode({ version: '3.11', javaOptions: ['-XX:TieredStopAtLevel=4', '-Xms2g'] });
  const keyspace = 'bench_tables';
  const [from, to] = [node.cqlUrl(keyspace), node.cqlUrl(`${keyspace}_copy`)];
  const driver = { contactPoints: [`${node.host}:${node.cqlPort}`], localDataCenter: 'datacenter1', keyspace };
  await using source = await connect(from, { createKeyspace: { replication: 1 } });
  await using target = await connect(to, { createKeyspace: { replication: 1 } });
  const rows = Math.ceil(columns / VALUES.length);

  const lines: string[][] = [];
  const goals: Goal[] = [];
  for (const rowsPerPartition of new Set([1, width])) {
    const family = `rows${rowsPerPartition}`;
    await importRows(source, generateTable(family, rows, rowsPerPartition), { ...ONE, create: true });
    const taken = { driverCopy: [] as Measurement[], copy: [] as Measurement[] };
    // The first round warms the server up.
    for (let round = 0; round <= rounds; round++) {
      for (const task of TASKS) {
        await importRows(target, generateTable(family, 0, 1), { ...ONE, create: true });
        const measured = await measure({ task, from, to, family, driver, callers: REQUESTS }, rows * VALUES.length);
        if (round > 0) taken[task].push(measured);
        await target.cql(`DROP TABLE ${family}`, [], ONE);
      }
    }
    const seconds = (task: (typeof TASKS)[number]) => median(taken[task].map((each) => each.seconds));
    const megabytes = Math.max(...taken.copy.map((each) => each.megabytes));
    const lead = seconds('driverCopy') / seconds('copy');
    const times = TASKS.map((task) => `${seconds(task).toFixed(2)} s`);
    lines.push([String(rowsPerPartition), ...times, `${lead.toFixed(2)}×`, `${Math.round(megabytes)} MB`]);
    const shape = `A CQL table with partitions of ${rowsPerPartition}`;
    goals.push([`${shape} copies at least as fast as with cassandra-driver (${lead.toFixed(2)}×)`, lead >= 1]);
    goals.push([`${shape} copies in under ${MAX_MEGABYTES} MB`, megabytes < MAX_MEGABYTES]);
  }
  console.log(
    `One Cassandra 3.11 node. A CQL table of ${rows} rows with ${VALUES.length} values of 32 bytes, ${REQUESTS} writes ` +
      `in flight; medians of ${rounds} rounds\n`,
  );
  printTable(['Rows in a partition', 'cassandra-driver', 'copy', 'Lead', 'Peak memory of copy'], lines);
  return goals;
}
