import type { Batch } from '../../backends/requests.js';
import { CassandraError, InvalidArgumentError } from '../../errors/index.js';
import type { Observer, CallRunner, MethodSpec } from '../calls/runner.js';
import { type BatchWatcher, sendSteps } from './send.js';
import type { Step } from './steps.js';

const REFUSALS = {
  running: 'This batch is being executed already; make a new one for further changes',
  done: 'This batch has been executed; make a new one for further changes',
  unknown: 'This batch may have changed its counters already, and running it again could count twice',
};

function onlyFamilyOf(steps: readonly Step[]): unknown {
  const family = steps[0]?.family;
  for (const step of steps) if (step.family !== family) return undefined;
  return family;
}

/** The steps of a Mutator or a batch, and whether they may be sent. */
export class WriteBatch implements Observer, BatchWatcher {
  readonly #runner: CallRunner;
  #steps: Step[] | undefined;
  #state: 'open' | keyof typeof REFUSALS = 'open';
  /** Chaining methods do not throw: the first bad argument waits here for `execute`. */
  #fault: { readonly error: unknown } | undefined;
  #changesCounters = false;

  constructor(runner: CallRunner) {
    this.#runner = runner;
  }

  get size(): number {
    return this.#steps?.length ?? 0;
  }

  add<Args extends unknown[]>(takeSteps: (...args: Args) => Step | Step[], ...args: Args): void {
    try {
      const taken = takeSteps(...args);
      if (Array.isArray(taken)) for (const step of taken) this.#push(step);
      else this.#push(taken);
    } catch (error) {
      this.#fault ??= { error };
    }
  }

  execute(method: MethodSpec, level: unknown, options: unknown): Promise<void> {
    const steps = this.#steps?.slice() ?? [];
    const refusal = this.#state === 'open' ? this.#fault : { error: new InvalidArgumentError(REFUSALS[this.#state]) };
    // A call that is refused leaves the state to the one that may be running.
    const observer = refusal ? undefined : this;
    if (observer) this.#state = 'running';
    const invocation = { method, family: onlyFamilyOf(steps), level, options, batchSize: steps.length, observer };
    return this.#runner.run(invocation, (call, checked) => {
      if (refusal) throw refusal.error;
      return sendSteps(this.#runner.scope, steps, call, checked, this);
    });
  }

  onEncoded({ counters }: Batch): void {
    this.#changesCounters = counters;
  }

  onSuccess(): void {
    this.#state = 'done';
    this.#steps = undefined;
  }

  onFailure(error: unknown): void {
    const mayBeApplied = !(error instanceof CassandraError) || error.outcome === 'unknown';
    this.#state = this.#changesCounters && mayBeApplied ? 'unknown' : 'open';
    this.#changesCounters = false;
  }

  /** Most batches have one step, and the first push onto an array makes room for seventeen. */
  #push(step: Step): void {
    if (this.#steps === undefined) this.#steps = [step];
    else this.#steps.push(step);
  }
}
