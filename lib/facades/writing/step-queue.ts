import { CassandraError, InvalidArgumentError } from '../../errors/index.js';
import type { Runner, Signature } from '../calls/runner.js';
import { sendSteps } from './send.js';
import type { Step } from './steps.js';

const REFUSALS = {
  running: 'This batch is being executed already; make a new one for further changes',
  done: 'This batch has been executed; make a new one for further changes',
  unknown: 'This batch may have changed its counters already, and running it again could count twice',
};

/** The steps of a Mutator or a batch, and whether they may be sent. */
export class StepQueue {
  readonly #runner: Runner;
  #steps: Step[] = [];
  #state: 'open' | keyof typeof REFUSALS = 'open';
  /** Chaining methods do not throw: the first bad argument waits here for `execute`. */
  #fault: { readonly error: unknown } | undefined;

  constructor(runner: Runner) {
    this.#runner = runner;
  }

  get size(): number {
    return this.#steps.length;
  }

  add(takeSteps: () => Step | Step[]): void {
    try {
      const taken = takeSteps();
      if (Array.isArray(taken)) for (const step of taken) this.#steps.push(step);
      else this.#steps.push(taken);
    } catch (error) {
      this.#fault ??= { error };
    }
  }

  execute(signature: Signature, level: unknown, options: unknown): Promise<void> {
    const steps = this.#steps.slice();
    const oneFamily = steps.every(({ family }) => family === steps[0]?.family);
    const family = oneFamily ? steps[0]?.family : undefined;
    return this.#runner.run({ signature, family, level, options, batchSize: steps.length }, async (call, checked) => {
      if (this.#state !== 'open') throw new InvalidArgumentError(REFUSALS[this.#state]);
      if (this.#fault !== undefined) throw this.#fault.error;
      let counters = false;
      this.#state = 'running';
      try {
        await sendSteps(this.#runner.scope, steps, call, checked, (batch) => (counters = batch.counters));
      } catch (error) {
        const mayBeApplied = !(error instanceof CassandraError) || error.outcome === 'unknown';
        this.#state = counters && mayBeApplied ? 'unknown' : 'open';
        throw error;
      }
      this.#state = 'done';
      this.#steps = [];
    });
  }
}
