import type { ConnectionOptions } from 'node:tls';
import type { CassandraError } from '../errors/index.js';
import type { NodePolicy } from './node-policy.js';

/** Where a node listens. */
export interface Address {
  /** A name or an IP address, without brackets. */
  readonly host: string;
  /** The port for the protocol in use: usually 9160 for Thrift and 9042 for CQL. */
  readonly port: number;
}

/** `host:port`, with an IPv6 host in brackets. */
export function formatAddress({ host, port }: Address): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}

/** A login for the server's PasswordAuthenticator. */
export interface Credentials {
  /** The user or role to log in as. */
  readonly username: string;
  /** It is sent unencrypted unless `tls` is on. */
  readonly password: string;
}

/** The `pool` option. */
export interface PoolSettings {
  /** Over Thrift, the connections to one node. Over CQL, eight times as many requests may run on its one. */
  readonly maxPerNode: number;
  /** Calls that may wait for a connection, over all nodes. One more is a `PoolExhaustedError`. */
  readonly maxQueue: number;
  /** Milliseconds after which an unused connection is closed. */
  readonly idleTimeout: number;
  /** Milliseconds to connect, log in and choose the keyspace. */
  readonly connectTimeout: number;
  /** Milliseconds of silence before TCP keep-alive probes begin. */
  readonly keepAlive: number;
  /** Milliseconds before the first probe of a suspended node. The wait doubles up to `maxProbeDelay`. */
  readonly probeDelay: number;
  /** The most milliseconds between two probes of a suspended node. */
  readonly maxProbeDelay: number;
  /** Milliseconds between refreshes of the ring. */
  readonly discoveryInterval: number;
}

/** The `retry` option. */
export interface RetrySettings {
  /** Tries of one request, the first included. */
  readonly maxAttempts: number;
  /** Milliseconds before a node is tried a second time. The wait doubles up to `maxDelay`, with jitter. */
  readonly delay: number;
  /** The most milliseconds between two tries. */
  readonly maxDelay: number;
  /** Retries earned by each call, beyond a small reserve. It keeps retries from multiplying an overload. */
  readonly budget: number;
}

/** The `speculate` option. */
export interface SpeculateSettings {
  /** Milliseconds after which a read without an answer also goes to another replica. `'p99'` follows recent reads. */
  readonly after: number | 'p99';
}

export const DEFAULT_POOL: PoolSettings = {
  maxPerNode: 32,
  maxQueue: 10_000,
  idleTimeout: 60_000,
  connectTimeout: 5_000,
  keepAlive: 30_000,
  probeDelay: 250,
  maxProbeDelay: 10_000,
  discoveryInterval: 60_000,
};

export const DEFAULT_RETRY: RetrySettings = { maxAttempts: 3, delay: 50, maxDelay: 1_000, budget: 0.2 };

/** What `nodeUp` and `nodeDown` listeners get. */
export interface NodeEvent {
  /** The node, as `host:port`. */
  readonly node: string;
  /** Why it was suspended. */
  readonly error?: CassandraError;
}

/** What `warning` listeners get. */
export interface ServerWarning {
  /** The node that sent it, as `host:port`. */
  readonly node: string;
  /** The method whose request drew it, such as `getColumnsFromRow`. */
  readonly operation: string;
  /** The server's text, without the keys and values that it quotes. */
  readonly message: string;
}

/** A client's events, each with what its listeners get. */
export interface EventDetails {
  /** A suspended node answers again. */
  nodeUp: NodeEvent;
  /** A node has been suspended, and gets no calls while another is up. */
  nodeDown: NodeEvent;
  /** A server has warned about a request, as it can over CQL. */
  warning: ServerWarning;
}

/** The client's options as a back end gets them: checked, with every default filled in. */
export interface BackendSettings {
  /** At least one. For `memory://`, the one host is the store's name. */
  readonly hosts: readonly Address[];
  readonly credentials: Credentials | undefined;
  readonly tls: ConnectionOptions | undefined;
  /** Without it, an attempt outlasts the server's own timeout for that kind of request. */
  readonly attemptTimeout: number | undefined;
  readonly discover: boolean;
  readonly localDatacenter: string | undefined;
  /** Gives the address to dial for a discovered one, or `undefined` to leave the node out. It never throws. */
  readonly translateAddress: (address: Address) => Address | undefined;
  readonly pool: PoolSettings;
  readonly retry: RetrySettings;
  readonly merge: boolean;
  /** A comparator never throws. */
  readonly nodePolicy: NodePolicy;
  readonly speculate: SpeculateSettings | undefined;
  /** Bytes. */
  readonly maxRequestSize: number;
  readonly maxResponseSize: number;
  /** The client's clock, in microseconds. */
  readonly now: () => bigint;
  /** Tells the client's listeners. It never throws. */
  readonly emit: <Name extends keyof EventDetails>(event: Name, details: EventDetails[Name]) => void;
  /** Called when a server announces a change of its schema, as it does over CQL. It never throws. */
  readonly onSchemaChange?: (() => void) | undefined;
  /**
   * Set by the gateway, whose clients bring no definitions. A table that may hold plain names or composites of one part is
   * then taken for the first, and a table made for CQL is shown as Thrift showed it.
   */
  readonly servesThriftClients?: boolean | undefined;
}
