import type { Call } from '../../calls/call.js';
import { optionalBoolean, pickAttributes, type Unchecked, type WriteAttributes } from '../../calls/options.js';
import { CassandraError, InvalidArgumentError } from '../../errors/index.js';
import type { FamilyCodec } from '../../model/codecs.js';
import type { SchemaCache } from '../../operations/schema/schema-cache.js';
import { BatchBuilder } from '../../operations/writing/batch-builder.js';
import type { CallListener, CallRunner, MethodSpec } from '../calls/runner.js';
import { encodeStep, type Step } from './steps.js';

export function describeWrite(operation: string, options: ReadonlySet<string>): MethodSpec {
  return { operation, options, levelFor: 'a write', writes: true };
}

/** Why a batch cannot be executed, by its state. */
const REFUSALS = {
  running: 'This batch is being executed already; make a new one for further changes',
  done: 'This batch has been executed; make a new one for further changes',
  unknown: 'This batch may have changed its counters already, and running it again could count twice',
};

/** A batch's `ttl` applies to its plain columns. With only counters it would be silently ignored. */
function checkTtlApplies(steps: readonly Step[]): void {
  const has = (kind: Step['kind']) => steps.some((step) => step.kind === kind);
  if (has('increment') && !has('write')) throw new InvalidArgumentError('Counters cannot expire, so they take no ttl');
}

/** Each step's codec, or `undefined` unless all are cached. */
function peekCodecs(families: SchemaCache, steps: readonly Step[], call: Call): FamilyCodec[] | undefined {
  const codecs = new Array<FamilyCodec>(steps.length);
  for (let index = 0; index < steps.length; index++) {
    const { family } = steps[index]!;
    const codec = index > 0 && family === steps[index - 1]!.family ? codecs[index - 1] : families.peek(family, call);
    if (codec === undefined) return undefined;
    codecs[index] = codec;
  }
  return codecs;
}

/** The family of all steps, for diagnostics, or `undefined` if they differ. */
function findOnlyFamily(steps: readonly Step[]): unknown {
  const family = steps[0]?.family;
  for (const step of steps) if (step.family !== family) return undefined;
  return family;
}

/** The steps of a Mutator or a family's batch, from the first chaining call until the server has answered. */
export class WriteBatch implements CallListener {
  readonly #runner: CallRunner;
  #steps: Step[] | undefined;
  #state: 'open' | keyof typeof REFUSALS = 'open';
  /** Chaining methods do not throw: the first bad argument waits here for `execute`. */
  #failure: { readonly error: unknown } | undefined;
  #changesCounters = false;

  constructor(runner: CallRunner) {
    this.#runner = runner;
  }

  get size(): number {
    return this.#steps?.length ?? 0;
  }

  add<Args extends unknown[]>(createSteps: (...args: Args) => Step | Step[], ...args: Args): void {
    try {
      const created = createSteps(...args);
      if (Array.isArray(created)) for (const step of created) this.#push(step);
      else this.#push(created);
    } catch (error) {
      this.#failure ??= { error };
    }
  }

  execute(method: MethodSpec, level: unknown, options: unknown): Promise<void> {
    const steps = this.#steps?.slice() ?? [];
    const refusal = this.#state === 'open' ? this.#failure : { error: new InvalidArgumentError(REFUSALS[this.#state]) };
    // A refused call must not change the state, which belongs to the call that may be running.
    const listener = refusal ? undefined : this;
    if (listener) this.#state = 'running';
    const invocation = { method, family: findOnlyFamily(steps), level, options, batchSize: steps.length, listener };
    return this.#runner.run(invocation, (call, checked) => {
      if (refusal) throw refusal.error;
      return this.send(steps, call, checked);
    });
  }

  /** Sends steps within a call that is running. Each gets a timestamp above the one before, so the later step wins. */
  send(steps: readonly Step[], call: Call, options: Unchecked): Promise<void> {
    const { families, cluster } = this.#runner.scope;
    const atomic = optionalBoolean(options.atomic, 'atomic') ?? false;
    const defaults = pickAttributes(options);
    if (defaults.ttl) checkTtlApplies(steps);
    // Taken before anything is awaited, so that calls get their timestamps in the order in which they were made.
    const firstTimestamp = cluster.clock.take(Math.max(steps.length, 1));
    const codecs = peekCodecs(families, steps, call);
    if (codecs === undefined) return this.#loadAndSend(steps, call, atomic, defaults, firstTimestamp);
    return this.#encodeAndSend(codecs, steps, call, atomic, defaults, firstTimestamp);
  }

  async #loadAndSend(steps: readonly Step[], call: Call, ...rest: [boolean, WriteAttributes, bigint]): Promise<void> {
    const byFamily = new Map<unknown, FamilyCodec>();
    for (const { family } of steps) {
      if (!byFamily.has(family)) byFamily.set(family, await this.#runner.scope.families.get(family, call));
    }
    const codecs = steps.map(({ family }) => byFamily.get(family)!);
    return this.#encodeAndSend(codecs, steps, call, ...rest);
  }

  /** Not async, since an async function would keep the encoded batch in memory until the reply. */
  #encodeAndSend(
    codecs: readonly FamilyCodec[],
    steps: readonly Step[],
    call: Call,
    atomic: boolean,
    defaults: WriteAttributes,
    firstTimestamp: bigint,
  ): Promise<void> {
    const builder = new BatchBuilder();
    let clockTimestamp = firstTimestamp;
    for (let index = 0; index < steps.length; index++) {
      const step = steps[index]!;
      if (index > 0) clockTimestamp++;
      const timestamp = step.attributes.timestamp ?? defaults.timestamp ?? clockTimestamp;
      encodeStep(step, codecs[index]!, builder, timestamp, step.attributes.ttl ?? defaults.ttl);
    }
    const batch = builder.build(atomic, call);
    this.#changesCounters = batch.counters;
    return batch.rows.length > 0 ? this.#runner.scope.backend.data.mutate(batch, call) : Promise.resolve();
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

  /** Most batches have one step, and a push onto an empty array would make V8 allocate seventeen slots. */
  #push(step: Step): void {
    if (this.#steps === undefined) this.#steps = [step];
    else this.#steps.push(step);
  }
}
