import { CassandraError } from './base.js';

/** No usable answer arrived. */
export abstract class ConnectionError extends CassandraError {}

/** No node could be reached. */
export class NoHostAvailableError extends ConnectionError {
  readonly code = 'NO_HOST_AVAILABLE';
}

/** The connection closed before the reply came. */
export class ConnectionLostError extends ConnectionError {
  readonly code = 'CONNECTION_LOST';
}

/** The call, or one attempt of it, ran out of time. */
export class DeadlineExceededError extends ConnectionError {
  readonly code = 'DEADLINE_EXCEEDED';
}

/** Every connection is busy and the queue is full. */
export class PoolExhaustedError extends ConnectionError {
  readonly code = 'POOL_EXHAUSTED';
}

/** The peer sent something that is not a valid reply. */
export class ProtocolError extends ConnectionError {
  readonly code = 'PROTOCOL';
}

/** A reply is above `maxResponseSize`. */
export class ResponseTooLargeError extends ConnectionError {
  readonly code = 'RESPONSE_TOO_LARGE';
}

/** The client has been closed. */
export class ClientClosedError extends ConnectionError {
  readonly code = 'CLIENT_CLOSED';
}
