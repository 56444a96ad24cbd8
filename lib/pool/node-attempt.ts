import {
  type CassandraError,
  ConnectionError,
  ConnectionLostError,
  NotFoundError,
  ResponseTooLargeError,
} from '../errors/index.js';
import type { Lease, PooledConnection, Receiver, Waiter } from './contracts.js';
import type { QueueHandle } from './linked-queue.js';
import type { Node } from './node.js';

/** Milliseconds of idleness after which a connection that fails may well have been dead beforehand. */
const STALE_AFTER = 100;

export interface AttemptListener<Connection extends PooledConnection, Result> extends Waiter<Connection> {
  onResult(attempt: NodeAttempt<Connection, Result>, result: Result): void;
  onRejection(attempt: NodeAttempt<Connection, Result>, thrown: unknown): void;
}

/** One attempt on one node: it waits in the node's queue, then holds a lease. It updates the node's health and counts. */
export class NodeAttempt<Connection extends PooledConnection, Result> implements Receiver<Result> {
  readonly node: Node<Connection>;
  /** When it began to wait, and later when it got its connection. */
  since: number;
  sent = false;
  abandoned = false;
  /** Whether its connection had been idle, and so may have been dead before the request came. */
  isStale = false;
  readonly #listener: AttemptListener<Connection, Result>;
  readonly #isRetry: boolean;
  /** Its share of the node's `queuedInMerged`. */
  #queuedInMerged: number;
  #hasMissedDeadline = false;
  #handle: QueueHandle<Waiter<Connection>> | undefined;
  #lease: Lease<Connection> | undefined;

  constructor(
    node: Node<Connection>,
    listener: AttemptListener<Connection, Result>,
    isRetry: boolean,
    now: number,
    calls = 1,
  ) {
    this.node = node;
    this.since = now;
    this.#listener = listener;
    this.#isRetry = isRetry;
    node.queuedInMerged += this.#queuedInMerged = calls - 1;
    node.takeTurn();
    this.#handle = node.connections.acquire(listener);
  }

  /** Absent while it waits. */
  get connection(): Connection | undefined {
    return this.#lease?.connection;
  }

  onLease(lease: Lease<Connection>, now: number): void {
    this.#handle = undefined;
    this.#stopCountingAsQueued();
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

  /** The request has ended. `error` is what the node or the connection caused, if anything. */
  onSettled(error: CassandraError | undefined, now: number): void {
    if (error instanceof ConnectionError && !(error instanceof ResponseTooLargeError)) {
      // What cut one connection has probably cut the idle ones too.
      if (error instanceof ConnectionLostError) this.node.connections.closeIdle();
      this.node.doubt();
    } else if (this.sent) {
      this.node.noteAnswer(this.since, now);
    }
  }

  /** Gives up on the reply. Returns false if an earlier attempt has taken the connection out of use. */
  abandonLease(error: CassandraError): boolean {
    return this.#lease !== undefined && this.node.connections.abandon(this.#lease, error);
  }

  /** The requests on a shared connection time out together, and count against the node once. */
  onAttemptTimeout(error: CassandraError): void {
    if (!this.abandonLease(error)) return;
    if (this.isStale) this.node.connections.closeIdle();
    this.node.noteTimeout(error);
  }

  /** A short deadline proves nothing against a node, but without a probe a frozen node would never be detected. */
  onDeadline(): void {
    if (!this.sent) return;
    this.#hasMissedDeadline = true;
    if (this.isStale) this.node.connections.closeIdle();
    if (!this.node.hasAnsweredSince(this.since)) this.node.doubt();
  }

  /** Adds the attempt to the node's statistics. A missing column is an answer like any other. */
  count(error: CassandraError | undefined, now: number): void {
    if (!this.sent) return;
    const hasFailed = this.#hasMissedDeadline || (error !== undefined && !(error instanceof NotFoundError));
    this.node.count(now - this.since, hasFailed, this.#isRetry, now);
  }

  /** Leaves the queue, or releases the lease. */
  leave(now: number): void {
    const { node } = this;
    this.abandoned = true;
    node.outstanding--;
    this.#stopCountingAsQueued();
    if (this.#handle !== undefined) node.connections.cancel(this.#handle);
    if (this.#lease !== undefined) node.connections.release(this.#lease, now);
  }

  #stopCountingAsQueued(): void {
    this.node.queuedInMerged -= this.#queuedInMerged;
    this.#queuedInMerged = 0;
  }
}
