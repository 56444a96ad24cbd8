import { Cassandra, IndexOperator } from '../../../../gen-thrift/index.js';
import { type Call, pollUntil } from '../../../calls/call.js';
import { makeProbeValue, probeIndex } from '../../../cassandra/indexes.js';
import { DeadlineExceededError, UnauthorizedError } from '../../../errors/index.js';
import { rethrowAsPartlyApplied } from '../../../errors/part-way.js';
import { quote } from '../../../errors/wording.js';
import type { DeclaredColumn } from '../../../model/layout.js';
import type { ThriftCluster } from '../cluster/index.js';
import { DESCRIBE, toWireLevel, type Transport } from '../transport.js';
import { openCatalogue } from './catalogue.js';

interface NewIndex {
  readonly family: string;
  readonly name: string;
  readonly column: DeclaredColumn;
}

function answersQueries(transport: Transport, { family, column }: NewIndex, address: string, call: Call) {
  const expression = { column_name: column.name, op: IndexOperator.EQ, value: makeProbeValue(column.type) };
  const args = {
    column_parent: { column_family: family },
    index_clause: { expressions: [expression], start_key: Buffer.alloc(0), count: 1 },
    column_predicate: { column_names: [column.name] },
  };
  const route = { kind: 'range', idempotent: true, once: true, prefer: [address], anyDatacenter: true } as const;
  return probeIndex((consistency) => {
    const atLevel = { ...call, consistency };
    const request = { ...args, consistency_level: toWireLevel(atLevel) };
    return transport.send(Cassandra.get_indexed_slices, request, route, atLevel);
  });
}

/** Each node builds a new index in the background. Meanwhile Cassandra 3 fails queries, and Cassandra 2 misses rows. */
export async function awaitIndex(
  cluster: ThriftCluster,
  transport: Transport,
  index: NewIndex,
  call: Call,
): Promise<void> {
  const isBuiltOn = async (address: string) => {
    try {
      return await transport.run({ ...DESCRIBE, prefer: [address], anyDatacenter: true }, call, (session) =>
        openCatalogue(session, transport.keyspace ?? '').isIndexBuilt(index.family, index.name),
      );
    } catch (error) {
      if (error instanceof UnauthorizedError) return answersQueries(transport, index, address, call);
      throw error;
    }
  };
  try {
    for (const { address } of cluster.pool.stats().nodes.filter(({ state }) => state === 'up')) {
      await pollUntil(call, () => isBuiltOn(address));
    }
  } catch (cause) {
    const message = `The index ${quote(index.name)} was created, but is still being built after ${call.timeout} ms`;
    const isLate = cause instanceof DeadlineExceededError;
    rethrowAsPartlyApplied(isLate ? new DeadlineExceededError(message, { cause }) : cause);
  }
}
