import { optionalFunction, type Unchecked } from '../../calls/options.js';

export interface WarningOptions {
  /** Gets each warning as soon as it is known, and so also those of work that then fails. */
  onWarning?: ((warning: string) => void) | undefined;
}

/** Collects the warnings of one piece of work for its report, each once, and passes them to `onWarning`. */
export class Warnings {
  readonly list: string[] = [];
  readonly #onWarning: ((warning: string) => unknown) | undefined;

  constructor(options: Unchecked) {
    this.#onWarning = optionalFunction(options.onWarning, 'onWarning');
  }

  add(...warnings: string[]): void {
    for (const warning of warnings) {
      if (this.list.includes(warning)) continue;
      this.list.push(warning);
      this.#onWarning?.(warning);
    }
  }
}
