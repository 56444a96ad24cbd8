import type { Socket } from 'node:net';
import { performance } from 'node:perf_hooks';
import { createServer as createTlsServer, type Server as TlsServer } from 'node:tls';
import { isDeepStrictEqual } from 'node:util';
import { createInternalCall, withDeadline } from '../../calls/call.js';
import { createMirrorCounts } from '../../model/mirror.js';
import { ByteBudget } from '../calls/byte-budget.js';
import { Gate } from '../calls/gate.js';
import type { StatementStore } from '../calls/prepared.js';
import { Upstream } from '../calls/upstream.js';
import { type Log, ThrottledLog } from '../monitoring/log.js';
import type { Metrics } from '../monitoring/metrics.js';
import type { GatewayLimits, GatewayStats } from '../options.js';
import type { Service } from '../service.js';
import type { Settings } from '../settings.js';
import { Connection, type ConnectionContext } from './connection.js';

/** Milliseconds between checks of the timeouts, at most. */
const SWEEP_INTERVAL = 1_000;
/** Milliseconds that a client may keep the gateway waiting while others need the memory that it holds. */
const PATIENCE = 1_000;
/** Milliseconds of silence before TCP keep-alive probes begin. */
const KEEP_ALIVE = 60_000;

/** Milliseconds that a change of cluster waits for a mirror's backlog. */
const MAX_LAG_WAIT = 30_000;

const describeUpstream = ({ url, credentials, clusterTls, mirror, maxRequestSize, maxReplySize }: Settings) => [
  url,
  credentials,
  clusterTls,
  mirror,
  maxRequestSize,
  maxReplySize,
];

/** Serves connections in this process. */
export class LocalService implements Service, ConnectionContext {
  settings!: Settings;
  upstream!: Upstream;
  readonly statements: StatementStore;
  readonly log: ThrottledLog;
  readonly budget = new ByteBudget((bytes) => this.#closeStalled(bytes));
  readonly casGate = new Gate();
  running = 0;
  readonly #mirrorCounts = createMirrorCounts();
  readonly #counts = { calls: 0, errors: 0, refusals: 0 };
  readonly #connections = new Set<Connection>();
  /** Every accepted socket, also one that is still in its TLS handshake. */
  readonly #sockets = new Set<Socket>();
  /** Clusters that were left, and still have running calls. */
  readonly #leaving = new Set<Promise<void>>();
  #staged: { readonly settings: Settings; readonly upstream: Upstream } | undefined;
  #tls: TlsServer | undefined;
  #metrics: Metrics | undefined;
  #sweeper: NodeJS.Timeout | undefined;
  #closing: Promise<void> | undefined;
  #onDrained: (() => void) | undefined;

  constructor(log: Log, statements: StatementStore) {
    this.log = new ThrottledLog(log);
    this.statements = statements;
  }

  async stage(settings: Settings): Promise<void> {
    if (settings.metrics !== undefined && this.#metrics === undefined) {
      const { Metrics } = await import('../monitoring/metrics.js');
      this.#metrics = new Metrics(
        () => this.stats(),
        () => this.upstream.listNodes(),
      );
    }
    const isSame = this.#isStarted && isDeepStrictEqual(describeUpstream(settings), describeUpstream(this.settings));
    this.#staged = {
      settings,
      upstream: isSame ? this.upstream : await Upstream.open(settings, this.log, this.#mirrorCounts),
    };
  }

  async prepareCommit(): Promise<void> {
    if (this.#staged!.settings.url !== this.settings.url) await this.casGate.close();
  }

  async commit(): Promise<void> {
    const { settings, upstream } = this.#staged!;
    const mayLag = this.#isStarted && this.settings.mirror?.failures === 'report' && settings.url !== this.settings.url;
    if (this.#isStarted && upstream !== this.upstream) {
      const leaving: Promise<void> = this.upstream.close().then(() => void this.#leaving.delete(leaving));
      this.#leaving.add(leaving);
    }
    this.#staged = undefined;
    this.settings = settings;
    this.upstream = upstream;
    this.budget.limit = settings.maxBytesInFlight;
    this.#tls = settings.tls && this.#createTlsServer(settings);
    clearInterval(this.#sweeper);
    const interval = Math.min(SWEEP_INTERVAL, settings.idleTimeout / 4, settings.stallTimeout / 4);
    this.#sweeper = setInterval(() => this.#sweep(), interval).unref();
    // The new cluster must have the writes in the old mirror's backlog before it decides a compare-and-set.
    if (mayLag)
      await withDeadline(createInternalCall('switch', MAX_LAG_WAIT), Promise.all(this.#leaving)).catch(() => {});
  }

  async resume(): Promise<void> {
    this.casGate.open();
  }

  async discard(): Promise<void> {
    const staged = this.#staged?.upstream;
    this.#staged = undefined;
    if (staged !== this.upstream) await staged?.close();
  }

  accept(socket: Socket): void {
    socket.on('error', () => {});
    const isOpen = this.#isStarted && this.#closing === undefined;
    // A connection whose client has gone still counts while its call runs.
    const isFull = isOpen && Math.max(this.#sockets.size, this.#connections.size) >= this.settings.maxConnections;
    if (isFull) this.reportRefusal('maxConnections', `${socket.remoteAddress}`);
    if (isFull || !isOpen) return void socket.destroy();
    this.#sockets.add(socket.setNoDelay(true).setKeepAlive(true, KEEP_ALIVE));
    socket.once('close', () => this.#sockets.delete(socket));
    if (this.#tls === undefined) this.#serve(socket);
    else this.#tls.emit('connection', socket);
  }

  stats(): GatewayStats {
    const logins = this.#isStarted ? this.upstream.loginCount : 0;
    return {
      connections: this.#connections.size,
      logins,
      running: this.running,
      bytesInFlight: this.budget.used,
      ...this.#counts,
      mirror: { ...this.#mirrorCounts },
    };
  }

  async collectMetrics(): Promise<object[][]> {
    return this.#metrics && this.#isStarted ? [await this.#metrics.collect()] : [];
  }

  async isHealthy(): Promise<boolean> {
    return this.#isStarted && this.#closing === undefined && this.upstream.isReachable();
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  reportCall(method: string, result: string, milliseconds: number): void {
    this.#counts.calls++;
    if (result !== 'ok' && result !== 'NotFoundException') this.#counts.errors++;
    this.#metrics?.countCall(method, result, milliseconds);
  }

  reportRefusal(limit: keyof GatewayLimits, peer: string): void {
    this.#counts.refusals++;
    this.#metrics?.countRefusal(limit);
    this.log.write(
      limit,
      limit === 'idleTimeout' ? 'info' : 'warning',
      `The client ${peer} has met the limit ${limit} of ${this.settings[limit]}`,
    );
  }

  onClosed(connection: Connection): void {
    this.#connections.delete(connection);
    if (this.#connections.size === 0) this.#onDrained?.();
  }

  get #isStarted(): boolean {
    return this.#sweeper !== undefined;
  }

  #serve(socket: Socket): void {
    if (this.#closing === undefined) this.#connections.add(new Connection(socket, this));
    else socket.destroy();
  }

  /** It never listens, and only shakes hands on the sockets that it is given. */
  #createTlsServer({ tls, stallTimeout }: Settings): TlsServer {
    const options = {
      ...tls,
      requestCert: tls?.ca !== undefined,
      rejectUnauthorized: true,
      handshakeTimeout: stallTimeout,
    };
    return createTlsServer(options, (socket) => this.#serve(socket)).on(
      'tlsClientError',
      (error: NodeJS.ErrnoException, socket) => {
        this.log.write(
          'tls',
          'warning',
          `A client's TLS handshake failed (${String(socket.authorizationError ?? error.code)})`,
        );
        socket.destroy();
      },
    );
  }

  #sweep(): void {
    const now = performance.now();
    for (const connection of this.#connections) connection.checkTimeouts(now);
  }

  /** Takes memory back from the clients that have kept the gateway waiting longest, so that they harm only themselves. */
  #closeStalled(bytes: number): void {
    const latest = performance.now() - PATIENCE;
    const stalled = [...this.#connections].filter(({ stalledBytes, since }) => stalledBytes > 0 && since < latest);
    const target = this.budget.used - bytes;
    for (const connection of stalled.sort((a, b) => a.since - b.since)) {
      if (this.budget.used > target) connection.refuse('maxBytesInFlight');
    }
  }

  async #close(): Promise<void> {
    const drained = new Promise<void>((resolve) => (this.#onDrained = resolve));
    this.casGate.open();
    for (const connection of this.#connections) connection.drain();
    if (this.#connections.size > 0) await drained;
    for (const socket of this.#sockets) socket.destroy();
    clearInterval(this.#sweeper);
    await Promise.all([this.discard(), this.#isStarted && this.upstream.close(), ...this.#leaving]);
  }
}
