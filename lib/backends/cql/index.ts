import type { Call } from '../../calls/call.js';
import type { Partitioner } from '../../cassandra/tokens/partitioners.js';
import type { ClientStats, ClusterDescription } from '../../model/cluster.js';
import { PROTOCOL_VERSION } from '../../wire/native/frames.js';
import type { Backend, KeyspaceBackend, OpenBackend } from '../backend.js';
import { CqlCluster } from './cluster/index.js';
import type { CqlFamily } from './family.js';
import { CqlKeyspace } from './keyspace.js';
import { readSchemaVersions } from './schema/agreement.js';

class CqlBackend implements Backend<CqlFamily> {
  readonly capabilities = { runsCql: true, takesLocalSerialInCql: true, reportsExpiry: true, reachesCassandra4: true };
  readonly partitioner: Partitioner;
  readonly #cluster: CqlCluster;

  constructor(cluster: CqlCluster) {
    this.#cluster = cluster;
    this.partitioner = cluster.partitioner;
  }

  keyspace(name: string | undefined): KeyspaceBackend<CqlFamily> {
    return new CqlKeyspace(this.#cluster, name);
  }

  async listKeyspaces(call: Call): Promise<string[]> {
    const text = 'SELECT keyspace_name FROM system_schema.keyspaces';
    const rows = await this.#cluster.askOneNode(call, (query) => query<{ keyspace_name: string }>(text));
    return rows.map((row) => row.keyspace_name).sort();
  }

  async describeCluster(call: Call): Promise<ClusterDescription> {
    const cluster = this.#cluster;
    const { clusterName, hosts } = await cluster.readTopology(call);
    const versions = await readSchemaVersions(cluster, call);
    return {
      name: clusterName,
      releaseVersion: hosts[0]?.releaseVersion,
      protocolVersion: String(PROTOCOL_VERSION),
      partitioner: this.partitioner.name,
      snitch: undefined,
      nodes: hosts.map((host) => ({
        address: cluster.getAddress(host),
        datacenter: host.datacenter,
        rack: host.rack,
      })),
      schemaVersions: Object.fromEntries(versions),
    };
  }

  stats(): ClientStats {
    return this.#cluster.pool.stats();
  }

  close(): Promise<void> {
    return this.#cluster.pool.close();
  }
}

export const open: OpenBackend = async (settings, keyspace, call) =>
  new CqlBackend(await CqlCluster.open(settings, keyspace, call));
