import { CassandraError, type ErrorDetails } from './base.js';

/** Replica counts, present only where the server gave them or the replication settings decide them. */
export interface ReplicaCounts {
  /** Replicas that the consistency level needs. */
  required?: number | undefined;
  /** Replicas known to be alive. */
  alive?: number | undefined;
  /** Replicas that answered. */
  received?: number | undefined;
  /** Replicas that reported a failure. */
  failures?: number | undefined;
}

/** The cluster could not do what was asked. */
export abstract class RequestExecutionError extends CassandraError implements ReplicaCounts {
  /** How many replicas the consistency level needs, where that is known. */
  declare required?: number;
  /** How many replicas were alive, where the server tells it. */
  declare alive?: number;
  /** How many replicas answered, where the server tells it. */
  declare received?: number;
  /** How many replicas reported a failure, where the server tells it. */
  declare failures?: number;

  constructor(message: string, details: ErrorDetails & ReplicaCounts = {}) {
    super(message, details);
    for (const count of ['required', 'alive', 'received', 'failures'] as const) {
      const value = details[count];
      if (value !== undefined) this[count] = value;
    }
  }
}

/** Too few replicas are alive for the consistency level. Over Thrift, also an overloaded node. */
export class UnavailableError extends RequestExecutionError {
  /** Bring nodes back, or check the level against the replication factor. */
  readonly code = 'UNAVAILABLE';
}

/** Too few replicas answered a read in time. Over Thrift, also a read that failed on them. */
export class ReadTimeoutError extends RequestExecutionError {
  /** If it comes at once, look for too many tombstones in the server's log. */
  readonly code = 'READ_TIMEOUT';
}

/** Too few replicas acknowledged a write in time. It may still have been applied. */
export class WriteTimeoutError extends RequestExecutionError {
  /** Treat the write as possibly applied, and write less at once. */
  readonly code = 'WRITE_TIMEOUT';
}

/** A truncation did not finish on every node. */
export class TruncateError extends RequestExecutionError {
  /** Truncate again once all nodes are well. */
  readonly code = 'TRUNCATE';
}

/** Live nodes did not agree on the schema before the deadline. */
export class SchemaDisagreementError extends RequestExecutionError {
  /** Look at `schemaVersions` of `db.cluster.describe()` before the next change. */
  readonly code = 'SCHEMA_DISAGREEMENT';
}

/** The coordinator is shedding load. Only over CQL. */
export class OverloadedError extends RequestExecutionError {
  /** Send fewer requests at once. */
  readonly code = 'OVERLOADED';
}

/** The coordinator is still joining the ring. Only over CQL. */
export class IsBootstrappingError extends RequestExecutionError {
  /** The node will serve requests once it has joined. */
  readonly code = 'IS_BOOTSTRAPPING';
}

/** A replica failed while reading. Only over CQL. */
export class ReadFailureError extends RequestExecutionError {
  /** The replica's log has the reason, which is usually too many tombstones. */
  readonly code = 'READ_FAILURE';
}

/** A replica failed while writing. Only over CQL. */
export class WriteFailureError extends RequestExecutionError {
  /** The replica's log has the reason, which is usually an oversized row. */
  readonly code = 'WRITE_FAILURE';
}
