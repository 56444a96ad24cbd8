// The cluster's nodes, from `system.local` and the table of peers.

import type { RingNode } from '../../../cassandra/placement.js';
import { ProtocolError } from '../../../errors/index.js';
import type { Member } from '../../../pool/members.js';
import type { CqlSession } from './session.js';

/** A node of the cluster, whether the client uses it or not. */
export interface Host extends Member, RingNode {
  readonly releaseVersion: string | undefined;
}

export interface Topology {
  readonly clusterName: string;
  readonly partitioner: string;
  /** The node that answered comes first. */
  readonly hosts: readonly Host[];
}

/** The columns of the three tables that matter here. */
interface NodeRow {
  readonly host_id?: string;
  readonly data_center?: string;
  readonly rack?: string;
  readonly release_version?: string;
  readonly tokens?: Iterable<string>;
  /** In `local` and `peers`. */
  readonly rpc_address?: string;
  // In `local`.
  readonly cluster_name?: string;
  readonly partitioner?: string;
  readonly broadcast_address?: string;
  readonly rpc_port?: number;
  /** In `peers` and `peers_v2`. */
  readonly peer?: string;
  // In `peers_v2`.
  readonly native_address?: string;
  readonly native_port?: number;
}

/** Reads the node's own row and those of its peers. From Cassandra 4.0 on, `peers` may leave nodes out. */
export async function readNodeRows<Row>(session: CqlSession, columns: string): Promise<Row[]> {
  const peers = session.connection.release.has('peerPorts') ? 'peers_v2' : 'peers';
  const tables = ["local WHERE key='local'", peers];
  return (
    await Promise.all(tables.map((table) => session.query<Row>(`SELECT ${columns} FROM system.${table}`)))
  ).flat();
}

export async function readTopology(session: CqlSession): Promise<Topology> {
  const [local, ...peers] = await readNodeRows<NodeRow>(session, '*');
  if (local?.partitioner === undefined) throw new ProtocolError('The table system.local does not name the partitioner');
  // A node that is joining, or one that was removed, can have a row with few columns. An old address of the node that
  // answers can have one too.
  const members = peers.filter(({ host_id, tokens }) => host_id && host_id !== local.host_id && tokens);
  // A port that all share tells nothing, and the given one may be a TLS port or a forwarded one.
  const hasSeveralPorts = members.some(
    ({ native_port }) => native_port !== undefined && native_port !== local.rpc_port,
  );
  const hosts = [local, ...members].map((row) => ({
    id: row.host_id ?? '',
    endpoint: row.peer ?? row.broadcast_address ?? '',
    rpcEndpoint: row.native_address ?? row.rpc_address,
    port: hasSeveralPorts ? (row.native_port ?? row.rpc_port) : undefined,
    isReporter: row === local,
    datacenter: row.data_center,
    rack: row.rack,
    releaseVersion: row.release_version,
    tokens: [...(row.tokens ?? [])],
  }));
  return { clusterName: local.cluster_name ?? '', partitioner: local.partitioner, hosts };
}
