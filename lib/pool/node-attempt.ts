import {
  type CassandraError,
  ConnectionError,
  ConnectionLostError,
  NotFoundError,
  ResponseTooLargeError,
} from '../errors/index.js';
import type { PooledConnection, Receiver } from './contracts.js';
import type { Waiter, Lease } from './exclusive-connections.js';
import type { QueueHandle } from './linked-queue.js';
import type { Node } from './node.js';

/** Milliseconds of idleness after which a connection that fails may well have been dead beforehand. */
const STALE_AFTER = 100;

export interface AttemptListener<Connection extends PooledConnection, Result> extends Waiter<Connection> {
  onResult(attempt: NodeAttempt<Connection, Result>, result: Result): void;
  onRejection(attempt: NodeAttempt<Connection, Result>, thrown: unknown): void;
}

/** One attempt on one node: first a handle in its queue, then a lease. It tells the node what the attempt showed. */
export class NodeAttempt<Connection extends PooledConnection, Result> implements Receiver<Result> {
  readonly node: Node<Connection>;
  /** When it began to wait, and later when it got its connection. */
  since: number;
  sent = false;
  abandoned = false;
  isStale = false;
  readonly #listener: AttemptListener<Connection, Result>;
  readonly #isRetry: boolean;
  #handle: QueueHandle<Waiter<Connection>> | undefined;
  #lease: Lease<Connection> | undefined;

  constructor(node: Node<Connection>, listener: AttemptListener<Connection, Result>, isRetry: boolean, now: number) {
    this.node = node;
    this.since = now;
    this.#listener = listener;
    this.#isRetry = isRetry;
    node.takeTurn();
    this.#handle = node.connections.acquire(listener);
  }

  /** Absent while it waits. */
  get connection(): Connection | undefined {
    return this.#lease?.connection;
  }

  onLease(lease: Lease<Connection>, now: number): void {
    this.#handle = undefined;
    this.#lease = lease;
    this.since = now;
    this.isStale = now - lease.idleSince >= STALE_AFTER;
  }

  resolve(result: Result): void {
    this.#listener.onResult(this, result);
  }

  /** Passed on later, since it may be the listener itself that is closing the connection. */
  reject(thrown: unknown): void {
    void Promise.resolve().then(() => this.#listener.onRejection(this, thrown));
  }

  onNoConnection(): void {
    this.#handle = undefined;
  }

  /** The request is over, with the error that the node or the connection caused, if they did. */
  onSettled(error: CassandraError | undefined, now: number): void {
    if (error instanceof ConnectionError && !(error instanceof ResponseTooLargeError)) {
      // What cut one connection has probably cut the idle ones too.
      if (error instanceof ConnectionLostError) this.node.connections.closeIdle();
      this.node.doubt();
    } else if (this.sent) {
      this.node.noteAnswer(this.since, now);
    }
  }

  onAttemptTimeout(error: CassandraError): void {
    this.connection?.close(error);
    if (this.isStale) this.node.connections.closeIdle();
    this.node.noteTimeout(error);
  }

  /** A short deadline is no proof against a node, but without a probe a frozen one would never be found out. */
  onDeadline(): void {
    if (!this.sent) return;
    if (this.isStale) this.node.connections.closeIdle();
    if (!this.node.hasAnsweredSince(this.since)) this.node.doubt();
  }

  /** Adds the attempt to the node's statistics. A missing column is an answer like any other. */
  count(error: CassandraError | undefined, now: number): void {
    if (!this.sent) return;
    this.node.count(now - this.since, error !== undefined && !(error instanceof NotFoundError), this.#isRetry);
  }

  leave(now: number): void {
    const { node } = this;
    this.abandoned = true;
    node.outstanding--;
    if (this.#handle !== undefined) node.connections.cancel(this.#handle);
    if (this.#lease !== undefined) node.connections.release(this.#lease, now);
  }
}
