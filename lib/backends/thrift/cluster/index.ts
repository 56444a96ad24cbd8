import { Cassandra, NotFoundException, type TokenRange as ThriftTokenRange } from '../../../../gen-thrift/index.js';
import { type Call, createBackgroundCall } from '../../../calls/call.js';
import { getPartitioner, type Partitioner } from '../../../cassandra/tokens/partitioners.js';
import { unknownKeyspace } from '../../../errors/wording.js';
import type { TokenRange } from '../../../model/cluster.js';
import type { BackendSettings } from '../../../model/settings.js';
import { REFRESH_TIMEOUT } from '../../../pool/discovery.js';
import type { ReportedRange } from '../../../pool/members.js';
import { Pool } from '../../../pool/pool.js';
import { DESCRIBE, type Transport } from '../transport.js';
import { createConnector, type ThriftConnection } from './connection.js';
import { ReplicaCounter } from './replica-counts.js';
import { KeyspaceTransport, type RequestContext } from './request.js';

/** Every cluster has it, and unlike `system` it has a ring, on which each node appears. */
const UNIVERSAL_KEYSPACE = 'system_traces';

/** One cluster over Thrift. The transports of all keyspaces share its nodes, their load counts and their connections. */
export class ThriftCluster implements RequestContext {
  readonly pool: Pool<ThriftConnection>;
  readonly replicaCounter = new ReplicaCounter(this.transport(undefined));
  partitioner!: Partitioner;

  private constructor(settings: BackendSettings) {
    this.pool = new Pool(settings, createConnector(settings));
  }

  /** Resolves once one node has answered, and leaves nothing open if it rejects. The keyspace need not exist yet. */
  static async open(settings: BackendSettings, keyspace: string | undefined, call: Call): Promise<ThriftCluster> {
    const cluster = new ThriftCluster(settings);
    const { pool } = cluster;
    const transport = cluster.transport(undefined);
    const describeRing = (name: string | undefined) =>
      readRing(transport, name, createBackgroundCall('ring', REFRESH_TIMEOUT));
    try {
      await pool.open(call);
      cluster.partitioner = getPartitioner(await transport.send(Cassandra.describe_partitioner, {}, DESCRIBE, call));
      await pool.discover({ partitioner: cluster.partitioner, describeRing }, keyspace, call);
      return cluster;
    } catch (error) {
      await pool.close();
      throw error;
    }
  }

  /** Cheap, and checks nothing. */
  transport(keyspace: string | undefined): Transport {
    return new KeyspaceTransport(this, keyspace);
  }

  /** The ring as the cluster tells it now, ordered by end token, with the addresses that the pool would dial. */
  async ring(keyspace: string | undefined, call: Call): Promise<TokenRange[]> {
    return [...this.pool.learnRing(keyspace, await readRing(this.transport(keyspace), keyspace, call)).ranges];
  }

  isSingleNode(): boolean {
    return this.pool.settings.discover && this.pool.nodes().length <= 1;
  }
}

async function readRing(transport: Transport, name: string | undefined, call: Call): Promise<ReportedRange[]> {
  const keyspace = name ?? UNIVERSAL_KEYSPACE;
  const ranges = await transport.run(DESCRIBE, call, async (session) => {
    // Cassandra 1.2 drops the connection when it is asked for the ring of a keyspace that does not exist.
    if (!session.node.release.has('ringChecksKeyspace')) {
      await session.call(Cassandra.describe_keyspace, { keyspace }).catch((cause: unknown) => {
        throw cause instanceof NotFoundException ? unknownKeyspace(keyspace, { cause }) : cause;
      });
    }
    return session.call(Cassandra.describe_ring, { keyspace });
  });
  return ranges.map(toReportedRange);
}

function toReportedRange(range: ThriftTokenRange): ReportedRange {
  const members = range.endpoints.map((endpoint, index) => ({
    id: endpoint,
    endpoint,
    rpcEndpoint: range.rpc_endpoints?.[index],
    datacenter: range.endpoint_details?.[index]?.datacenter,
    rack: range.endpoint_details?.[index]?.rack,
  }));
  return { startToken: range.start_token, endToken: range.end_token, members };
}
