import { Cassandra, Compression, ConsistencyLevel } from '../../../../gen-thrift/index.js';
import type { Call } from '../../../calls/call.js';
import { quoteIdentifier } from '../../../cassandra/cql-text.js';
import type { Partitioner } from '../../../cassandra/tokens/partitioner.js';
import type { FamilyLayout } from '../../../model/layout.js';
import type { DataBackend } from '../../backend.js';
import type { CqlRunner } from '../cql/runner.js';
import type { ThriftFamily } from '../family.js';
import type { Route, Transport } from '../transport.js';
import { ThriftCompareAndSet } from './compare-and-set.js';
import { mutate } from './mutations.js';
import { RangeReads } from './ranges.js';
import { RowReads } from './reads.js';

export function createDataBackend(
  transport: Transport,
  cql: CqlRunner,
  partitioner: Partitioner,
): DataBackend<ThriftFamily> {
  const reads = new RowReads(transport);
  const ranges = new RangeReads(transport, reads, partitioner);
  const conditionals = new ThriftCompareAndSet(transport, reads, cql);
  return {
    slice: (read, key, call) => reads.slice(read, key, call),
    multiSlice: (read, keys, call) => reads.multiSlice(read, keys, call),
    count: (read, keys, call) => reads.count(read, keys, call),
    range: (read, range, call) => ranges.page(read, range, call),
    mutate: (batch, call) => mutate(transport, batch, call),
    compareAndSet: (request, call) => conditionals.compareAndSet(request, call),
    truncate: (family, call) => truncate(transport, family, call),
  };
}

/** Never retried: a second truncation would also remove what was written since the first. */
const TRUNCATE_ROUTE: Route = { kind: 'truncate', idempotent: false };

/** Cassandra 3 refuses `truncate` on counters, but not CQL's TRUNCATE. */
async function truncate(transport: Transport, { name, counter }: FamilyLayout, call: Call): Promise<void> {
  if (!counter) return transport.send(Cassandra.truncate, { cfname: name }, TRUNCATE_ROUTE, call);
  const query = Buffer.from(`TRUNCATE ${quoteIdentifier(name)}`);
  const args = { query, compression: Compression.NONE, consistency: ConsistencyLevel.ALL };
  // The statement's timeout arrives as Unavailable, and some nodes have truncated by then.
  await transport.send(Cassandra.execute_cql3_query, args, { ...TRUNCATE_ROUTE, severalSteps: true }, call);
}
