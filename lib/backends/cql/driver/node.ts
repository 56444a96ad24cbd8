import { type CassandraError, ConnectionLostError } from '../../../errors/index.js';
import { type Call, createInternalCall, withDeadline } from '../../../calls/call.js';
import type { NodeStats } from '../../../model/cluster.js';
import { type BackendSettings, formatAddress } from '../../../model/settings.js';
import { LatencyRecorder } from '../../../pool/latency.js';
import { connectFailure } from '../protocol/errors.js';
import { PROTOCOL_VERSION, queryFrame, registerFrame } from '../protocol/frames.js';
import { Channel, type Progress } from './channel.js';
import { addressOf } from './options.js';
import type { ConnectionClass, DriverConnection, DriverHost } from './surface.js';

/** Keyspaces whose own connection to a node stays open. */
const MAX_PLAIN_CHANNELS = 16;
const PROBE = "SELECT key FROM system.local WHERE key='local'";

/** One server: the driver's pool for it, and what we count. */
export class Node {
  readonly host: string;
  readonly port: number;
  readonly address: string;
  /** The driver's name for it. */
  readonly ringAddress: string;
  readonly hasAnswered = true;
  outstanding = 0;
  lastTurn = 0;

  readonly #settings: BackendSettings;
  readonly #latency = new LatencyRecorder();
  readonly #counts = { requests: 0, errors: 0, retries: 0 };
  readonly #pooled = new WeakMap<DriverConnection, Channel>();
  readonly #plain = new Map<string | undefined, Channel>();
  readonly #opening = new Map<string | undefined, Promise<Channel>>();
  readonly #doubted = new Set<Channel>();
  #driverHost: DriverHost;
  #isUp = true;
  #closed = false;

  constructor(driverHost: DriverHost, settings: BackendSettings) {
    ({ host: this.host, port: this.port } = addressOf(driverHost.address));
    this.address = formatAddress(this);
    this.ringAddress = driverHost.address;
    this.#driverHost = driverHost;
    this.#settings = settings;
    this.#isUp = driverHost.isUp();
  }

  get datacenter(): string | undefined {
    return this.#driverHost.datacenter ?? undefined;
  }

  /** Lower is better: connected, in doubt, yet to be connected, down. */
  get health(): number {
    if (this.isConnected) return Math.min(this.#doubted.size, 1);
    return this.#driverHost.isUp() ? 2 : 3;
  }

  get isConnected(): boolean {
    return this.#driverHost.pool.connections.length > 0;
  }

  /** Follows the driver, which makes a new host for the same address when it has lost every connection. */
  update(driverHost: DriverHost): void {
    this.#driverHost = driverHost;
    this.noteState(driverHost.isUp());
  }

  noteState(isUp: boolean): void {
    if (isUp === this.#isUp) return;
    this.#isUp = isUp;
    const node = this.address;
    if (isUp) this.#settings.emit('nodeUp', { node });
    else this.#settings.emit('nodeDown', { node, error: new ConnectionLostError(`No connection to ${node} is left`) });
  }

  /** A pooled connection, if one is open. */
  channel(): Channel | undefined {
    if (!this.isConnected) return undefined;
    const connection = this.#driverHost.borrowConnection();
    let channel = this.#pooled.get(connection);
    if (!channel) this.#pooled.set(connection, (channel = new Channel(connection, this.#settings.maxResponseSize)));
    return channel;
  }

  /** A pooled connection, without waiting for the driver's next attempt to reconnect. */
  async connect(call: Call): Promise<Channel> {
    await this.#opened(call, this.#driverHost.warmupPool());
    const channel = this.channel();
    if (channel === undefined) throw new ConnectionLostError(`The connection to ${this.address} closed as it opened`);
    return channel;
  }

  /**
   * A connection of its own for a keyspace, since protocol 4 cannot name one per request. It is without NO_COMPACT,
   * so that it sees tables as every other client does.
   */
  async plainChannel(keyspace: string | undefined, call: Call): Promise<Channel> {
    const open = this.#plain.get(keyspace);
    if (open?.isOpen) return open;
    const { connection } = this.channel() ?? (await this.connect(call));
    let opening = this.#opening.get(keyspace);
    if (opening === undefined) {
      opening = this.#openPlain(connection.constructor as ConnectionClass, keyspace);
      this.#opening.set(keyspace, (opening = opening.finally(() => this.#opening.delete(keyspace))));
    }
    return this.#opened(call, opening);
  }

  /** Forgets the types of the callers' own statements, which a change of schema may have altered. */
  forgetPlainStatements(): void {
    for (const channel of this.#plain.values()) channel.prepared.clear();
  }

  /** A short deadline is no proof against a connection, but without a probe a dead one would never be found out. */
  doubt(channel: Channel): void {
    if (this.#doubted.has(channel)) return;
    const { replies } = channel;
    this.#doubted.add(channel);
    void channel
      .send(queryFrame(PROBE, [], { consistency: 'ONE' }), this.#ownRequest())
      .catch(() => channel.replies === replies && this.discard(channel))
      .then(() => this.#doubted.delete(channel));
  }

  /** Cuts a connection that has gone silent. */
  discard({ connection }: Channel): void {
    this.#driverHost.removeFromPool(connection);
    connection.netClient?.destroy();
  }

  count(milliseconds: number, failure: CassandraError | undefined, isRetry: boolean): void {
    this.#latency.record(milliseconds);
    this.#counts.requests++;
    if (failure) this.#counts.errors++;
    if (isRetry) this.#counts.retries++;
  }

  stats(): NodeStats {
    return {
      address: this.address,
      datacenter: this.datacenter,
      state: this.#isUp ? 'up' : 'down',
      outstanding: this.outstanding,
      connections: this.#connections().filter(({ connected }) => connected).length,
      ...this.#counts,
      latency: this.#latency.percentiles(),
    };
  }

  /** The driver would wait for a node that hangs to close its end. */
  close(): void {
    this.#closed = true;
    const connections = this.#connections();
    void this.#driverHost.shutdown(false);
    for (const { netClient } of connections) netClient?.destroy();
  }

  #connections(): DriverConnection[] {
    return [...this.#driverHost.pool.connections, ...[...this.#plain.values()].map(({ connection }) => connection)];
  }

  #ownRequest(): Progress {
    return { call: createInternalCall('connect', this.#settings.pool.connectTimeout), sent: false };
  }

  #opened<Result>(call: Call, opening: Promise<Result>): Promise<Result> {
    return withDeadline(
      call,
      opening.catch((thrown) => Promise.reject(connectFailure(thrown, this.address))),
    );
  }

  async #openPlain(Connection: ConnectionClass, keyspace: string | undefined): Promise<Channel> {
    const { options, address } = this.#driverHost;
    const protocolOptions = { ...options.protocolOptions, noCompact: false };
    const connection = new Connection(address, PROTOCOL_VERSION, { ...options, protocolOptions });
    try {
      await connection.openAsync();
      if (keyspace !== undefined) await connection.changeKeyspace(keyspace.replaceAll('"', '""'));
      const channel = new Channel(connection, this.#settings.maxResponseSize);
      await channel.send(registerFrame(), this.#ownRequest());
      if (this.#closed) throw new ConnectionLostError(`The connections to ${this.address} have been closed`);
      connection.on('nodeSchemaChange', () => channel.prepared.clear());
      this.#keep(keyspace, channel);
      return channel;
    } catch (error) {
      connection.netClient?.destroy();
      throw error;
    }
  }

  #keep(keyspace: string | undefined, channel: Channel): void {
    for (const [name, { connection }] of this.#plain) {
      if (this.#plain.size < MAX_PLAIN_CHANNELS || connection.getInFlight() > 0) continue;
      this.#plain.delete(name);
      connection.netClient?.destroy();
    }
    this.#plain.set(keyspace, channel);
  }
}
