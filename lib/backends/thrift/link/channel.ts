import createDebug from 'debug';
import { Cassandra, readApplicationException } from '../../../../gen-thrift/index.js';
import { CassandraError, ConfigurationError, ProtocolError } from '../../../errors/index.js';
import { type Address, type BackendSettings, formatAddress } from '../../../model/settings.js';
import type { Connector, Identity, PooledConnection } from '../../../pool/contracts.js';
import { setStallTolerantTimeout } from '../../../calls/stall-tolerant-timeout.js';
import { Connection } from '../../../wire/connection.js';
import { translate } from './exceptions.js';
import { KnownNode } from './greeting.js';
import { explainFailureToOpen, silenceError } from './hints.js';

const debug = createDebug('teledamus:connection');

/** A logged-in connection as the pool holds it, with the state that the server keeps for it. */
export class Channel implements PooledConnection {
  readonly node: KnownNode;
  wire: Connection;
  keyspace: string | undefined;
  readonly #address: Address;
  readonly #settings: BackendSettings;

  constructor(address: Address, node: KnownNode, settings: BackendSettings) {
    this.node = node;
    this.#address = address;
    this.#settings = settings;
    this.wire = this.#dial();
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

  /** Waits for the socket and greets the node, within `connectTimeout`. A failure leaves nothing open. */
  async open(): Promise<void> {
    const { wire } = this;
    const { credentials, tls, pool } = this.#settings;
    const giveUp = () => wire.close(silenceError(this.#address, wire.stage, pool.connectTimeout));
    const stopWaiting = setStallTolerantTimeout(pool.connectTimeout, giveUp);
    try {
      await wire.connected();
      await this.node.greet(wire, credentials);
      debug('connected to %s', wire.peer);
    } catch (cause) {
      const error = explainFailureToOpen(asError(cause, wire.peer), this.#address, wire.stage, tls !== undefined);
      debug('%s', error.message);
      wire.close(error);
      throw error;
    } finally {
      stopWaiting();
    }
  }

  /** The server has no call for it, so it takes a new connection. */
  leaveKeyspace(): Promise<void> {
    this.wire.close();
    this.wire = this.#dial();
    this.keyspace = undefined;
    return this.open();
  }

  #dial(): Connection {
    const { tls, pool, maxRequestSize, maxResponseSize } = this.#settings;
    const settings = { tls, keepAlive: pool.keepAlive, maxRequestSize, maxResponseSize, readApplicationException };
    try {
      return new Connection(this.#address, settings);
    } catch (thrown) {
      // Node's own message may quote the option that it dislikes, be it a passphrase.
      const { code = 'no reason given' } = thrown as NodeJS.ErrnoException;
      throw new ConfigurationError(`Node refuses the tls option or the address ${this.node.address}: ${code}`);
    }
  }
}

function asError(cause: unknown, node: string): CassandraError {
  if (cause instanceof CassandraError) return cause;
  const translated = translate(cause, { node, kind: 'describe', consistency: undefined });
  return translated ?? new ProtocolError(`The greeting of ${node} could not be read`, { cause });
}

export function channelConnector(settings: BackendSettings): Connector<Channel> {
  const nodes = new Map<string, KnownNode>();
  return async (address, signal) => {
    const name = formatAddress(address);
    const node = nodes.get(name) ?? new KnownNode(name);
    nodes.set(name, node);
    const channel = new Channel(address, node, settings);
    const abandon = () => channel.close();
    signal.addEventListener('abort', abandon);
    await channel.open().finally(() => signal.removeEventListener('abort', abandon));
    return channel;
  };
}
