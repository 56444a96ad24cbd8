import { Cassandra } from '../../../../gen-thrift/index.js';
import { type Call, createInternalCall } from '../../../calls/call.js';
import type { ClientStats, ClusterNode } from '../../../model/cluster.js';
import type { BackendSettings } from '../../../model/settings.js';
import { getPartitioner } from '../../../cassandra/tokens/index.js';
import type { Partitioner } from '../../../cassandra/tokens/partitioner.js';
import { Pool } from '../../../pool/pool.js';
import { DESCRIBE, type Transport } from '../transport.js';
import { channelConnector } from './channel.js';
import { PooledTransport } from './pooled-transport.js';
import { ReplicaCounter } from './replication.js';
import { describeRing } from './rings.js';

/** Milliseconds for one refresh of a ring, failover included. */
const REFRESH_TIMEOUT = 30_000;

/** The way to one cluster. The transports of all keyspaces share its nodes, their load counts and their connections. */
export interface Link {
  readonly partitioner: Partitioner;
  /** Cheap, and checks nothing. */
  transport(keyspace: string | undefined): Transport;
  stats(): ClientStats;
  nodes(): ClusterNode[];
  /** Fails whatever is still running. Closing twice is harmless. */
  close(): Promise<void>;
}

/** Resolves once one node has answered, and leaves nothing open if it rejects. The keyspace need not exist yet. */
export async function openLink(settings: BackendSettings, keyspace: string | undefined, call: Call): Promise<Link> {
  const pool = new Pool(settings, channelConnector(settings));
  const background = new PooledTransport(pool);
  const replicas = new ReplicaCounter(background);
  const transport = (name: string | undefined) => new PooledTransport(pool, name, replicas);
  const ringOf = (name: string | undefined) =>
    describeRing(background, name, createInternalCall('ring', REFRESH_TIMEOUT));
  try {
    await pool.open(call);
    const partitioner = getPartitioner(
      await transport(undefined).send(Cassandra.describe_partitioner, {}, DESCRIBE, call),
    );
    await pool.discover({ partitioner, describeRing: ringOf }, keyspace, call);
    return { partitioner, transport, stats: () => pool.stats(), nodes: () => pool.nodes(), close: () => pool.close() };
  } catch (error) {
    await pool.close();
    throw error;
  }
}
