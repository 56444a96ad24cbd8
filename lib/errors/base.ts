/** Whether a failed write may have reached a replica. */
export type Outcome = 'not-applied' | 'unknown';

/** One try of a call on one node. */
export interface Attempt {
  /** The node, as `host:port`. */
  readonly node: string;
  /** What happened there. */
  readonly error: CassandraError;
  /** Whether any byte of the request left this process. */
  readonly sent: boolean;
}

/** What an error knows besides its message. */
export interface ErrorDetails {
  /** The underlying failure, such as a socket's error. */
  cause?: unknown;
  /** The method that failed, such as `getColumnsFromRow`. */
  operation?: string | undefined;
  /** Each node that was tried, in order. The default is none. */
  attempts?: readonly Attempt[] | undefined;
  /** For a write, whether it may have been applied. */
  outcome?: Outcome | undefined;
}

/** The base of every failure. Branch on `code` or on the class; messages may change. */
export abstract class CassandraError extends Error {
  /** The class name in upper snake case, without `Error`. */
  abstract readonly code: string;
  /** The method that failed, such as `getColumnsFromRow`. */
  declare operation?: string;
  /** Set on every failed write. `'not-applied'` is certain; after `'unknown'` the write may have taken effect. */
  declare outcome?: Outcome;
  /** Each node that was tried, in order. Empty when the call never got as far as a node. */
  attempts: readonly Attempt[];

  constructor(message: string, details: ErrorDetails = {}) {
    super(message, details.cause === undefined ? undefined : { cause: details.cause });
    this.attempts = details.attempts ?? [];
    if (details.operation !== undefined) this.operation = details.operation;
    if (details.outcome !== undefined) this.outcome = details.outcome;
  }

  /** The name of the error's class, with which the stack trace begins too. */
  override get name(): string {
    return this.constructor.name;
  }

  override set name(value: string) {
    Object.defineProperty(this, 'name', { value, writable: true, configurable: true });
  }

  /** The error as plain data for a logger, with each attempt reduced to its node, code, message and `sent`. */
  toJSON(): Record<string, unknown> {
    const attempts = this.attempts.map(({ node, error, sent }) => ({
      node,
      code: error.code,
      message: error.message,
      sent,
    }));
    return { name: this.name, message: this.message, ...Object.fromEntries(Object.entries(this)), attempts };
  }
}
