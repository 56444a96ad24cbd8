import { ClientClosedError } from '../../errors/index.js';

/** Counts a client's running calls, so that closing can refuse new ones and wait for the rest. */
export class InFlightCalls {
  readonly #parent: InFlightCalls | undefined;
  #running = 0;
  #drained: Promise<void> | undefined;
  #onDrained: (() => void) | undefined;

  /** A gate closes with its parent, and its calls count there too. */
  constructor(parent?: InFlightCalls) {
    this.#parent = parent;
  }

  enter(): void {
    if (this.#drained !== undefined) throw new ClientClosedError('The client has been closed');
    this.#parent?.enter();
    this.#running++;
  }

  leave(): void {
    this.#parent?.leave();
    if (--this.#running === 0) this.#onDrained?.();
  }

  /** Resolves when the last running call has settled, which its deadline ensures. */
  close(): Promise<void> {
    this.#drained ??= this.#running === 0 ? Promise.resolve() : new Promise((resolve) => (this.#onDrained = resolve));
    return this.#drained;
  }
}
