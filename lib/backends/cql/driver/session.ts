import { lookup } from 'node:dns/promises';
import { UnsupportedError } from '../../../errors/index.js';
import { onAbort } from '../../../calls/call.js';
import type { Address, BackendSettings } from '../../../model/settings.js';
import { connectFailure } from '../protocol/errors.js';
import { PROTOCOL_VERSION } from '../protocol/frames.js';
import { mendControlConnection } from './control.js';
import { Node } from './node.js';
import { type ContactPoint, driverOptions, endpointOf, type Membership } from './options.js';
import { checkSurface, type Driver, type DriverClient, type DriverHost } from './surface.js';

/**
 * One client of the driver. It finds the cluster's nodes, keeps a pool for each that we use, and knows their
 * tokens.
 */
export class Session implements Membership {
  readonly client: DriverClient;
  /** Of the node that first answered. */
  datacenter: string | undefined;
  readonly #settings: BackendSettings;
  readonly #given: ReadonlySet<string>;
  readonly #leftOut = new Set<string>();
  readonly #nodes = new Map<string, Node>();
  readonly #onChange: () => void;
  readonly #cutControlConnections: () => void;
  #closed = false;

  private constructor(driver: Driver, settings: BackendSettings, points: ContactPoint[], onChange: () => void) {
    this.#settings = settings;
    this.#given = new Set(points.map(endpointOf));
    this.#onChange = onChange;
    this.client = new driver.Client(driverOptions(driver, settings, points, this));
    this.#cutControlConnections = mendControlConnection(this.client.controlConnection);
  }

  /** `onChange` is called when `nodes` has changed. `closing` ends the opening. */
  static async open(
    driver: Driver,
    settings: BackendSettings,
    hosts: readonly Address[],
    onChange: () => void,
    closing: AbortSignal,
  ): Promise<Session> {
    const session = new Session(driver, settings, await resolve(hosts), onChange);
    const stopListening = onAbort(closing, session.#cutControlConnections);
    try {
      closing.throwIfAborted();
      await session.#connect(driver);
      return session;
    } catch (thrown) {
      session.close();
      throw connectFailure(thrown, [...session.#given].join(', '));
    } finally {
      stopListening();
    }
  }

  get nodes(): Node[] {
    return [...this.#nodes.values()];
  }

  members(): DriverHost[] {
    return this.client.hosts.values().filter((host) => this.isMember(host));
  }

  isMember({ address }: DriverHost): boolean {
    return this.#given.has(address) || (this.#settings.discover && !this.#leftOut.has(address));
  }

  /** A node that is left out still gets an endpoint, or the ring would have a hole. */
  translate(address: Address): string {
    const translated = this.#settings.translateAddress(address);
    if (translated === undefined) this.#leftOut.add(endpointOf(address));
    else this.#leftOut.delete(endpointOf(translated));
    return endpointOf(translated ?? address);
  }

  close(): void {
    this.#closed = true;
    const connections = this.client.hosts.values().flatMap(({ pool }) => pool.connections);
    void this.client.shutdown().catch(() => undefined);
    for (const node of this.#nodes.values()) node.close();
    for (const { netClient } of connections) netClient?.destroy();
    this.#cutControlConnections();
  }

  async #connect(driver: Driver): Promise<void> {
    const { client } = this;
    await client.connect();
    checkSurface(driver, client);
    const { host, protocolVersion } = client.controlConnection;
    if (protocolVersion < PROTOCOL_VERSION || Number.parseInt(host?.cassandraVersion ?? '') < 3) {
      throw new UnsupportedError(`cql:// needs Cassandra 3.0 or later, not ${host?.cassandraVersion}. Use thrift://`);
    }
    this.datacenter = host?.datacenter ?? undefined;
    // The driver announces a host before it has filled it in.
    client.on('hostAdd', () => setImmediate(() => this.#reconcile()));
    client.on('hostRemove', (removed: DriverHost) => setImmediate(() => this.#forget(removed)));
    client.on('hostUp', ({ address }: DriverHost) => this.#nodes.get(address)?.noteState(true));
    client.on('hostDown', ({ address }: DriverHost) => this.#nodes.get(address)?.noteState(false));
    this.#reconcile();
  }

  /** The driver just drops a host that it replaces, whose pool would then reconnect for ever. */
  #forget(host: DriverHost): void {
    this.#reconcile();
    void host.shutdown(host.getInFlight() > 0);
  }

  #reconcile(): void {
    if (this.#closed) return;
    const members = new Map(this.members().map((host) => [host.address, host]));
    for (const [address, node] of this.#nodes) {
      if (members.has(address)) continue;
      this.#nodes.delete(address);
      node.close();
    }
    for (const [address, host] of members) {
      this.client.profileManager.getDistance(host);
      const node = this.#nodes.get(address);
      if (node) node.update(host);
      else this.#nodes.set(address, new Node(host, this.#settings));
    }
    // The driver builds its ring only when it first connects.
    this.client.metadata.buildTokens(this.client.hosts);
    this.#onChange();
  }
}

/** Resolves names as every other Node client does; the driver would ask DNS before the hosts file. */
async function resolve(hosts: readonly Address[]): Promise<ContactPoint[]> {
  const answers = await Promise.allSettled(
    hosts.map(async ({ host: name, port }) =>
      (await lookup(name, { all: true })).map(({ address }) => ({ name, host: address, port })),
    ),
  );
  const points = answers.flatMap((answer) => (answer.status === 'fulfilled' ? answer.value : []));
  if (points.length > 0) return points;
  throw connectFailure((answers[0] as PromiseRejectedResult).reason, hosts.map(endpointOf).join(', '));
}
