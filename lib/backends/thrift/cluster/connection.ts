import { performance } from 'node:perf_hooks';
import {
  Cassandra,
  Compression,
  ConsistencyLevel,
  InvalidRequestException,
  readApplicationException,
} from '../../../../gen-thrift/index.js';
import { Release } from '../../../cassandra/release.js';
import { AuthenticationError, CassandraError, ProtocolError } from '../../../errors/index.js';
import { type Address, type BackendSettings, type Credentials, formatAddress } from '../../../model/settings.js';
import { type Connector, type Identity, openUnlessAborted, type PooledConnection } from '../../../pool/contracts.js';
import { FramedConnection } from '../../../wire/thrift/connection.js';
import type { NodeFacts } from '../transport.js';
import { classifyRefusal, translateException } from './errors.js';

/** Milliseconds for which what a node said of itself is reused. No node is upgraded and restarted any faster. */
const FRESH_FOR = 5000;

/** Cassandra 1.2 and early releases of 2.0 and 2.1 lack `broadcast_address`. */
const COLUMN_LISTS = ['release_version, data_center, rack, broadcast_address', 'release_version, data_center, rack'];

export function createConnector(settings: BackendSettings): Connector<ThriftConnection> {
  const nodes = new Map<string, KnownNode>();
  const connect = async (address: Address, signal: AbortSignal) => {
    const name = formatAddress(address);
    const node = nodes.get(name) ?? new KnownNode(name);
    nodes.set(name, node);
    const connection = new ThriftConnection(address, node, settings);
    await openUnlessAborted(connection, signal);
    return connection;
  };
  return { isShared: false, connect };
}

/** A logged-in connection as the pool holds it, with the state that the server keeps for it. */
export class ThriftConnection implements PooledConnection {
  readonly node: KnownNode;
  wire: FramedConnection;
  keyspace: string | undefined;
  readonly #settings: BackendSettings;

  constructor(address: Address, node: KnownNode, settings: BackendSettings) {
    this.node = node;
    this.#settings = settings;
    this.wire = new FramedConnection(address, settings, readApplicationException);
  }

  get isOpen(): boolean {
    return this.wire.isOpen;
  }

  get identity(): Identity {
    return this.node.identity;
  }

  ping(): Promise<unknown> {
    return this.wire.call(Cassandra.describe_version, {});
  }

  close(reason?: CassandraError): void {
    this.wire.close(reason);
  }

  /** Logs in and asks the node about itself, within `connectTimeout`. A failure leaves nothing open. */
  open(): Promise<void> {
    const { wire } = this;
    return wire.open(
      () => this.node.handshake(wire, this.#settings.credentials),
      (cause) => translateHandshakeError(cause, wire.peer),
    );
  }

  /** Returns to having no keyspace. The server has no call for that, so it takes a new socket. */
  leaveKeyspace(): Promise<void> {
    this.wire.close();
    this.wire = new FramedConnection(this.wire.address, this.#settings, readApplicationException);
    this.keyspace = undefined;
    return this.open();
  }
}

function translateHandshakeError(cause: unknown, node: string): CassandraError {
  if (cause instanceof CassandraError) return cause;
  const translated = translateException(cause, { node, kind: 'describe', consistency: undefined });
  return translated ?? new ProtocolError(`The greeting of ${node} could not be read`, { cause });
}

/** What is known of one node, kept up to date by each connection that opens to it. */
class KnownNode implements NodeFacts {
  apiVersion = '';
  releaseVersion: string | undefined;
  release = guessRelease('');
  identity: Identity = { id: undefined, datacenter: undefined, rack: undefined };
  #askedAt = -Infinity;

  constructor(readonly address: string) {}

  /** Logs in before all else, since the server checks little on a connection that has not. */
  async handshake(wire: FramedConnection, credentials: Credentials | undefined): Promise<void> {
    if (credentials !== undefined) {
      const { username, password } = credentials;
      const pairs = new Map(Object.entries({ username, password }));
      await wire.call(Cassandra.login, { auth_request: { credentials: pairs } });
    }
    this.apiVersion = await wire.call(Cassandra.describe_version, {});
    if (performance.now() - this.#askedAt < FRESH_FOR) return;

    const local = await readLocalRow(wire);
    this.releaseVersion = local.get('release_version')?.toString();
    this.release = this.releaseVersion === undefined ? guessRelease(this.apiVersion) : new Release(this.releaseVersion);
    this.identity = {
      id: formatInet(local.get('broadcast_address')),
      datacenter: local.get('data_center')?.toString(),
      rack: local.get('rack')?.toString(),
    };
    this.#askedAt = performance.now();
  }
}

/** The last release that speaks a version of the Thrift API. */
function guessRelease(apiVersion: string): Release {
  const [major, minor = 0] = apiVersion.split('.').map(Number);
  if (major !== 19) return new Release('3.11.19');
  return new Release(minor < 37 ? '1.2.19' : minor < 39 ? '2.0.17' : '2.1.22');
}

/** Reads `system.local`. If the node will not tell, the result is empty; only a missing login is an error. */
async function readLocalRow(wire: FramedConnection): Promise<Map<string, Buffer | undefined>> {
  for (const columns of COLUMN_LISTS) {
    const query = Buffer.from(`SELECT ${columns} FROM system.local WHERE key = 'local'`);
    try {
      const args = { query, compression: Compression.NONE, consistency: ConsistencyLevel.ONE };
      const { rows } = await wire.call(Cassandra.execute_cql3_query, args);
      return new Map(rows?.[0]?.columns.map(({ name, value }) => [name.toString(), value]));
    } catch (error) {
      const lacksLogin = error instanceof InvalidRequestException && classifyRefusal(error.why) === AuthenticationError;
      if (lacksLogin || !wire.isOpen) throw error;
    }
  }
  return new Map();
}

/** As Java prints it, and so as the ring does: IPv6 with every group, none shortened to `::`. */
function formatInet(bytes: Buffer | undefined): string | undefined {
  if (bytes?.length === 4) return bytes.join('.');
  if (bytes?.length !== 16) return undefined;
  return Array.from({ length: 8 }, (_, group) => bytes.readUInt16BE(group * 2).toString(16)).join(':');
}
