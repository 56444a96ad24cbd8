import {
  type Attempt,
  type CassandraError,
  ConfigurationError,
  ConnectionError,
  ConnectionLostError,
  NoHostAvailableError,
  UnavailableError,
} from '../../../errors/index.js';
import { quote } from '../../../errors/wording.js';
import { type Call, withDeadline } from '../../../calls/call.js';
import type { NodeStats } from '../../../model/cluster.js';
import { type Address, type BackendSettings, formatAddress } from '../../../model/settings.js';
import { chooseNode } from '../../../pool/balancer.js';
import { summariseFailures } from '../../../pool/failures.js';
import { backOff } from '../../../pool/retry.js';
import type { Node } from './node.js';
import { addressOf } from './options.js';
import { Session } from './session.js';
import type { Driver, DriverHost } from './surface.js';

const NEVER_REACHED = { state: 'down', outstanding: 0, connections: 0, requests: 0, errors: 0, retries: 0 } as const;

/**
 * Every node that the client uses. A session of the driver keeps only the host that first answers and those that it
 * discovers, so without discovery each given host has a session of its own.
 */
export class Nodes {
  all: readonly Node[] = [];
  readonly #driver: Driver;
  readonly #settings: BackendSettings;
  readonly #sessions: Session[] = [];
  /** Given hosts that have yet to answer, with the timer of the next try. */
  readonly #unreached = new Map<readonly Address[], NodeJS.Timeout | undefined>();
  readonly #closing = new AbortController();
  #datacenter: string | undefined;

  constructor(driver: Driver, settings: BackendSettings) {
    this.#driver = driver;
    this.#settings = settings;
  }

  get isClosed(): boolean {
    return this.#closing.signal.aborted;
  }

  /** Every node of the cluster, those that the client does not use included. */
  get hosts(): readonly DriverHost[] {
    return this.#session.client.hosts.values();
  }

  /** Resolves once one node has answered. */
  async open(call: Call): Promise<void> {
    const { hosts, discover } = this.#settings;
    const distinct = [...new Map(hosts.map((host) => [formatAddress(host), host])).values()];
    const groups = discover ? [distinct] : distinct.map((host) => [host]);
    const first = Promise.any(groups.map((group) => this.#reach(group, 0)));
    await withDeadline(
      call,
      first.catch(({ errors }: { errors: CassandraError[] }) => Promise.reject(worstOf(errors))),
    );
    this.#datacenter = this.#settings.localDatacenter ?? this.#session.datacenter;
    this.#checkDatacenter();
  }

  choose(keyspace: string | undefined, key: Buffer | undefined, localOnly: boolean, tried: readonly Attempt[]): Node {
    const isRouted = this.all.length > 1 && keyspace !== undefined && key !== undefined;
    const replicas = isRouted ? this.#session.client.metadata.getReplicas(keyspace, key) : undefined;
    const preferred = replicas?.map(({ address }) => address);
    const node = chooseNode(this.all, { preferred, datacenter: this.#datacenter, localOnly, attempts: tried });
    if (node !== undefined) return node;
    throw new NoHostAvailableError(`No node is known in the datacenter ${quote(this.#datacenter ?? '')}`);
  }

  /** The replicas of the range that ends at each token. */
  async replicasByToken(keyspace: string, call: Call): Promise<Map<string, string[]>> {
    const { metadata } = this.#session.client;
    const failure = (cause: unknown) =>
      new ConnectionLostError('The replication settings could not be read', { cause });
    await withDeadline(
      call,
      metadata.refreshKeyspace(keyspace).catch((cause) => Promise.reject(failure(cause))),
    );
    const replicasAt = (token: string) =>
      (metadata.getReplicas(keyspace, metadata.newToken(token)) ?? []).map(addressOfHost);
    return new Map(this.hosts.flatMap(({ tokens }) => tokens ?? []).map((token) => [token, replicasAt(token)]));
  }

  /** Whether the client keeps connections to the host, and so knows if it is up. */
  watches({ address }: DriverHost): boolean {
    return this.#session.nodes.some(({ ringAddress }) => ringAddress === address);
  }

  stats(): NodeStats[] {
    const unreached = [...this.#unreached.keys()].flat().map(formatAddress);
    return [
      ...this.all.map((node) => node.stats()),
      ...unreached.map((address) => ({ address, datacenter: undefined, ...NEVER_REACHED, latency: undefined })),
    ];
  }

  close(): void {
    this.#closing.abort();
    for (const timer of this.#unreached.values()) clearTimeout(timer);
    for (const session of this.#sessions) session.close();
  }

  get #session(): Session {
    return this.#sessions.find(({ client }) => client.controlConnection.host !== null) ?? this.#sessions[0]!;
  }

  async #reach(hosts: readonly Address[], round: number): Promise<void> {
    const gather = () => (this.all = this.#sessions.flatMap(({ nodes }) => nodes));
    this.#unreached.set(hosts, undefined);
    try {
      const session = await Session.open(this.#driver, this.#settings, hosts, gather, this.#closing.signal);
      if (this.isClosed) return session.close();
      this.#unreached.delete(hosts);
      this.#sessions.push(session);
      gather();
      if (round > 0) for (const { address } of session.nodes) this.#settings.emit('nodeUp', { node: address });
    } catch (error) {
      const mayPass = error instanceof ConnectionError || error instanceof UnavailableError;
      if (mayPass && !this.isClosed) this.#reachLater(hosts, round);
      throw error;
    }
  }

  #reachLater(hosts: readonly Address[], round: number): void {
    const { probeDelay, maxProbeDelay } = this.#settings.pool;
    const again = () => void this.#reach(hosts, round + 1).catch(() => undefined);
    this.#unreached.set(hosts, setTimeout(again, backOff(round, probeDelay, maxProbeDelay)).unref());
  }

  #checkDatacenter(): void {
    const { localDatacenter } = this.#settings;
    const known = new Set(this.hosts.flatMap(({ datacenter }) => datacenter ?? []));
    if (localDatacenter === undefined || known.has(localDatacenter)) return;
    const names = [...known].map(quote).join(', ');
    throw new ConfigurationError(`localDatacenter is ${quote(localDatacenter)}, but the cluster has only ${names}`);
  }
}

export function addressOfHost({ address }: DriverHost): string {
  return formatAddress(addressOf(address));
}

/** A node that answers and refuses says more than those that are out of reach. */
function worstOf(errors: CassandraError[]): CassandraError {
  const attempts = errors.flatMap((error) => error.attempts);
  const worst = errors.find((error) => !(error instanceof ConnectionError)) ?? summariseFailures(errors[0]!, attempts);
  worst.attempts = attempts;
  return worst;
}
