import { CassandraError } from './base.js';

/** No usable answer arrived. */
export abstract class ConnectionError extends CassandraError {}

/** No node could be reached. */
export class NoHostAvailableError extends ConnectionError {
  /** The message says why for each node. Check the hosts, the ports and TLS. */
  readonly code = 'NO_HOST_AVAILABLE';
}

/** The connection closed before the reply came. */
export class ConnectionLostError extends ConnectionError {
  /** A write may have been applied all the same: check `outcome`. */
  readonly code = 'CONNECTION_LOST';
}

/** The call, or one attempt of it, ran out of time. */
export class DeadlineExceededError extends ConnectionError {
  /** The limit was `timeout` or `attemptTimeout`. A write may have been applied all the same: check `outcome`. */
  readonly code = 'DEADLINE_EXCEEDED';
}

/** Every connection is busy and the queue is full. */
export class PoolExhaustedError extends ConnectionError {
  /** Nothing was sent. Make fewer calls at once, or raise `pool.maxQueue`. */
  readonly code = 'POOL_EXHAUSTED';
}

/** The peer sent something that is not a valid reply. */
export class ProtocolError extends ConnectionError {
  /** It is also the code of a server's internal error. The message says which of the two happened. */
  readonly code = 'PROTOCOL';
}

/** A reply is above `maxResponseSize`. */
export class ResponseTooLargeError extends ConnectionError {
  /** Read with a lower `pageSize`, or raise the limit if a single column is too large. */
  readonly code = 'RESPONSE_TOO_LARGE';
}

/** The client has been closed. */
export class ClientClosedError extends ConnectionError {
  /** A closed client cannot be opened again; connect anew. */
  readonly code = 'CLIENT_CLOSED';
}
