import { InFlightCalls } from '../../facades/calls/runner.js';

/**
 * Lets compare-and-sets through, or holds them while the gateway changes its cluster. Two clusters must never decide
 * about one row at the same time.
 */
export class Gate {
  #running = new InFlightCalls();
  #opening: Promise<void> | undefined;
  #open: (() => void) | undefined;

  /** Runs `work` once the gate is open. */
  async pass<Result>(work: () => Promise<Result>): Promise<Result> {
    while (this.#opening !== undefined) await this.#opening;
    const running = this.#running;
    running.enter();
    return work().finally(() => running.leave());
  }

  /** Resolves once all that has passed has ended. */
  close(): Promise<void> {
    this.#opening ??= new Promise((resolve) => (this.#open = resolve));
    return this.#running.close();
  }

  open(): void {
    if (this.#opening === undefined) return;
    this.#running = new InFlightCalls();
    this.#opening = undefined;
    this.#open!();
  }
}
