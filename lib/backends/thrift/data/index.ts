import { Cassandra, Compression, ConsistencyLevel } from '../../../../gen-thrift/index.js';
import type { Call } from '../../../calls/call.js';
import { quoteIdentifier } from '../../../cassandra/cql-text.js';
import type { Partitioner } from '../../../cassandra/tokens/partitioners.js';
import type { FamilyLayout } from '../../../model/layout.js';
import type { DataBackend } from '../../backend.js';
import type { CqlRunner } from '../cql/runner.js';
import type { ThriftFamily } from '../family.js';
import { askIsGateway, type Route, type Transport } from '../transport.js';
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
    slice: reads.slice.bind(reads),
    multiSlice: reads.multiSlice.bind(reads),
    count: reads.count.bind(reads),
    range: ranges.page.bind(ranges),
    mutate: mutate.bind(undefined, transport),
    compareAndSet: conditionals.compareAndSet.bind(conditionals),
    truncate: truncate.bind(undefined, transport),
  };
}

/** Never retried: a second truncation would also remove what was written since the first. */
const TRUNCATE_ROUTE: Route = { kind: 'truncate', idempotent: false };

/** Cassandra 3 refuses `truncate` on counters, but not CQL's TRUNCATE. */
async function truncate(transport: Transport, { name, counter }: FamilyLayout, call: Call): Promise<void> {
  const needsCql = counter && !(await askIsGateway(transport, call));
  if (!needsCql) return transport.send(Cassandra.truncate, { cfname: name }, TRUNCATE_ROUTE, call);
  const query = Buffer.from(`TRUNCATE ${quoteIdentifier(name)}`);
  const args = { query, compression: Compression.NONE, consistency: ConsistencyLevel.ALL };
  // The statement's timeout arrives as Unavailable, and some nodes have truncated by then.
  await transport.send(Cassandra.execute_cql3_query, args, { ...TRUNCATE_ROUTE, severalSteps: true }, call);
}
