import { performance } from 'node:perf_hooks';
import { quoteIdentifier } from '../../../cassandra/cql-text.js';
import { Release } from '../../../cassandra/release.js';
import { AuthenticationError, type CassandraError, ConnectionLostError, ProtocolError } from '../../../errors/index.js';
import type { Address, BackendSettings } from '../../../model/settings.js';
import type { Identity, PooledConnection } from '../../../pool/contracts.js';
import { NativeConnection, type NativeListener } from '../../../wire/native/connection.js';
import { createTooOldError, type Frame, Opcode } from '../../../wire/native/frames.js';
import { translateConnectError } from '../protocol/errors.js';
import { writeCredentials, writeQuery, writeRegister, writeStartup } from '../protocol/frames.js';
import { type ClusterEvent, type Prepared, Result } from '../protocol/results.js';
import { PreparedCache } from './prepared-cache.js';

/** Keyspaces whose own socket to a node stays open. */
const MAX_KEYSPACE_SOCKETS = 16;

const LOCAL_NODE = "SELECT host_id, data_center, rack, release_version FROM system.local WHERE key='local'";
type LocalRow = Partial<Record<'host_id' | 'data_center' | 'rack' | 'release_version', string>>;

/** A logged-in socket, with the statements that were prepared for it. */
export interface CqlSocket {
  readonly wire: NativeConnection;
  readonly prepared: PreparedCache<Prepared>;
}

interface KeyspaceSocket extends CqlSocket {
  readonly opened: Promise<void>;
  isReady: boolean;
  lastUsedAt: number;
}

/**
 * A connection to one node, as the pool holds it. Its main socket serves families and system tables, and hears the
 * cluster's events. That one asks for NO_COMPACT, which makes Cassandra 3 show the columns that compact storage hides.
 *
 * Callers' own statements need a keyspace, which protocol 4 cannot name per request, and must see tables as other
 * clients do. So each keyspace gets a further socket when it is first needed.
 */
export class CqlConnection implements PooledConnection, NativeListener {
  readonly main: CqlSocket;
  identity: Identity = { id: undefined, datacenter: undefined, rack: undefined };
  release!: Release;
  onClose: (() => void) | undefined;
  readonly #settings: BackendSettings;
  readonly #onEvent: (event: ClusterEvent) => void;
  readonly #keyspaceSockets = new Map<string | undefined, KeyspaceSocket>();
  #idleTimer: NodeJS.Timeout | undefined;

  constructor(address: Address, settings: BackendSettings, onEvent: (event: ClusterEvent) => void) {
    this.#settings = settings;
    this.#onEvent = onEvent;
    this.main = this.#dial(address);
  }

  get isOpen(): boolean {
    if (!this.main.wire.isOpen || this.main.wire.needsReplacing) return false;
    if (this.#keyspaceSockets.size === 0) return true;
    for (const { wire } of this.#keyspaceSockets.values()) if (wire.needsReplacing) return false;
    return true;
  }

  get socketCount(): number {
    return Number(this.main.wire.isOpen) + this.#keyspaceSockets.size;
  }

  /** Logs in, asks the node about itself and registers for events, within `connectTimeout`. */
  open(): Promise<void> {
    const { wire } = this.main;
    return this.#open(wire, true, async () => {
      writeRegister(wire.begin(Opcode.register));
      const [, local] = await Promise.all([receive(wire, Opcode.ready), query(wire, LOCAL_NODE)]);
      const [row = {}] = local.page().decodeRows<LocalRow>();
      this.identity = { id: row.host_id, datacenter: row.data_center, rack: row.rack };
      this.release = new Release(row.release_version ?? '3.0');
      if (!this.release.has('systemSchema')) throw createTooOldError(`not ${this.release.version}`);
    });
  }

  /** Pings every socket, since a firewall may have forgotten any one of them. */
  ping(): Promise<unknown> {
    const ready = [...this.#keyspaceSockets.values()].filter(({ isReady }) => isReady);
    return Promise.all(
      [this.main, ...ready].map(({ wire }) => {
        wire.begin(Opcode.options);
        return wire.send();
      }),
    );
  }

  close(reason?: CassandraError): void {
    clearTimeout(this.#idleTimer);
    for (const { wire } of [this.main, ...this.#keyspaceSockets.values()]) wire.close(reason);
  }

  /** The socket for statements in a keyspace, or in none. It is without NO_COMPACT. */
  getKeyspaceSocket(keyspace: string | undefined): CqlSocket | Promise<CqlSocket> {
    const now = performance.now();
    const known = this.#keyspaceSockets.get(keyspace);
    if (known === undefined || this.#isIdleTooLong(known, now)) this.#closeUnusedSockets();
    const socket = this.#keyspaceSockets.get(keyspace) ?? this.#openKeyspaceSocket(keyspace);
    socket.lastUsedAt = now;
    return socket.isReady ? socket : socket.opened.then(() => socket);
  }

  /** Forgets the types of callers' own statements, which a change of schema may have altered. */
  forgetUserStatements(): void {
    for (const { prepared } of this.#keyspaceSockets.values()) prepared.clear();
  }

  onUnsolicitedFrame(frame: Frame): void {
    const result = new Result(frame);
    if (frame.opcode === Opcode.event) return this.#onEvent(result.event());
    const text = frame.opcode === Opcode.error ? result.error().message : `a frame of the kind ${frame.opcode}`;
    throw new ProtocolError(`${this.main.wire.peer} broke off the connection with: ${text}`);
  }

  onSocketClosed(closed: NativeConnection): void {
    if (closed === this.main.wire) this.onClose?.();
    for (const [keyspace, { wire }] of this.#keyspaceSockets)
      if (wire === closed) this.#keyspaceSockets.delete(keyspace);
  }

  #dial(address: Address): CqlSocket {
    return { wire: new NativeConnection(address, this.#settings, this), prepared: new PreparedCache() };
  }

  #open(wire: NativeConnection, noCompact: boolean, afterLogin: () => Promise<unknown>): Promise<void> {
    const handshake = async () => {
      writeStartup(wire.begin(Opcode.startup), noCompact);
      const { opcode } = await receive(wire, Opcode.ready, Opcode.authenticate);
      if (opcode === Opcode.authenticate) await this.#logIn(wire);
      await afterLogin();
    };
    return wire.open(handshake, (thrown) => translateConnectError(thrown, wire.peer));
  }

  async #logIn(wire: NativeConnection): Promise<void> {
    const { credentials } = this.#settings;
    if (credentials === undefined)
      throw new AuthenticationError(`${wire.peer} refused the login: it needs \`credentials\``);
    writeCredentials(wire.begin(Opcode.authResponse), credentials);
    const { opcode } = await receive(wire, Opcode.authSuccess, Opcode.authChallenge);
    if (opcode === Opcode.authSuccess) return;
    throw new AuthenticationError(`${wire.peer} refused the login: its authenticator wants more than a password`);
  }

  #openKeyspaceSocket(keyspace: string | undefined): KeyspaceSocket {
    const { failure, address, peer } = this.main.wire;
    if (failure !== undefined) throw new ConnectionLostError(`The connection to ${peer} closed`, { cause: failure });
    const { wire, prepared } = this.#dial(address);
    const use = async () => keyspace === undefined || query(wire, `USE ${quoteIdentifier(keyspace)}`);
    const opened = this.#open(wire, false, use).then(() => void (socket.isReady = true));
    const socket: KeyspaceSocket = { wire, prepared, opened, isReady: false, lastUsedAt: 0 };
    this.#keyspaceSockets.set(keyspace, socket);
    const sweep = () => {
      this.#closeUnusedSockets();
      this.#idleTimer?.refresh();
    };
    this.#idleTimer ??= setTimeout(sweep, Math.ceil(this.#settings.pool.idleTimeout / 4)).unref();
    return socket;
  }

  /** Closes the sockets that have been idle for too long, and the oldest idle ones if there are too many. */
  #closeUnusedSockets(): void {
    const now = performance.now();
    for (const socket of this.#keyspaceSockets.values()) {
      const isSurplus = this.#keyspaceSockets.size > MAX_KEYSPACE_SOCKETS && socket.isReady && !socket.wire.isBusy;
      if (isSurplus || this.#isIdleTooLong(socket, now)) socket.wire.close();
    }
  }

  #isIdleTooLong({ isReady, wire, lastUsedAt }: KeyspaceSocket, now: number): boolean {
    return isReady && !wire.isBusy && now - lastUsedAt > this.#settings.pool.idleTimeout;
  }
}

/** Sends the request that was begun, and checks that its reply is of an expected kind. */
async function receive(wire: NativeConnection, ...expected: number[]): Promise<Result> {
  const result = new Result(await wire.send());
  if (result.opcode === Opcode.error) throw result.error();
  if (expected.includes(result.opcode)) return result;
  throw new ProtocolError(`${wire.peer} answered the handshake with a frame of the kind ${result.opcode}`);
}

function query(wire: NativeConnection, text: string): Promise<Result> {
  writeQuery(wire.begin(Opcode.query), text, [], { consistency: 'ONE', described: true });
  return receive(wire, Opcode.result);
}
