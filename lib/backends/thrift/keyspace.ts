import pMap from 'p-map';
import { Cassandra } from '../../../gen-thrift/index.js';
import type { Call } from '../../calls/call.js';
import { MAX_INT32 } from '../../calls/options.js';
import { UnknownKeyspaceError } from '../../errors/index.js';
import type { Split, TokenRange } from '../../model/cluster.js';
import type { FamilyLayout } from '../../model/layout.js';
import type { DataBackend, KeyspaceBackend } from '../backend.js';
import { explainNewerCql, mayBeNewerCql } from '../newer-cql.js';
import { type CqlColumn, type CqlReply, type CqlStatement, routeStatement } from '../requests.js';
import type { ThriftCluster } from './cluster/index.js';
import type { StatementCache } from './cql/prepared.js';
import { CqlRunner } from './cql/runner.js';
import { createDataBackend } from './data/index.js';
import type { ThriftFamily } from './family.js';
import { withMerging } from './merge/merger.js';
import { explainUnknownKeyspace, ThriftSchema } from './schema/index.js';
import { DESCRIBE, type Transport } from './transport.js';

export class ThriftKeyspace implements KeyspaceBackend<ThriftFamily> {
  readonly data: DataBackend<ThriftFamily>;
  readonly schema: ThriftSchema;
  readonly #cluster: ThriftCluster;
  readonly #transport: Transport;
  readonly #cql: CqlRunner;

  constructor(cluster: ThriftCluster, name: string | undefined, statements: StatementCache) {
    const { merge, maxRequestSize } = cluster.pool.settings;
    this.#cluster = cluster;
    this.#transport = cluster.transport(name);
    this.#cql = new CqlRunner(cluster, this.#transport, statements);
    const forData = merge ? withMerging(this.#transport, cluster.pool.watchdog, maxRequestSize) : this.#transport;
    this.data = createDataBackend(forData, this.#cql, cluster.partitioner);
    this.schema = new ThriftSchema(cluster, this.#transport, this.data, statements);
  }

  async open(call: Call): Promise<void> {
    const keyspace = this.#transport.keyspace ?? '';
    try {
      // A connection that is open already chose the keyspace earlier, perhaps before it was dropped.
      await this.#transport.send(Cassandra.set_keyspace, { keyspace }, DESCRIBE, call);
    } catch (error) {
      if (!(error instanceof UnknownKeyspaceError)) throw error;
      throw await explainUnknownKeyspace(keyspace, error, this.#transport, call);
    }
  }

  async cql(statement: CqlStatement, call: Call): Promise<CqlReply> {
    const reply = await this.#cql.send(statement, routeStatement(statement), call).catch(async (error: unknown) => {
      if (!mayBeNewerCql(error)) throw error;
      const release = await this.#transport
        .run(DESCRIBE, call, async ({ node }) => node.release)
        .catch(() => undefined);
      throw release ? explainNewerCql(statement.text, error, release) : error;
    });
    if (statement.kind === 'schema') await this.schema.awaitAgreement(call);
    return reply;
  }

  prepareCql(text: string, call: Call): Promise<CqlColumn[]> {
    return this.#cql.prepare(text, call);
  }

  ring(call: Call): Promise<TokenRange[]> {
    return this.#cluster.ring(this.#transport.keyspace, call);
  }

  async splits(family: FamilyLayout, rowsPerSplit: number, call: Call): Promise<Split[]> {
    // The caller's layout may outlive its family.
    await this.schema.describeFamily(family.name, undefined, call);
    return fetchSplits(this.#transport, await this.ring(call), family.name, rowsPerSplit, call);
  }
}

const REQUESTS_AT_ONCE = 4;

/** The family must exist: the server drops the connection otherwise. */
async function fetchSplits(transport: Transport, ring: TokenRange[], family: string, rowsPerSplit: number, call: Call) {
  const splitRange = async ({ startToken, endToken, replicas }: TokenRange): Promise<Split[]> => {
    const keys_per_split = Math.min(Math.max(rowsPerSplit, 1), MAX_INT32);
    const args = { cfName: family, start_token: startToken, end_token: endToken, keys_per_split };
    // A node estimates from its own data, so only a replica knows the range.
    const route = { ...DESCRIBE, prefer: replicas, anyDatacenter: true };
    const pieces = await transport.send(Cassandra.describe_splits_ex, args, route, call);
    // A sampled key on the range's end gives a piece with equal tokens, which would mean the whole ring.
    const proper = pieces.filter(({ start_token, end_token }) => start_token !== end_token);
    return (proper.length > 0 ? proper : pieces.slice(0, 1)).map((piece) => ({
      startToken: piece.start_token,
      endToken: piece.end_token,
      replicas,
      estimatedRows: Number(piece.row_count),
    }));
  };
  return (await pMap(ring, splitRange, { concurrency: REQUESTS_AT_ONCE })).flat();
}
