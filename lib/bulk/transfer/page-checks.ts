import { linkAbortController } from '../../calls/call.js';
import type { RequestOptions } from '../common/options.js';
import { ByteLimiter } from '../write/batch-queue.js';

/** What the columns that wait for another look may hold together. V8 lets its heap grow to four times what is alive. */
const MAX_BYTES = 4 << 20;

/** The rechecks of pages. They mostly wait, so they run in the background while the scan goes on. */
export class PageChecks {
  readonly #request: RequestOptions;
  readonly #controller: AbortController;
  readonly #budget = new ByteLimiter(MAX_BYTES);
  readonly #running = new Set<Promise<void>>();
  readonly #failures: unknown[] = [];

  constructor(request: RequestOptions) {
    this.#controller = linkAbortController(request.signal);
    this.#request = { ...request, signal: this.#controller.signal };
  }

  /** Aborts at the first failure, so that a scan which has it stops too. */
  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  /** Resolves once there is room for the check, and it has begun. */
  start(bytes: number, check: (request: RequestOptions, shrinkTo: (bytes: number) => void) => Promise<void>) {
    return new Promise<void>((begin) => {
      const run = (shrinkTo: (bytes: number) => void) => {
        begin();
        return check(this.#request, shrinkTo);
      };
      this.#track(this.#budget.run(bytes, run));
    });
  }

  /** Runs `work` once all checks that have begun by now have succeeded. */
  afterChecks(work: () => Promise<void>): void {
    this.#track(Promise.all(this.#running).then(() => (this.#failures.length === 0 ? work() : undefined)));
  }

  /** Waits for the scan and all checks. Nothing is running any more when it settles. */
  async finish(scanning: Promise<void>): Promise<void> {
    await scanning.catch(this.#fail);
    while (this.#running.size > 0) await Promise.all(this.#running);
    this.#controller.abort();
    if (this.#failures.length > 0) throw this.#failures[0];
  }

  #track(work: Promise<void>): void {
    const running: Promise<void> = work.catch(this.#fail).then(() => void this.#running.delete(running));
    this.#running.add(running);
  }

  readonly #fail = (error: unknown): void => {
    this.#failures.push(error);
    this.#controller.abort();
  };
}
