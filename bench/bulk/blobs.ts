// Streams a large object of `teledamus/recipes` in and out, and a tenth of it, which shows whether memory grows with size.

import { connect } from 'teledamus';
import { blobs } from 'teledamus/recipes';
import { startNode } from '../../tools/cassandra/index.js';
import { type Goal, measure, printTable } from './measure.js';

const MEBIBYTES = [100, 1024];
const MAX_MEGABYTES = 150;

export async function measureBlobs(): Promise<Goal[]> {
  await using node = await startNode({ version: '3.11', javaOptions: ['-XX:TieredStopAtLevel=4', '-Xmx1g'] });
  const [keyspace, family] = ['bench_blobs', 'Files'];
  await using db = await connect(node.thriftUrl(keyspace), { createKeyspace: { replication: 1 } });
  await blobs(db, family, { consistency: 'ONE' }).syncSchema();
  const lines: string[][] = [];
  let peak = 0;

  for (const from of [node.thriftUrl(keyspace), node.cqlUrl(keyspace)]) {
    for (const mebibytes of MEBIBYTES) {
      const line = [`${mebibytes} MiB`, from.split(':')[0]!];
      for (const task of ['upload', 'download'] as const) {
        const { seconds, megabytes } = await measure(
          { task, from, family, mebibytes, consistency: 'QUORUM' },
          mebibytes,
        );
        line.push(`${seconds.toFixed(1)} s, ${Math.ceil(megabytes)} MB`);
        peak = Math.max(peak, megabytes);
      }
      lines.push(line);
    }
  }

  console.log('One Cassandra 3.11 node and an object of random bytes; the time and the peak memory of one run\n');
  printTable(['Object', 'Over', 'write', 'read'], lines);
  return [[`An object of 1 GiB in under ${MAX_MEGABYTES} MB`, peak < MAX_MEGABYTES]];
}
