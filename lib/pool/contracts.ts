import type { CassandraError } from '../errors/index.js';
import type { Call } from '../calls/call.js';
import type { Address } from '../model/settings.js';

/** What a node says of itself when a connection opens. */
export interface Identity {
  /** The address by which its peers, and so the ring, know it. */
  readonly endpoint: string | undefined;
  readonly datacenter: string | undefined;
  readonly rack: string | undefined;
}

/** All that the pool knows of a connection. It must not keep the process alive. */
export interface PooledConnection {
  readonly isOpen: boolean;
  readonly identity: Identity;
  /** The cheapest round trip there is. */
  ping(): Promise<unknown>;
  /** Rejects the pending request with the reason. Closing twice is harmless. */
  close(reason?: CassandraError): void;
}

/**
 * Opens a connection on which the node has answered. It gives up after `connectTimeout` and rejects with a
 * `CassandraError`, whose `cause` has the code `ETIMEDOUT` if not even the TCP handshake was answered.
 */
export type Connector<Connection> = (address: Address, signal: AbortSignal) => Promise<Connection>;

/** How far one attempt has come. */
export interface Progress {
  /** The request sets it just before its first byte leaves. Preparing the connection does not count. */
  sent: boolean;
  /** The pool sets it once the caller has been told of a failure. From then on nothing may be sent. */
  readonly abandoned: boolean;
}

/** Takes the end of one attempt. It stands where a promise would, to spare each call one. */
export interface Receiver<Result> extends Progress {
  /** Never during `perform`. The connection may have its next request before this returns. */
  resolve(result: Result): void;
  reject(thrown: unknown): void;
}

/** What decides where a request goes and whether it goes again. */
export interface Routing {
  readonly idempotent: boolean;
  readonly severalRows?: boolean | undefined;
  readonly severalSteps?: boolean | undefined;
  readonly key?: Buffer | undefined;
  readonly prefer?: readonly string[] | undefined;
  readonly anyDatacenter?: boolean | undefined;
  readonly once?: boolean | undefined;
}

/** Work for the pool to run on a connection, once for each attempt. */
export interface Request<Connection, Result> {
  readonly call: Call;
  readonly keyspace: string | undefined;
  readonly route: Routing;
  /** Whether a failure has an `outcome`. */
  readonly writes: boolean;
  readonly attemptTimeout: number;
  /** The client's own housekeeping, which neither keeps the process alive nor shows in the statistics. */
  readonly background: boolean;
  /** Tells the receiver once; never throws. */
  perform(connection: Connection, receiver: Receiver<Result>): void;
  /** The error for what the receiver was rejected with, or `undefined` if neither the node nor the connection caused it. */
  translateError(thrown: unknown, connection: Connection): CassandraError | undefined;
  /** Adds what it can to the error that the caller is about to get. It resolves by the call's deadline. */
  addDetails(error: CassandraError): Promise<void> | undefined;
}
