import { checkServerIdentity, type ConnectionOptions, type PeerCertificate } from 'node:tls';
import type { Address, BackendSettings } from '../../../model/settings.js';
import { PROTOCOL_VERSION } from '../protocol/frames.js';
import type { Driver, DriverHost } from './surface.js';

/** One of the given hosts, with its name resolved. */
export interface ContactPoint extends Address {
  readonly name: string;
}

/** What the driver asks of us while it runs. */
export interface Membership {
  /** The hosts to keep connections to. */
  members(): readonly DriverHost[];
  isMember(host: DriverHost): boolean;
  /** The endpoint under which to know a discovered node. */
  translate(address: Address): string;
}

export function endpointOf({ host, port }: Address): string {
  return `${host}:${port}`;
}

export function addressOf(endpoint: string): Address {
  const colon = endpoint.lastIndexOf(':');
  return { host: endpoint.slice(0, colon), port: Number(endpoint.slice(colon + 1)) };
}

export function driverOptions(
  driver: Driver,
  settings: BackendSettings,
  contactPoints: readonly ContactPoint[],
  membership: Membership,
): object {
  const { credentials, tls, pool } = settings;
  return {
    contactPoints: contactPoints.map(({ host, port }) =>
      host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`,
    ),
    // NO_COMPACT makes 3.11 show the columns that compact storage hides. Later releases ignore it.
    protocolOptions: { port: contactPoints[0]?.port, maxVersion: PROTOCOL_VERSION, noCompact: true },
    // Unreachable nodes must not delay `connect`, and `Admission` is what limits the requests in flight.
    // A heartbeat's timer outlives a failed handshake, so TCP keep-alive and `Node.doubt` find dead
    // connections instead.
    pooling: { warmup: false, heartBeatInterval: 0, maxRequestsPerConnection: Number.MAX_SAFE_INTEGER },
    socketOptions: {
      connectTimeout: pool.connectTimeout,
      readTimeout: pool.connectTimeout,
      keepAliveDelay: pool.keepAlive,
    },
    policies: policiesFor(driver, settings, membership),
    monitorReporting: { enabled: false },
    applicationName: 'teledamus',
    ...(credentials && {
      authProvider: new driver.auth.PlainTextAuthProvider(credentials.username, credentials.password),
    }),
    ...(tls && { sslOptions: tlsOptions(tls, contactPoints) }),
  };
}

function policiesFor({ policies, types }: Driver, { pool }: BackendSettings, membership: Membership): object {
  return {
    reconnection: new policies.reconnection.ExponentialReconnectionPolicy(pool.probeDelay, pool.maxProbeDelay),
    loadBalancing: Object.assign(new policies.loadBalancing.LoadBalancingPolicy(), {
      getDistance: (host: DriverHost) => (membership.isMember(host) ? types.distance.local : types.distance.ignored),
      newQueryPlan: (_keyspace: unknown, _options: unknown, done: (error: null, plan: Iterator<DriverHost>) => void) =>
        done(null, membership.members().values()),
    }),
    addressResolution: Object.assign(new policies.addressResolution.AddressTranslator(), {
      translate: (host: string, port: number, done: (endpoint: string) => void) =>
        done(membership.translate({ host, port })),
    }),
  };
}

/**
 * The driver verifies nothing by default, and dials addresses, whereas a certificate may bear the name that was
 * given.
 */
function tlsOptions(given: ConnectionOptions, contactPoints: readonly ContactPoint[]): ConnectionOptions {
  const check = given.checkServerIdentity ?? checkServerIdentity;
  return {
    ...given,
    rejectUnauthorized: given.rejectUnauthorized ?? true,
    checkServerIdentity: (dialled: string, certificate: PeerCertificate) =>
      check(contactPoints.find(({ host }) => host === dialled)?.name ?? dialled, certificate),
  };
}
