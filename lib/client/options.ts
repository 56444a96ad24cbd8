import type { ConnectionOptions } from 'node:tls';
import type { TimeSource } from '../calls/clock.js';
import type { KeyspaceSettings } from '../model/layout.js';
import type { MirrorFailure, Mismatch } from '../model/mirror.js';
import type { NodePolicy } from '../model/node-policy.js';
import type { Address, Credentials, PoolSettings, RetrySettings, SpeculateSettings } from '../model/settings.js';

/** The back end, as a URL's scheme names it. */
export type Protocol = 'thrift' | 'cql' | 'memory';

/** Options of `connect`. Scalar ones also work in the URL's query, as in `?timeout=5000&pool.maxPerNode=8`. */
export interface ClientOptions {
  /** Overrides the URL's keyspace. */
  keyspace?: string | undefined;
  /** Creates the keyspace with these settings if it is missing. */
  createKeyspace?: KeyspaceSettings | undefined;
  /** Milliseconds for a whole call, queueing and retries included: 30,000, or 90,000 to truncate or change the schema. */
  timeout?: number | undefined;
  /** Milliseconds for one attempt. The default outlasts the server's own timeout for that kind of call. */
  attemptTimeout?: number | undefined;
  /** Aborts `connect` itself. */
  signal?: AbortSignal | undefined;
  /** The login, for a cluster that asks for one. It overrides the URL's. */
  credentials?: Credentials | undefined;
  /** `true`, or Node's TLS options. Certificates are verified unless those say otherwise. */
  tls?: boolean | ConnectionOptions | undefined;
  /** Whether to find further nodes from the ring. On by default; the given hosts are always kept. */
  discover?: boolean | undefined;
  /** The datacenter whose nodes are used first, and at a LOCAL level alone. */
  localDatacenter?: string | undefined;
  /** Gives the address to dial for one that the cluster reports, or `undefined` to leave that node out. */
  translateAddress?: ((address: Address) => Address | string | undefined) | undefined;
  /** Limits and intervals of the connection pool. */
  pool?: Partial<PoolSettings> | undefined;
  /** `false` allows one attempt. A request that was never sent, or met a stale connection, still moves on. */
  retry?: Partial<RetrySettings> | false | undefined;
  /** Over Thrift, sends single-row calls that are waiting for the same node as one request. On unless `retry` is off. */
  merge?: boolean | undefined;
  /** How to choose among nodes that are equally suitable. By default, the one with the fewest outstanding requests. */
  nodePolicy?: NodePolicy | undefined;
  /** Sends a read that is slow to be answered to a second replica too, and takes the first answer. Off by default. */
  speculate?: SpeculateSettings | false | undefined;
  /** The source of timestamps, in microseconds. They are made strictly increasing. */
  clock?: TimeSource | undefined;
  /** Milliseconds after which a family's schema is read again, to notice other clients' changes: 5,000. */
  schemaMaxAge?: number | undefined;
  /** Bytes in one request: 15 MiB, as the server's default. */
  maxRequestSize?: number | undefined;
  /** Bytes in one reply: 256 MiB. */
  maxResponseSize?: number | undefined;
  /** Sends every change to a second cluster or keyspace too. */
  mirror?: MirrorOptions | undefined;
}

/** The options that the secondary of a mirror has for itself. It takes none of them from the primary. */
export type SecondaryOptions = Omit<ClientOptions, 'mirror' | 'timeout' | 'signal' | 'clock' | 'schemaMaxAge'>;

/** The option `mirror`. The client's own URL is the primary, which answers all reads. */
export interface MirrorOptions {
  /** The secondary. Without a keyspace in its URL, it has the primary's. */
  to: string | URL | (SecondaryOptions & { url: string | URL });
  /** With `'compare'`, reads also go to the secondary, in the background. `'primary'` unless given. */
  reads?: 'primary' | 'compare' | undefined;
  /** `'fail'`, the default: a call succeeds only if both sides took it. `'report'`: the primary decides. */
  failures?: 'fail' | 'report' | undefined;
  /** Gets each row that a compared read finds to differ, and that still does two seconds later. */
  onMismatch?: ((mismatch: Mismatch) => void) | undefined;
  /** Gets each change that the secondary may lack. */
  onFailure?: ((failure: MirrorFailure) => void) | undefined;
  /** Holds counter updates for 1.5 of every 5 seconds, so that a repair can prove counters that never rest. */
  pauseCounters?: boolean | undefined;
  /** Bytes of the changes that may wait for the secondary under `'report'`: 64 MiB. One beyond that is a failure. */
  maxBacklogBytes?: number | undefined;
}

/** Options of `connect` without a URL. */
export interface ConnectOptions extends ClientOptions {
  /** Each is `host`, `host:port` or `[IPv6]:port`. */
  hosts: string | readonly (string | Address)[];
  /** `thrift` unless given. */
  protocol?: Protocol | undefined;
}
