// A new column reaches the nodes one after another. A client that hears of it from the first, and uses it at once, meets
// coordinators and replicas that do not know it yet.

import { performance } from 'node:perf_hooks';
import { type Call, pause } from '../../../calls/call.js';
import { CassandraError, InvalidRequestError, ReadFailureError, WriteFailureError } from '../../../errors/index.js';

/** Milliseconds after a change in which some node may still lack it. */
const MAX_LAG = 3_000;
const RETRY_DELAY = 100;

function mayBeLag(error: unknown): boolean {
  if (error instanceof InvalidRequestError) return error.message.startsWith('Undefined column name');
  return error instanceof WriteFailureError || error instanceof ReadFailureError;
}

/** Sends idempotent requests again for a short while after a table has changed. */
export class SchemaLag {
  #until = 0;

  get isPossible(): boolean {
    if (this.#until !== 0 && performance.now() > this.#until) this.#until = 0;
    return this.#until !== 0;
  }

  noteChange(): void {
    this.#until = performance.now() + MAX_LAG;
  }

  async run<Result>(call: Call, request: () => Promise<Result>): Promise<Result> {
    let mayBeApplied = false;
    try {
      for (;;) {
        try {
          return await request();
        } catch (error) {
          mayBeApplied ||= (error as CassandraError).outcome === 'unknown';
          if (!this.isPossible || !mayBeLag(error)) throw error;
        }
        await pause(call, RETRY_DELAY);
      }
    } catch (error) {
      if (mayBeApplied && error instanceof CassandraError) error.outcome = 'unknown';
      throw error;
    }
  }
}
