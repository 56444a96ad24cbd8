import type { Call } from '../../calls/call.js';
import { getPartitioner, type Partitioner } from '../../cassandra/tokens/index.js';
import type { ClientStats, ClusterDescription } from '../../model/cluster.js';
import type { Backend, KeyspaceBackend, OpenBackend } from '../backend.js';
import { addressOfHost, Nodes } from './driver/nodes.js';
import { loadDriver } from './driver/surface.js';
import { Executor } from './executor.js';
import type { CqlFamily } from './family.js';
import { CqlKeyspace } from './keyspace.js';
import { addPortHint } from './port-hint.js';
import { PROTOCOL_VERSION } from './protocol/frames.js';
import { askOneNode } from './queries.js';
import { schemaVersions } from './schema/agreement.js';

interface LocalRow {
  readonly cluster_name: string;
  readonly release_version: string;
  readonly partitioner: string;
}

async function readLocal(executor: Executor, call: Call): Promise<LocalRow> {
  const text = 'SELECT cluster_name, release_version, partitioner FROM system.local';
  return (await askOneNode(executor, call, (query) => query<LocalRow>(text)))[0] as LocalRow;
}

class CqlBackend implements Backend<CqlFamily> {
  readonly capabilities = { runsCql: true, takesLocalSerialInCql: true, reportsExpiry: true, reachesCassandra4: true };
  readonly partitioner: Partitioner;
  readonly #executor: Executor;

  constructor(executor: Executor, partitioner: Partitioner) {
    this.#executor = executor;
    this.partitioner = partitioner;
  }

  keyspace(name: string | undefined): KeyspaceBackend<CqlFamily> {
    return new CqlKeyspace(this.#executor, this.partitioner, name);
  }

  async listKeyspaces(call: Call): Promise<string[]> {
    const text = 'SELECT keyspace_name FROM system_schema.keyspaces';
    const rows = await askOneNode(this.#executor, call, (query) => query<{ keyspace_name: string }>(text));
    return rows.map((row) => row.keyspace_name).sort();
  }

  async describeCluster(call: Call): Promise<ClusterDescription> {
    const executor = this.#executor;
    const [local, versions] = await Promise.all([readLocal(executor, call), schemaVersions(executor, call)]);
    return {
      name: local.cluster_name,
      releaseVersion: local.release_version,
      protocolVersion: String(PROTOCOL_VERSION),
      partitioner: this.partitioner.name,
      snitch: undefined,
      nodes: executor.nodes.hosts.map((host) => ({
        address: addressOfHost(host),
        datacenter: host.datacenter ?? undefined,
        rack: host.rack ?? undefined,
      })),
      schemaVersions: Object.fromEntries(versions),
    };
  }

  stats(): ClientStats {
    return { nodes: this.#executor.nodes.stats() };
  }

  close(): Promise<void> {
    this.#executor.nodes.close();
    return Promise.resolve();
  }
}

export const open: OpenBackend = async (settings, _keyspace, call) => {
  const nodes = new Nodes(await loadDriver(), settings);
  try {
    await nodes.open(call);
    const executor = new Executor(nodes, settings);
    return new CqlBackend(executor, getPartitioner((await readLocal(executor, call)).partitioner));
  } catch (error) {
    nodes.close();
    throw addPortHint(error, settings.hosts);
  }
};
