import { Cassandra } from '../../../gen-thrift/index.js';
import type { Call } from '../../calls/call.js';
import { UnknownKeyspaceError } from '../../errors/index.js';
import type { Split, TokenRange } from '../../model/cluster.js';
import type { FamilyLayout } from '../../model/layout.js';
import type { BackendSettings } from '../../model/settings.js';
import type { DataBackend, KeyspaceBackend } from '../backend.js';
import { explainNewerCql, mayBeNewerCql } from '../newer-cql.js';
import type { CqlReply, CqlStatement } from '../requests.js';
import { routeStatement } from '../statement-route.js';
import type { ThriftCluster } from './cluster/index.js';
import type { StatementCache } from './cql/prepared.js';
import { CqlRunner } from './cql/runner.js';
import { createDataBackend } from './data/index.js';
import type { ThriftFamily } from './family.js';
import { withMerging } from './merge/index.js';
import { ThriftSchema } from './schema/index.js';
import { explainUnknownKeyspace } from './schema/unknown-keyspace.js';
import { fetchSplits } from './splits.js';
import { DESCRIBE, type Transport } from './transport.js';

export class ThriftKeyspace implements KeyspaceBackend<ThriftFamily> {
  readonly data: DataBackend<ThriftFamily>;
  readonly schema: ThriftSchema;
  readonly #transport: Transport;
  readonly #cql: CqlRunner;

  constructor(cluster: ThriftCluster, name: string | undefined, statements: StatementCache, settings: BackendSettings) {
    this.#transport = cluster.transport(name);
    this.#cql = new CqlRunner(cluster, this.#transport, statements);
    const forData = settings.merge ? withMerging(this.#transport, settings.maxRequestSize) : this.#transport;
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

  ring(call: Call): Promise<TokenRange[]> {
    return this.#transport.ring(call);
  }

  async splits(family: FamilyLayout, rowsPerSplit: number, call: Call): Promise<Split[]> {
    // The caller's layout may outlive its family.
    await this.schema.describeFamily(family.name, undefined, call);
    return fetchSplits(this.#transport, family.name, rowsPerSplit, call);
  }
}
