import { Cassandra, NotFoundException, type TokenRange as ThriftTokenRange } from '../../../../gen-thrift/index.js';
import { createBackgroundCall, type Call } from '../../../calls/call.js';
import { type Partitioner, getPartitioner } from '../../../cassandra/tokens/index.js';
import { unknownKeyspace } from '../../../errors/wording.js';
import type { ClientStats, ClusterNode, TokenRange } from '../../../model/cluster.js';
import type { BackendSettings } from '../../../model/settings.js';
import type { Request, Route } from '../../../pool/contracts.js';
import { REFRESH_TIMEOUT } from '../../../pool/discovery.js';
import type { ReportedRange } from '../../../pool/members.js';
import { Pool } from '../../../pool/pool.js';
import type { Method } from '../../../wire/method.js';
import { DESCRIBE, type Destination, type Session, type Transport } from '../transport.js';
import { createConnector, type ThriftConnection } from './connection.js';
import { ReplicaCounter } from './replica-counts.js';
import { MultiCallRequest, type RequestContext, SingleCallRequest } from './request.js';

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

  stats(): ClientStats {
    return this.pool.stats();
  }

  nodes(): ClusterNode[] {
    return this.pool.nodes();
  }

  isSingleNode(): boolean {
    return this.pool.settings.discover && this.nodes().length <= 1;
  }

  /** Fails whatever is still running. Closing twice is harmless. */
  close(): Promise<void> {
    return this.pool.close();
  }
}

/** Turns the calls of one keyspace into requests for the pool. */
class KeyspaceTransport implements Transport {
  readonly keyspace: string | undefined;
  readonly #cluster: ThriftCluster;

  constructor(cluster: ThriftCluster, keyspace: string | undefined) {
    this.keyspace = keyspace;
    this.#cluster = cluster;
  }

  send<Args, Result>(method: Method<Args, Result>, args: Args, route: Route, call: Call): Promise<Result> {
    return this.#execute(new SingleCallRequest(this.#cluster, this.keyspace, route, call, method, args));
  }

  run<Result>(route: Route, call: Call, work: (session: Session) => Promise<Result>): Promise<Result> {
    return this.#execute(new MultiCallRequest(this.#cluster, this.keyspace, route, call, work));
  }

  async ring(call: Call): Promise<TokenRange[]> {
    return [...this.#cluster.pool.learnRing(this.keyspace, await readRing(this, this.keyspace, call)).ranges];
  }

  replicasOf(key: Buffer): readonly string[] {
    return this.#cluster.pool.findNearestReplicas(this.keyspace, key);
  }

  nodeFor(route: Route, call: Call): Destination | undefined {
    return this.#cluster.pool.choose({ keyspace: this.keyspace, route, call });
  }

  #execute<Result>(request: Request<ThriftConnection, Result>): Promise<Result> {
    const { pool, replicaCounter } = this.#cluster;
    const result = pool.execute(request);
    if (request.route.kind !== 'schema') return result;
    // A keyspace may have come, gone or changed its replicas.
    return result.finally(() => {
      replicaCounter.forget();
      pool.refreshRings();
    });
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
