import type { Call } from '../../../calls/call.js';
import type { Attempt, CassandraError } from '../../../errors/index.js';
import { decideOutcome } from '../../../pool/retry.js';
import type { Route } from '../transport.js';

/** The server applies a merged write row by row, so it may have applied this row before it declined another. */
const MERGED_WRITE = { idempotent: true, severalRows: true };

/** One caller's part in a merged request. */
export class MergedCall<Args, Result> {
  readonly result: Promise<Result>;
  /** False once it has been answered, or has been handed to a request of its own. */
  isWaiting = true;
  /** Set while a request of its own races with the merged one. */
  isRacing = false;
  stopListening: (() => void) | undefined;
  #resolve!: (result: Result) => void;
  #reject!: (error: CassandraError) => void;

  constructor(
    readonly args: Args,
    readonly route: Route,
    readonly call: Call,
  ) {
    this.result = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
  }

  succeed(result: Result): void {
    this.#leave();
    this.#resolve(result);
  }

  /** `merged` has the attempts of the merged request, which are listed before the error's own. */
  fail(error: CassandraError, merged: readonly Attempt[]): void {
    this.#leave();
    error.operation ??= this.call.operation;
    error.attempts = [...merged, ...error.attempts];
    if (this.route.kind === 'write' && error.outcome !== 'unknown') {
      error.outcome = this.isRacing ? 'unknown' : decideOutcome(merged, MERGED_WRITE);
    }
    this.#reject(error);
  }

  /** Ends as a request of its own ends, which watches the call's deadline and signal from here on. */
  follow(ownRequest: Promise<Result>, merged: readonly Attempt[] = []): void {
    this.#leave();
    ownRequest.then(this.#resolve, (error: CassandraError) => this.fail(error, merged));
  }

  #leave(): void {
    this.isWaiting = false;
    this.stopListening?.();
    this.stopListening = undefined;
  }
}
