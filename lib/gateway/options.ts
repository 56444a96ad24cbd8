import type { MirrorStats } from '../model/mirror.js';
import type { Credentials } from '../model/settings.js';

/** What one process of the gateway takes on. Each default is well above what real clients need. */
export interface GatewayLimits {
  /** Open connections: 10,000. One more is closed at once. */
  maxConnections: number;
  /** Bytes in one request: 15 MiB, as on Cassandra 3.11. A larger one closes its connection. */
  maxRequestSize: number;
  /** Bytes in one reply: 64 MiB. A read that would give more is an `InvalidRequestException`. */
  maxReplySize: number;
  /** Bytes of all requests and replies together: 256 MiB. A large call beyond that is an `UnavailableException`. */
  maxBytesInFlight: number;
  /** Different users that may be logged in at a time: 256. */
  maxLogins: number;
  /** Milliseconds after which a connection without calls is closed: a day. */
  idleTimeout: number;
  /** Milliseconds that a client may take to send one request, or to read one reply: 60,000. */
  stallTimeout: number;
}

/** One line of the gateway's log. It holds no password, key, column name or value. */
export interface LogEntry {
  /** How serious the event is. */
  readonly level: 'info' | 'warning' | 'error';
  /** What happened, without the time or the level. */
  readonly message: string;
}

/** Options of `serve`: the flags of `teledamus serve`, in camel case. */
export interface GatewayOptions extends Partial<GatewayLimits> {
  /** `host` or `host:port`: `127.0.0.1:9160`. Port 0 takes a free one. */
  listen?: string | undefined;
  /** The hosts of the gateways that the ring names. By default, the address that the client reached. */
  advertise?: string | readonly string[] | undefined;
  /** Sends an atomic batch that the server finds too large row by row. Otherwise it is refused. */
  splitAtomicBatches?: boolean | undefined;
  /** The URL of a second cluster, which gets every change too. */
  mirror?: string | undefined;
  /**
   * With `'compare'`, reads also go to the mirror in the background, and the answers are compared. The default is
   * `'primary'`.
   */
  mirrorReads?: 'primary' | 'compare' | undefined;
  /** `'fail'`, the default: a call succeeds only if both clusters took it. `'report'`: the first one decides. */
  mirrorFailures?: 'fail' | 'report' | undefined;
  /** Holds counter updates for 1.5 of every 5 seconds, so that a repair can prove counters that never rest. */
  mirrorPauseCounters?: boolean | undefined;
  /** A JSON file with `url` and further options. `reconfigure` reads it again. */
  config?: string | undefined;
  /** `host:port` on which to answer `/metrics` and `/health`. */
  metrics?: string | undefined;
  /** Processes that share the port. With 1, the default, this process serves. */
  workers?: number | undefined;
  /** The PEM file with the gateway's certificate. With it, clients must use TLS. */
  tlsCert?: string | undefined;
  /** The PEM file with the key of that certificate. */
  tlsKey?: string | undefined;
  /** The PEM file with the authorities of clients' certificates. With it, each client must show one. */
  tlsCa?: string | undefined;
  /** The PEM file with a client certificate to show to the cluster. It serves every client of the gateway. */
  clusterTlsCert?: string | undefined;
  /** The PEM file with the key of that certificate. */
  clusterTlsKey?: string | undefined;
  /** The PEM file with the authorities of the cluster's certificates. */
  clusterTlsCa?: string | undefined;
  /** As `clusterTlsCert`, for the mirror. */
  mirrorTlsCert?: string | undefined;
  /** As `clusterTlsKey`, for the mirror. */
  mirrorTlsKey?: string | undefined;
  /** As `clusterTlsCa`, for the mirror. */
  mirrorTlsCa?: string | undefined;
  /** Lends the URL's credentials to clients that do not log in. */
  allowAnonymous?: boolean | undefined;
  /** Stand in for those of the URL, and of the mirror's. A function gets each URL, which may have come from `config`. */
  credentials?: Credentials | ((url: string) => Credentials | undefined) | undefined;
  /** Gets each line of the log. Without it there is none. */
  onLog?: ((entry: LogEntry) => void) | undefined;
}

/** What `reconfigure` changes. An option that is left out keeps its value, and `undefined` restores its default. */
export interface GatewayChanges extends GatewayOptions {
  /** The URL of the cluster to serve from now on. */
  url?: string | URL | undefined;
}

/** What `gateway.stats()` gives. The figures of workers are up to a second old. */
export interface GatewayStats {
  /** Open connections. */
  readonly connections: number;
  /** Different users that are logged in. */
  readonly logins: number;
  /** Calls that have begun and are not answered yet. */
  readonly running: number;
  /** Bytes of the large requests and replies that are held now. */
  readonly bytesInFlight: number;
  /** Calls that have been answered. */
  readonly calls: number;
  /** Those of them that were answered with an exception other than `NotFoundException`. */
  readonly errors: number;
  /** Connections and calls that were turned away at one of the limits. */
  readonly refusals: number;
  /** Of all mirrors that it has had. Without any, they are 0. */
  readonly mirror: MirrorStats;
}
