// The cluster behind the gateway. Each user has a back end of its own, so no request can run with another's rights.

import { performance } from 'node:perf_hooks';
import pLimit from 'p-limit';
import { BoundedMap } from '../../calls/bounded-map.js';
import { type Call, createInternalCall } from '../../calls/call.js';
import { type Configuration, parseConfiguration } from '../../client/configuration.js';
import { openCluster, openKeyspace } from '../../client/open.js';
import type { MirrorOptions } from '../../client/options.js';
import { AuthenticationError, InvalidRequestError, UnknownKeyspaceError } from '../../errors/index.js';
import { DEFAULT_TIMEOUT, InFlightCalls } from '../../facades/calls/runner.js';
import type { NodeStats } from '../../model/cluster.js';
import type { MirrorCounts } from '../../model/mirror.js';
import type { BackendSettings, Credentials, EventDetails } from '../../model/settings.js';
import type { ClusterScope } from '../../operations/scope.js';
import type { ThrottledLog } from '../monitoring/log.js';
import type { Settings } from '../settings.js';

/** Checking a password costs a node much CPU, so a storm of logins takes turns. */
const LOGINS_AT_ONCE = 8;
const HEALTH_TIMEOUT = 2_000;
const MAX_PAGE_ENDS = 1_000;
/** A reply of the cluster holds more than the Thrift reply that is made from it. */
const REPLY_OVERHEAD = 1024 * 1024;

/** One user's back end, which all connections of that user share. */
export interface Login {
  readonly id: string;
  readonly cluster: ClusterScope;
  connections: number;
}

function addSizes(configuration: Configuration, settings: Settings): Configuration {
  const { backend, mirror } = configuration;
  const maxRequestSize = Math.max(backend.maxRequestSize, settings.maxRequestSize);
  return {
    ...configuration,
    backend: { ...backend, maxRequestSize, maxResponseSize: settings.maxReplySize + REPLY_OVERHEAD },
    mirror: mirror && { ...mirror, secondary: addSizes(mirror.secondary, settings) },
  };
}

/** A server's refusal may quote a value, so of that the log gets only the code. */
function addLogging(mirror: MirrorOptions, log: ThrottledLog): MirrorOptions {
  const onFailure: MirrorOptions['onFailure'] = ({ keyspace = 'no keyspace', operation, error }) => {
    const reason = error instanceof InvalidRequestError ? error.code : `${error.message} (${error.code})`;
    log.write('mirror', 'warning', `The mirror may lack a change by ${operation} in ${keyspace}: ${reason}`);
  };
  const onMismatch: MirrorOptions['onMismatch'] = ({ keyspace, family, operation }) =>
    log.write('mismatch', 'warning', `${operation} read a row of ${keyspace}.${family} that differs in the mirror`);
  return { ...mirror, onFailure, onMismatch: mirror.reads === 'compare' ? onMismatch : undefined };
}

export class Upstream {
  /** The calls that use it. It closes after the last. */
  readonly calls = new InFlightCalls();
  readonly configuration: Configuration;
  /** Milliseconds for a call that reads or writes. */
  readonly timeout: number;
  /** The back end with the URL's own credentials, or with none. It is missing if the cluster needs some. */
  own: ClusterScope | undefined;
  /** The last keys of the latest full pages of rows. */
  readonly pageEnds = new BoundedMap<string, true>(MAX_PAGE_ENDS);
  readonly #log: ThrottledLog;
  readonly #mirrorCounts: MirrorCounts;
  /** The back ends of users who have left. A mirror's may still have changes to send. */
  readonly #closing = new Set<Promise<void>>();
  readonly #logins = new Map<string, Login>();
  readonly #checking = new Map<string, Promise<Login | undefined>>();
  readonly #takeTurn = pLimit(LOGINS_AT_ONCE);
  /** When each keyspace was last seen to exist. */
  readonly #seenKeyspaces = new Map<string, number>();
  #probing: Promise<boolean> | undefined;

  private constructor(settings: Settings, log: ThrottledLog, mirrorCounts: MirrorCounts) {
    const { url, credentials, clusterTls: tls, mirror } = settings;
    const parsed = parseConfiguration(url, { credentials, tls, mirror: mirror && addLogging(mirror, log) });
    this.configuration = addSizes(parsed, settings);
    this.#mirrorCounts = mirrorCounts;
    this.timeout = parsed.timeout ?? DEFAULT_TIMEOUT;
    this.#log = log;
  }

  /** Resolves once the cluster has answered, if only to ask for a login. The URL's keyspace need not exist yet. */
  static async open(settings: Settings, log: ThrottledLog, mirrorCounts: MirrorCounts): Promise<Upstream> {
    const upstream = new Upstream(settings, log, mirrorCounts);
    const call = createInternalCall('serve', upstream.timeout);
    try {
      upstream.own = await upstream.#open({}, call);
      await openKeyspace(upstream.own, upstream.configuration, call);
    } catch (error) {
      if (error instanceof UnknownKeyspaceError) log.write('keyspace', 'warning', error.message);
      else if (!(error instanceof AuthenticationError) || settings.hasCredentials) {
        await upstream.close();
        throw error;
      }
    }
    return upstream;
  }

  get loginCount(): number {
    return this.#logins.size;
  }

  /** Whether the URL allows the keyspace. */
  serves(keyspace: string): boolean {
    return (this.configuration.keyspace ?? keyspace) === keyspace;
  }

  /**
   * Has the cluster check the credentials, each time, since a password may have changed. It resolves `undefined` if there
   * is no room for another user. Give the result to `release` in the end.
   */
  async logIn(credentials: Credentials, maxLogins: number): Promise<Login | undefined> {
    const id = toLoginId(credentials);
    let checking = this.#checking.get(id);
    if (checking === undefined) {
      const call = createInternalCall('login', this.timeout);
      checking = this.#takeTurn(() => this.#check(id, credentials, maxLogins, call));
      this.#checking.set(id, checking);
    }
    const login = await checking.finally(() => this.#checking.delete(id));
    if (login === undefined) return undefined;
    // Its last connection may have left meanwhile.
    return this.rejoin(credentials) ?? this.logIn(credentials, maxLogins);
  }

  /** The back end of a user who is logged in here already, without a check. */
  rejoin(credentials: Credentials): Login | undefined {
    const login = this.#logins.get(toLoginId(credentials));
    if (login !== undefined) login.connections++;
    return login;
  }

  release(login: Login): void {
    if (--login.connections > 0 || this.#logins.get(login.id) !== login) return;
    this.#logins.delete(login.id);
    const closing: Promise<void> = login.cluster.backend.close().then(() => void this.#closing.delete(closing));
    this.#closing.add(closing);
  }

  async hasKeyspace({ backend, schemaMaxAge }: ClusterScope, name: string, call: Call): Promise<boolean> {
    if (!this.serves(name)) return false;
    const now = performance.now();
    if (now - (this.#seenKeyspaces.get(name) ?? -Infinity) < schemaMaxAge) return true;
    const exists = (await backend.listKeyspaces(call)).includes(name);
    if (exists) this.#seenKeyspaces.set(name, now);
    return exists;
  }

  readonly forgetSchema = (): void => {
    this.#seenKeyspaces.clear();
    for (const cluster of this.#listClusters()) cluster.forgetSchema();
  };

  listNodes(): readonly NodeStats[] {
    const stats = this.#listClusters()[0]?.backend.stats();
    return [...(stats?.nodes ?? []), ...(stats?.mirror?.nodes ?? [])];
  }

  /** Whether some node answers. Callers that ask at the same time share one request. */
  isReachable(): Promise<boolean> {
    return (this.#probing ??= this.#probe().finally(() => (this.#probing = undefined)));
  }

  async close(): Promise<void> {
    await this.calls.close();
    const clusters = this.#listClusters();
    this.#logins.clear();
    await Promise.all([...clusters.map(({ backend }) => backend.close()), ...this.#closing]);
  }

  #listClusters(): ClusterScope[] {
    return [...(this.own ? [this.own] : []), ...Array.from(this.#logins.values(), ({ cluster }) => cluster)];
  }

  #open(overrides: Partial<BackendSettings>, call: Call): Promise<ClusterScope> {
    const hooks = { emit: this.#onEvent, onSchemaChange: this.forgetSchema };
    return openCluster(
      this.configuration,
      { ...hooks, servesThriftClients: true, ...overrides },
      call,
      this.#mirrorCounts,
    );
  }

  async #check(id: string, credentials: Credentials, maxLogins: number, call: Call): Promise<Login | undefined> {
    const isKnown = this.#logins.has(id);
    if (!isKnown && this.#logins.size >= maxLogins) return undefined;
    const cluster = await this.#open(isKnown ? { credentials, discover: false } : { credentials }, call);
    const login = { id, cluster, connections: 0 };
    if (isKnown || this.#logins.size >= maxLogins) {
      await cluster.backend.close();
      return isKnown ? login : undefined;
    }
    this.#logins.set(id, login);
    return login;
  }

  async #probe(): Promise<boolean> {
    const call = createInternalCall('health', HEALTH_TIMEOUT);
    try {
      if (this.own) await this.own.backend.listKeyspaces(call);
      else await (await this.#open({ discover: false }, call)).backend.close();
      return true;
    } catch (error) {
      // Without credentials, being asked for some is all the answer that there can be.
      return this.own === undefined && error instanceof AuthenticationError;
    }
  }

  readonly #onEvent = <Name extends keyof EventDetails>(event: Name, details: EventDetails[Name]): void => {
    if ('message' in details)
      this.#log.write(event, 'warning', `${details.node} warns of ${details.operation}: ${details.message}`);
    else if (event === 'nodeUp') this.#log.write(event, 'info', `The node ${details.node} is up`);
    else this.#log.write(event, 'warning', `The node ${details.node} is down: ${details.error?.message}`);
  };
}

const toLoginId = ({ username, password }: Credentials) => JSON.stringify([username, password]);
