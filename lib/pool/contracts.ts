// What the pool asks of a protocol: its connections and its requests.

import { type Call, onAbort } from '../calls/call.js';
import type { CassandraError } from '../errors/index.js';
import type { Address } from '../model/settings.js';
import type { QueueHandle } from './linked-queue.js';

/** What a node says of itself when a connection opens. */
export interface Identity {
  /** Its name in reports of the ring: its listen address over Thrift, and its host id over CQL. */
  readonly id: string | undefined;
  readonly datacenter: string | undefined;
  readonly rack: string | undefined;
}

/** A connection as the pool sees it. It must not keep the process alive. */
export interface PooledConnection {
  /** Whether it can take another request. */
  readonly isOpen: boolean;
  readonly identity: Identity;
  /** How many sockets it has open, if that can be more than one. */
  readonly socketCount?: number;
  /** Set by the pool on a shared connection, which calls it when it closes. */
  onClose?: (() => void) | undefined;
  /** Makes the cheapest round trip there is. */
  ping(): Promise<unknown>;
  /** Rejects the pending requests with the reason. Closing twice is harmless. */
  close(reason?: CassandraError): void;
}

/** How to reach nodes in one protocol. */
export interface Connector<Connection> {
  /** Whether one connection carries many requests at once, as over CQL, or one at a time, as over Thrift. */
  readonly isShared: boolean;
  /**
   * Opens a connection on which the node has answered. It gives up after `connectTimeout` and rejects with a
   * `CassandraError`, whose `cause` has the code `ETIMEDOUT` if not even the TCP handshake was answered.
   */
  connect(address: Address, signal: AbortSignal): Promise<Connection>;
}

/** The right to send on a connection, until it is released. */
export interface Lease<Connection> {
  readonly connection: Connection;
  /** When the connection was opened or last released. */
  idleSince: number;
}

/** A request or a probe that is waiting for a lease. */
export interface Waiter<Connection> {
  accept(lease: Lease<Connection>, now: number): void;
  /** No connection is coming. Every waiter in the queue gets the same error object. */
  reject(error: CassandraError): void;
}

/** Opens a connection to one node. It handles a failure itself, and then resolves `undefined`. */
export type OpenConnection<Connection> = (signal: AbortSignal) => Promise<Connection | undefined>;

/** One node's connections, and the queue of those who wait for them. */
export interface NodeConnections<Connection> {
  /** How many sockets are open. */
  readonly openCount: number;
  /** Joins the queue, at its front if `urgent`. The waiter hears back later, never during this call. */
  acquire(waiter: Waiter<Connection>, urgent?: boolean): QueueHandle<Waiter<Connection>>;
  /** Leaves the queue. */
  cancel(handle: QueueHandle<Waiter<Connection>>): void;
  release(lease: Lease<Connection>, now: number): void;
  /**
   * Gives up on a reply, so that its connection takes no more requests. The lease must still be released.
   * Returns false if the connection had been taken out of use already.
   */
  abandon(lease: Lease<Connection>, reason: CassandraError): boolean;
  /** Empties the queue, and gives up on the connections that are being opened for it. */
  rejectAll(error: CassandraError): void;
  closeIdle(): void;
  closeAll(error: CassandraError): void;
  /** Grants no more leases. Resolves when all have been released and every connection is closed. */
  retire(error: CassandraError): Promise<void>;
}

/** How far one attempt has come. */
export interface Progress {
  /** The request sets it just before its first byte leaves. Preparing the connection does not count. */
  sent: boolean;
  /** The pool sets it once the caller has been told of a failure. From then on nothing may be sent. */
  readonly abandoned: boolean;
}

/** Callbacks for one attempt's result. Not a Promise, to save an allocation per call. */
export interface Receiver<Result> extends Progress {
  /** Never during `perform`. The connection may have its next request before this returns. */
  resolve(result: Result): void;
  reject(thrown: unknown): void;
}

/** Decides the default attempt timeout, and whether a failure has an `outcome`. */
export type RequestKind = 'read' | 'range' | 'describe' | 'write' | 'counter' | 'cas' | 'truncate' | 'schema';

/** What the pool must know of a request in order to route it, retry it and tell its outcome. */
export interface Route {
  readonly kind: RequestKind;
  /** Whether it may be sent again after it may have been applied. */
  readonly idempotent: boolean;
  /** Set for a write that the server applies row by row, so that it can decline one row after applying another. */
  readonly severalRows?: boolean | undefined;
  /**
   * Set where the server can decline it after a step that has a lasting effect. Paxos finds the commit level
   * unavailable, or the node overloaded, once its proposal is accepted. A logged batch is replayed once it is in the
   * log. A new table or role exists before its creator's permissions are written.
   */
  readonly severalSteps?: boolean | undefined;
  /** The row that it concerns, whose replicas are then preferred. */
  readonly key?: Buffer | undefined;
  /** Nodes to prefer, as `host:port`. */
  readonly prefer?: readonly string[] | undefined;
  /** Set where a preferred node in another datacenter comes before a local one, since it knows the answer. */
  readonly anyDatacenter?: boolean | undefined;
  /** The one node that may get it, as `host:port`. */
  readonly node?: string | undefined;
  /** Set to have one attempt and no more, whatever becomes of it. */
  readonly once?: boolean | undefined;
  /** For a merged request, how many calls it serves. Each counts towards `maxQueue` and earns retries. */
  readonly calls?: number | undefined;
  /** Is given the means to abort the request, for work that cannot afford an `AbortSignal` of its own. */
  readonly onStart?: ((execution: { abort(): void }) => void) | undefined;
}

/** The part of a request that decides its node. */
export interface Routable {
  readonly call: Call;
  readonly keyspace: string | undefined;
  readonly route: Route;
}

/** Work for the pool to run on a connection, once for each attempt. Two attempts of a read may run at once. */
export interface Request<Connection, Result> extends Routable {
  /** Tells the receiver once; never throws. */
  perform(connection: Connection, receiver: Receiver<Result>): void;
  /** The error for what the receiver was rejected with, or `undefined` if neither the node nor the connection caused it. */
  translateError(thrown: unknown, connection: Connection): CassandraError | undefined;
  /** Adds what it can to the error that the caller is about to get. It resolves by the call's deadline. */
  addDetails?(error: CassandraError): Promise<void> | undefined;
}

/** Passes the end of some work on to a receiver. */
export function forwardResult<Result>(work: Promise<Result>, receiver: Receiver<Result>): void {
  work.then(
    (result) => receiver.resolve(result),
    (thrown) => receiver.reject(thrown),
  );
}

/** For a connector: opens a connection, and closes it if the signal fires meanwhile. */
export function openUnlessAborted(connection: PooledConnection & { open(): Promise<void> }, signal: AbortSignal) {
  const stopListening = onAbort(signal, () => connection.close());
  return connection.open().finally(stopListening);
}
