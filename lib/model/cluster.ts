import type { MirrorStats } from './mirror.js';

/** A node, as the cluster reports it. */
export interface ClusterNode {
  /** `host:port`. */
  readonly address: string;
  /** The datacenter in which the snitch places the node, if that is known. */
  readonly datacenter: string | undefined;
  /** The node's rack within its datacenter, if that is known. */
  readonly rack: string | undefined;
}

/** What `db.cluster.describe()` gives. */
export interface ClusterDescription {
  /** The `cluster_name` of the servers' configuration. */
  readonly name: string;
  /** Cassandra's version on the node that answered, such as `3.11.19`. `memory://` has none. */
  readonly releaseVersion: string | undefined;
  /** The version of the Thrift API or of the native protocol. */
  readonly protocolVersion: string | undefined;
  /** The class name without its package, such as `Murmur3Partitioner`. */
  readonly partitioner: string;
  /** The class that assigns nodes to datacenters and racks. Only `thrift://` tells it. */
  readonly snitch: string | undefined;
  /** The nodes of the cluster, whether or not this client is connected to them. */
  readonly nodes: readonly ClusterNode[];
  /** The nodes on each version of the schema. Those that did not answer are under `UNREACHABLE`. */
  readonly schemaVersions: Readonly<Record<string, readonly string[]>>;
}

/** A part of the ring. The start is excluded and the end included; it may wrap. */
export interface TokenRange {
  /** The token just before the range, as text. It is not part of the range. */
  readonly startToken: string;
  /** The last token of the range, as text. */
  readonly endToken: string;
  /** The nodes that hold it, as `host:port`. */
  readonly replicas: readonly string[];
}

/** A token range sized for one worker. It is plain JSON. */
export interface Split extends TokenRange {
  /** The server's estimate of the rows in the range. It may be far off, so use it only to share out work. */
  readonly estimatedRows: number;
}

/** What this client has seen of one node. */
export interface NodeStats {
  /** `host:port`. */
  readonly address: string;
  /** The node's datacenter, once the client has learned it. */
  readonly datacenter: string | undefined;
  /** `'down'` from a `nodeDown` event until the node answers again. */
  readonly state: 'up' | 'down';
  /** Requests that are running or waiting for a connection. */
  readonly outstanding: number;
  /** Open connections. */
  readonly connections: number;
  /** Attempts sent to this node. */
  readonly requests: number;
  /** Those of them that failed. */
  readonly errors: number;
  /** Those of them that followed a failed attempt. */
  readonly retries: number;
  /** Reads that it got because another node was slow to answer them. Present with the option `speculate`. */
  readonly speculations?: number;
  /** Milliseconds, over recent requests; absent before the first. */
  readonly latency: { readonly p50: number; readonly p95: number; readonly p99: number } | undefined;
}

/** What `db.stats()` gives. */
export interface ClientStats {
  /** One entry for each node that the client knows. With a mirror, these are the primary's. */
  readonly nodes: readonly NodeStats[];
  /** Present with the option `mirror`. Its `nodes` are the secondary's. */
  readonly mirror?: MirrorStats & { readonly nodes: readonly NodeStats[] };
}
