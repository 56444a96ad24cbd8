import { performance } from 'node:perf_hooks';
import { setStallTolerantTimeout } from '../calls/stall-tolerant-timeout.js';
import { type CassandraError, ConnectionError, ConnectionLostError, DeadlineExceededError } from '../errors/index.js';
import type { NodeStats } from '../model/cluster.js';
import { type Address, type BackendSettings, formatAddress } from '../model/settings.js';
import type { Connector, Lease, NodeConnections, PooledConnection } from './contracts.js';
import { ExclusiveConnections } from './exclusive-connections.js';
import { AverageLatency, LatencyRecorder } from './latency.js';
import { backOff } from './retry.js';
import { SharedConnections } from './shared-connections.js';
import createDebug from 'debug';

const debug = createDebug('teledamus:pool');

/** From best to worst, which is the order in which nodes get calls. */
export const Health = {
  Up: 0,
  /** A request got no answer. That may be the request's fault, so a probe decides. */
  Doubted: 1,
  /** It has yet to answer for the first time. */
  Unproven: 2,
  Suspended: 3,
} as const;
export type Health = (typeof Health)[keyof typeof Health];

/** Attempts that may time out in a row before a node is suspended even though it answers probes. */
const MAX_TIMEOUTS_IN_A_ROW = 3;

/** Counts the requests of all nodes, to tell which node had one least recently. */
let turns = 0;

export interface NodeContext<Connection> {
  readonly settings: BackendSettings;
  readonly connector: Connector<Connection>;
  /** When the client last made a call. */
  readonly lastCallAt: number;
  /** Called when a node answers for the first time, is suspended or comes back. */
  refreshRings(): void;
}

/** One server: its connections, its load and its health. */
export class Node<Connection extends PooledConnection> {
  readonly host: string;
  readonly port: number;
  readonly address: string;
  readonly connections: NodeConnections<Connection>;
  /** Its name in the ring. Several given hosts may lead to one server, and then share the first one's address. */
  ringAddress: string;
  /** As in `Identity`. */
  id: string | undefined;
  datacenter: string | undefined;
  rack: string | undefined;
  hasAnswered = false;
  health: Health = Health.Unproven;
  outstanding = 0;
  /** Calls that wait for a connection inside merged requests, beyond one for each such request. */
  queuedInMerged = 0;
  /** Requests that it got because another node was slow to answer them. */
  speculations = 0;
  readonly latency = new AverageLatency();
  /** Higher for a node that was given a request more recently. */
  lastTurn = 0;

  readonly #context: NodeContext<Connection>;
  readonly #durations = new LatencyRecorder();
  readonly #counts = { requests: 0, errors: 0, retries: 0 };
  #lastAnswerAt = -Infinity;
  #suspendedAt = 0;
  #timeoutsInARow = 0;
  /** Probes scheduled since a call last succeeded here, so that a node that keeps relapsing is left alone for longer. */
  #probeRound = 0;
  #probeTimer: NodeJS.Timeout | undefined;
  #probing: Promise<CassandraError | undefined> | undefined;
  #retired = false;

  constructor(address: Address, context: NodeContext<Connection>) {
    this.host = address.host;
    this.port = address.port;
    this.address = this.ringAddress = formatAddress(address);
    this.#context = context;
    const { pool } = context.settings;
    const open = (signal: AbortSignal) => this.#open(signal);
    this.connections = context.connector.isShared
      ? new SharedConnections(open, pool, () => this.doubt())
      : new ExclusiveConnections(open, pool);
  }

  stats(): NodeStats {
    return {
      address: this.address,
      datacenter: this.datacenter,
      state: this.health === Health.Suspended ? 'down' : 'up',
      outstanding: this.outstanding,
      connections: this.connections.openCount,
      ...this.#counts,
      ...(this.#context.settings.speculate && { speculations: this.speculations }),
      latency: this.#durations.percentiles(),
    };
  }

  /** A request joins the node's queue. It stays outstanding until its lease is released. */
  takeTurn(): void {
    this.outstanding++;
    this.passTurn();
  }

  /** Puts it last among the nodes that are equally busy. */
  passTurn(): void {
    this.lastTurn = ++turns;
  }

  count(milliseconds: number, failed: boolean, retry: boolean, now: number): void {
    this.#durations.record(milliseconds);
    this.latency.record(milliseconds, failed, now);
    this.#counts.requests++;
    if (failed) this.#counts.errors++;
    if (retry) this.#counts.retries++;
  }

  hasAnsweredSince(time: number): boolean {
    return this.#lastAnswerAt >= time;
  }

  /** A request got a reply, even if that was a refusal. */
  noteAnswer(askedAt: number, now: number): void {
    this.#lastAnswerAt = now;
    if (askedAt < this.#suspendedAt) return;
    this.#timeoutsInARow = this.#probeRound = 0;
    if (this.health !== Health.Up) this.#admit();
  }

  /** A request used up a whole attempt's time. */
  noteTimeout(error: CassandraError): void {
    if (++this.#timeoutsInARow >= MAX_TIMEOUTS_IN_A_ROW) this.#suspend(error);
    else this.doubt();
  }

  /** Has other nodes preferred until a probe shows whether this one answers. */
  doubt(): void {
    if (this.health !== Health.Up) return;
    this.health = Health.Doubted;
    void this.probe();
  }

  /** Finds out whether the node answers and sets its health. Resolves the reason if it cannot be used. */
  probe(): Promise<CassandraError | undefined> {
    if (this.#retired) return Promise.resolve(undefined);
    return (this.#probing ??= new Promise((resolve) => {
      const finish = (error?: CassandraError) => {
        this.#probing = undefined;
        resolve(error);
      };
      this.connections.acquire({ accept: (lease) => void this.#ping(lease, finish), reject: finish }, true);
    }));
  }

  /** Takes the node out of service for good. Running requests finish; waiting ones get the error. */
  retire(error: CassandraError): Promise<void> {
    this.#retired = true;
    clearTimeout(this.#probeTimer);
    return this.connections.retire(error);
  }

  async #ping(lease: Lease<Connection>, finish: () => void): Promise<void> {
    const { connectTimeout } = this.#context.settings.pool;
    const startedAt = performance.now();
    let silence: CassandraError | undefined;
    let cancelTimeout!: () => void;
    const hasAnswered = await new Promise<boolean>((resolve) => {
      cancelTimeout = setStallTolerantTimeout(connectTimeout, () => {
        silence = new DeadlineExceededError(`${this.address} did not answer a probe within ${connectTimeout} ms`);
        resolve(false);
      });
      // Opening this connection, or an answer to another request, may have proved the node already.
      const proof = this.health === Health.Up ? Promise.resolve() : lease.connection.ping();
      proof.then(
        () => resolve(true),
        () => resolve(false),
      );
    });
    cancelTimeout();
    finish();

    if (!hasAnswered) this.connections.abandon(lease, silence ?? new ConnectionLostError('A probe failed'));
    if (hasAnswered) this.#admit();
    else if (silence !== undefined && !this.hasAnsweredSince(startedAt)) this.#suspend(silence);
    else this.#probeOnNewConnection();
    this.connections.release(lease, performance.now());
  }

  #probeOnNewConnection(): void {
    if (this.health === Health.Up) return;
    this.connections.closeIdle();
    void this.probe();
  }

  async #open(signal: AbortSignal): Promise<Connection | undefined> {
    const startedAt = performance.now();
    try {
      const connection = await this.#context.connector.connect({ host: this.host, port: this.port }, signal);
      const { id, datacenter = this.datacenter, rack = this.rack } = connection.identity;
      Object.assign(this, { id, datacenter, rack, hasAnswered: true });
      this.#admit();
      return connection;
    } catch (error) {
      if (!signal.aborted) this.#onOpenFailure(error as CassandraError, startedAt);
      return undefined;
    }
  }

  #onOpenFailure(error: CassandraError, startedAt: number): void {
    if (!(error instanceof ConnectionError)) {
      // The node is up and refuses us, as for a wrong password. Callers must hear that, and probes would only repeat it.
      this.hasAnswered = true;
      this.#admit();
      this.connections.rejectAll(error);
      return;
    }
    // A server at its thread limit ignores new connections and still serves the old ones, which can take the queue.
    const halfway = startedAt + this.#context.settings.pool.connectTimeout / 2;
    if (!this.hasAnsweredSince(halfway)) this.#suspend(error);
  }

  /** Marks the node as up. */
  #admit(): void {
    if (this.#retired) return;
    const before = this.health;
    this.health = Health.Up;
    if (before === Health.Up || before === Health.Doubted) return;
    clearTimeout(this.#probeTimer);
    this.#probeTimer = undefined;
    debug('%s is up', this.address);
    this.#context.refreshRings();
    if (before === Health.Suspended) this.#context.settings.emit('nodeUp', { node: this.address });
  }

  #suspend(error: CassandraError): void {
    if (this.#retired) return;
    const isNews = this.health !== Health.Suspended;
    this.health = Health.Suspended;
    this.#suspendedAt = performance.now();
    this.#timeoutsInARow = 0;
    this.#scheduleProbe(error);
    this.connections.closeIdle();
    this.connections.rejectAll(error);
    if (!isNews) return;
    debug('%s is down: %s', this.address, error.message);
    this.#context.refreshRings();
    this.#context.settings.emit('nodeDown', { node: this.address, error });
  }

  #scheduleProbe(error: CassandraError): void {
    if (this.#probeTimer !== undefined) return;
    const { probeDelay, maxProbeDelay } = this.#context.settings.pool;
    // A TCP handshake that hangs keeps the process alive, unreferenced or not. An idle client does not start another.
    const hangs = (error.cause as { code?: unknown } | undefined)?.code === 'ETIMEDOUT';
    const onTime = () => {
      this.#probeTimer = undefined;
      if (hangs && this.#context.lastCallAt < this.#suspendedAt) this.#scheduleProbe(error);
      else void this.probe();
    };
    this.#probeTimer = setTimeout(onTime, backOff(this.#probeRound++, probeDelay, maxProbeDelay)).unref();
  }
}
