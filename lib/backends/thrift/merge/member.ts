import type { Attempt, CassandraError } from '../../../errors/index.js';
import type { Call } from '../../../calls/call.js';
import { decideOutcome } from '../../../pool/retry.js';
import type { Method } from '../../../wire/method.js';
import type { Route, Transport } from '../transport.js';

/** The server applies a merged write row by row, so it may have applied this row before it declined another. */
const MERGED_WRITE = { idempotent: true, severalRows: true };

/** One caller's part in a merged request. */
export class MergedCall<Args, Result> {
  readonly args: Args;
  readonly route: Route;
  readonly call: Call;
  readonly result: Promise<Result>;
  /** False once it has been answered, or has been sent on its own. */
  isWaiting = true;
  stopListening: (() => void) | undefined;
  #resolve!: (result: Result) => void;
  #reject!: (error: CassandraError) => void;

  constructor(args: Args, route: Route, call: Call) {
    this.args = args;
    this.route = route;
    this.call = call;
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
    if (this.route.kind === 'write' && error.outcome !== 'unknown') error.outcome = decideOutcome(merged, MERGED_WRITE);
    this.#reject(error);
  }

  sendAlone(transport: Transport, method: Method<Args, Result>, merged: readonly Attempt[] = []): void {
    this.#leave();
    transport
      .send(method, this.args, this.route, this.call)
      .then(this.#resolve, (error: CassandraError) => this.fail(error, merged));
  }

  #leave(): void {
    this.isWaiting = false;
    this.stopListening?.();
    this.stopListening = undefined;
  }
}
