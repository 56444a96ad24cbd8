import { Cassandra } from '../../../gen-thrift/index.js';
import type { Call } from '../../calls/call.js';
import { shortenClassName } from '../../cassandra/table-options.js';
import type { Partitioner } from '../../cassandra/tokens/partitioners.js';
import type { ClientStats, ClusterDescription } from '../../model/cluster.js';
import type { Backend, KeyspaceBackend, OpenBackend } from '../backend.js';
import { ThriftCluster } from './cluster/index.js';
import { StatementCache } from './cql/prepared.js';
import type { ThriftFamily } from './family.js';
import { ThriftKeyspace } from './keyspace.js';
import { DESCRIBE } from './transport.js';

class ThriftBackend implements Backend<ThriftFamily> {
  readonly capabilities = {
    runsCql: true,
    takesLocalSerialInCql: false,
    reportsExpiry: false,
    reachesCassandra4: false,
  };
  readonly partitioner: Partitioner;
  readonly #cluster: ThriftCluster;
  readonly #statements = new StatementCache();

  constructor(cluster: ThriftCluster) {
    this.#cluster = cluster;
    this.partitioner = cluster.partitioner;
  }

  keyspace(name: string | undefined): KeyspaceBackend<ThriftFamily> {
    return new ThriftKeyspace(this.#cluster, name, this.#statements);
  }

  async listKeyspaces(call: Call): Promise<string[]> {
    const keyspaces = await this.#cluster.transport(undefined).send(Cassandra.describe_keyspaces, {}, DESCRIBE, call);
    return keyspaces.map(({ name }) => name).sort();
  }

  describeCluster(call: Call): Promise<ClusterDescription> {
    return this.#cluster.transport(undefined).run(DESCRIBE, call, async (session) => ({
      name: await session.call(Cassandra.describe_cluster_name, {}),
      releaseVersion: session.node.releaseVersion,
      protocolVersion: session.node.apiVersion,
      partitioner: this.partitioner.name,
      snitch: shortenClassName(await session.call(Cassandra.describe_snitch, {})),
      nodes: this.#cluster.pool.nodes(),
      schemaVersions: Object.fromEntries(await session.call(Cassandra.describe_schema_versions, {})),
    }));
  }

  stats(): ClientStats {
    return this.#cluster.pool.stats();
  }

  close(): Promise<void> {
    return this.#cluster.pool.close();
  }
}

export const open: OpenBackend = async (settings, keyspace, call) =>
  new ThriftBackend(await ThriftCluster.open(settings, keyspace, call));
