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
  declare required?: number;
  declare alive?: number;
  declare received?: number;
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
  readonly code = 'UNAVAILABLE';
}

/** Too few replicas answered a read in time. Over Thrift, also a read that failed on them. */
export class ReadTimeoutError extends RequestExecutionError {
  readonly code = 'READ_TIMEOUT';
}

/** Too few replicas acknowledged a write in time. It may still have been applied. */
export class WriteTimeoutError extends RequestExecutionError {
  readonly code = 'WRITE_TIMEOUT';
}

/** A truncation did not finish on every node. */
export class TruncateError extends RequestExecutionError {
  readonly code = 'TRUNCATE';
}

/** Live nodes did not agree on the schema before the deadline. */
export class SchemaDisagreementError extends RequestExecutionError {
  readonly code = 'SCHEMA_DISAGREEMENT';
}

/** The coordinator is shedding load. Only over CQL. */
export class OverloadedError extends RequestExecutionError {
  readonly code = 'OVERLOADED';
}

/** The coordinator is still joining the ring. Only over CQL. */
export class IsBootstrappingError extends RequestExecutionError {
  readonly code = 'IS_BOOTSTRAPPING';
}

/** A replica failed while reading. Only over CQL. */
export class ReadFailureError extends RequestExecutionError {
  readonly code = 'READ_FAILURE';
}

/** A replica failed while writing. Only over CQL. */
export class WriteFailureError extends RequestExecutionError {
  readonly code = 'WRITE_FAILURE';
}
