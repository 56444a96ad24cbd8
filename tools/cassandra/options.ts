import type { Ports } from './ports.js';
import type { Version } from './releases.js';
import type { Location } from './server.js';

export interface NodeOptions {
  /** 3.11 unless given. */
  readonly version?: Version;
  /** An address in 127.0.0.0/8; 127.0.0.1 unless given. */
  readonly host?: string;
  /** Free ones unless given. A node that joins a cluster needs that cluster's. */
  readonly ports?: Ports;
  /** Addresses of the cluster to join; the node stands alone unless given. */
  readonly seeds?: readonly string[];
  /** With or without its package; Murmur3Partitioner unless given. */
  readonly partitioner?: string;
  /** How many random tokens the node takes; 4 unless given. */
  readonly numTokens?: number;
  /** The node's tokens, in place of random ones. */
  readonly tokens?: readonly string[];
  /** `datacenter1` unless given. */
  readonly datacenter?: string;
  /** `rack1` unless given. */
  readonly rack?: string;
  /** Requires a login (PasswordAuthenticator) and checks permissions (CassandraAuthorizer). See `SUPERUSER`. */
  readonly login?: boolean;
  /** Puts every write and schema change on disk before answering. Needed where data must survive `kill()`. */
  readonly durable?: boolean;
  /** Keys of cassandra.yaml, which win over ours; `undefined` removes one. */
  readonly yaml?: Readonly<Record<string, unknown>>;
  /** Options for Java, which win over ours. Benchmarks want `-XX:TieredStopAtLevel=4`. */
  readonly javaOptions?: readonly string[];
  /** Holds configuration, log and data, and may be a stopped node's. Unless given, a temporary one. */
  readonly directory?: string;
}

/** The options, with everything that a node keeps from one start to the next decided. */
export type NodeSettings = NodeOptions & Location & { readonly directory: string; readonly jmxPort: number };

/** The first account of a node started with `login`. */
export const SUPERUSER = { username: 'cassandra', password: 'cassandra' } as const;
