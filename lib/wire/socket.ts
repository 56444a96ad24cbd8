import { connect, isIP, type Socket } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import createDebug from 'debug';
import { setStallTolerantTimeout } from '../calls/stall-tolerant-timeout.js';
import { type CassandraError, ConfigurationError, ConnectionLostError } from '../errors/index.js';
import { type Address, formatAddress } from '../model/settings.js';
import { createConnectTimeoutError, explainFailureToOpen, type Opening, type Stage } from './connect-failures.js';

const debug = createDebug('teledamus:connection');

/** Every socket reads into this, and its bytes are copied out before the next read. */
let readBuffer: Buffer | undefined;

export interface SocketSettings {
  readonly tls: ConnectionOptions | undefined;
  /** `keepAlive`: milliseconds of silence before TCP keep-alive probes begin. */
  readonly pool: { readonly keepAlive: number; readonly connectTimeout: number };
  readonly maxRequestSize: number;
  readonly maxResponseSize: number;
}

/** Callbacks for the end of one request, like those of a promise. */
export interface Caller<Result> {
  resolve(result: Result): void;
  reject(error: unknown): void;
}

/** What both protocols do with a socket: dial, secure, shake hands and close. It does not keep the process alive. */
export abstract class SocketConnection implements Opening {
  abstract readonly protocol: Opening['protocol'];
  readonly address: Address;
  /** `host:port`. */
  readonly peer: string;
  readonly usesTls: boolean;
  stage: Stage = 'dialling';
  /** Why it closed. */
  failure: CassandraError | undefined;
  protected readonly settings: SocketSettings;
  protected readonly socket: Socket;
  #connecting: Caller<void> | undefined;

  /** Starts to connect. Throws a `ConfigurationError` if Node refuses the address or the TLS options. */
  constructor(address: Address, settings: SocketSettings) {
    this.address = address;
    this.peer = formatAddress(address);
    this.usesTls = settings.tls !== undefined;
    this.settings = settings;
    this.socket = this.#dial()
      .setNoDelay(true)
      .setKeepAlive(true, settings.pool.keepAlive)
      .unref()
      .once('connect', () => (this.stage = 'securing'))
      .once(this.usesTls ? 'secureConnect' : 'connect', () => this.#onConnected())
      .on('error', (cause) => this.#onLost(cause))
      .once('end', () => this.#onLost())
      .once('close', () => this.#onLost());
  }

  get isOpen(): boolean {
    return this.failure === undefined;
  }

  /**
   * Waits for the socket and runs the handshake, both within `connectTimeout`. A failure leaves nothing open.
   * `translate` makes one of our errors from whatever the handshake throws.
   */
  async open(handshake: () => Promise<unknown>, translate: (thrown: unknown) => CassandraError): Promise<void> {
    const { connectTimeout } = this.settings.pool;
    const giveUp = () => this.close(createConnectTimeoutError(this, connectTimeout));
    const cancelTimeout = setStallTolerantTimeout(connectTimeout, giveUp);
    try {
      await this.connected();
      await handshake();
      debug('connected to %s', this.peer);
    } catch (thrown) {
      const error = explainFailureToOpen(translate(thrown), this);
      debug('%s', error.message);
      this.close(error);
      throw error;
    } finally {
      cancelTimeout();
    }
  }

  /** Resolves when the socket is ready for the first request. */
  connected(): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.failure !== undefined) reject(this.failure);
      else if (this.stage === 'connected') resolve();
      else this.#connecting = { resolve, reject };
    });
  }

  /** Rejects the pending requests with the reason. Closing twice is harmless. */
  close(reason?: CassandraError): void {
    if (this.failure !== undefined) return;
    this.failure = reason ?? new ConnectionLostError(`The connection to ${this.peer} was closed`);
    this.socket.destroy();
    this.#connecting?.reject(this.failure);
    this.rejectPending(this.failure);
  }

  /** Takes the first `length` bytes of a chunk, which it must not keep. It never throws. */
  protected abstract onBytes(chunk: Uint8Array, length: number): void;

  protected abstract rejectPending(failure: CassandraError): void;

  #dial(): Socket {
    const { host, port } = this.address;
    const { tls } = this.settings;
    const callback = (length: number, chunk: Uint8Array) => {
      this.onBytes(chunk, length);
      return true;
    };
    const options = { host, port, onread: { buffer: (readBuffer ??= Buffer.allocUnsafeSlow(256 * 1024)), callback } };
    try {
      return tls === undefined ? connect(options) : connectSecurely({ ...tls, ...options });
    } catch (thrown) {
      // Node's own message may quote the option that it refuses, even a passphrase.
      const { code = 'no reason given' } = thrown as NodeJS.ErrnoException;
      throw new ConfigurationError(`Node refuses the tls option or the address ${this.peer}: ${code}`);
    }
  }

  #onConnected(): void {
    this.stage = 'connected';
    this.#connecting?.resolve();
  }

  #onLost(cause?: NodeJS.ErrnoException): void {
    if (this.failure !== undefined) return;
    const how = cause === undefined ? 'closed' : `failed (${cause.code ?? cause.message})`;
    this.close(new ConnectionLostError(`The connection to ${this.peer} ${how} before a reply came`, { cause }));
  }
}

function connectSecurely(options: ConnectionOptions & Address): Socket {
  // Loaded on first use, so that a client without TLS does not pay for it when it starts.
  const tls = process.getBuiltinModule('node:tls');
  return tls.connect({ ...options, servername: options.servername ?? (isIP(options.host) ? undefined : options.host) });
}
