import { Cassandra, Compression, ConsistencyLevel } from '../../../../gen-thrift/index.js';
import type { Call } from '../../../calls/call.js';
import type { FamilyLayout } from '../../../model/layout.js';
import { quoteIdentifier } from '../../../cassandra/cql-text.js';
import type { Route, Transport } from '../transport.js';

/** A second truncation would also remove what was written since the first. */
const ROUTE: Route = { kind: 'truncate', idempotent: false };

/** Cassandra 3 refuses `truncate` on counters, but not CQL's TRUNCATE. */
export async function truncate(transport: Transport, { name, counter }: FamilyLayout, call: Call): Promise<void> {
  if (!counter) return transport.send(Cassandra.truncate, { cfname: name }, ROUTE, call);
  const query = Buffer.from(`TRUNCATE ${quoteIdentifier(name)}`);
  const args = { query, compression: Compression.NONE, consistency: ConsistencyLevel.ALL };
  // The statement's timeout arrives as Unavailable, and some nodes have truncated by then.
  await transport.send(Cassandra.execute_cql3_query, args, { ...ROUTE, severalSteps: true }, call);
}
