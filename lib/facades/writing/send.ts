import type { Batch } from '../../backends/requests.js';
import { InvalidArgumentError } from '../../errors/index.js';
import type { Call } from '../../calls/call.js';
import type { WriteAttributes } from '../../model/cell-list.js';
import type { FamilyCodec } from '../../model/family-codec.js';
import { optionalBoolean, type Unchecked } from '../../calls/options.js';
import type { MethodSpec } from '../calls/runner.js';
import type { KeyspaceScope } from '../../operations/scope.js';
import { BatchBuilder } from '../../operations/writing/batch-builder.js';
import { changeOf } from './changes.js';
import { type Step, pickAttributes } from './steps.js';

export function describeWrite(operation: string, options: ReadonlySet<string>): MethodSpec {
  return { operation, options, levelFor: 'a write', writes: true };
}

/** Beside plain columns, a batch's `ttl` is theirs. Beside counters alone it would be silently ignored. */
function checkTtlApplies(steps: readonly Step[]): void {
  const has = (kind: Step['kind']) => steps.some((step) => step.kind === kind);
  if (has('increment') && !has('write')) throw new InvalidArgumentError('Counters cannot expire, so they take no ttl');
}

export interface BatchWatcher {
  onEncoded(batch: Batch): void;
}

/** One batch on its way. Each step gets a timestamp above the one before, so that the later call wins. */
class Sending {
  readonly #scope: KeyspaceScope;
  readonly #steps: readonly Step[];
  readonly #call: Call;
  readonly #watcher: BatchWatcher | undefined;
  readonly #atomic: boolean;
  readonly #defaults: WriteAttributes;
  readonly #firstTimestamp: bigint;

  constructor(scope: KeyspaceScope, steps: readonly Step[], call: Call, options: Unchecked, watcher?: BatchWatcher) {
    this.#scope = scope;
    this.#steps = steps;
    this.#call = call;
    this.#watcher = watcher;
    this.#atomic = optionalBoolean(options.atomic, 'atomic') ?? false;
    this.#defaults = pickAttributes(options);
    if (this.#defaults.ttl) checkTtlApplies(steps);
    // Taken before anything is awaited, so that calls are stamped in the order in which they were made.
    this.#firstTimestamp = scope.cluster.clock.take(Math.max(steps.length, 1));
  }

  start(): Promise<void> {
    const steps = this.#steps;
    const codecs = new Array<FamilyCodec>(steps.length);
    for (let index = 0; index < steps.length; index++) {
      const { family } = steps[index]!;
      const isAsBefore = index > 0 && family === steps[index - 1]!.family;
      const codec = isAsBefore ? codecs[index - 1] : this.#scope.families.peek(family, this.#call);
      if (codec === undefined) return this.#loadAndSend();
      codecs[index] = codec;
    }
    return this.#send(codecs);
  }

  async #loadAndSend(): Promise<void> {
    const codecs = new Map<unknown, FamilyCodec>();
    for (const { family } of this.#steps) {
      if (!codecs.has(family)) codecs.set(family, await this.#scope.families.get(family, this.#call));
    }
    return this.#send(this.#steps.map(({ family }) => codecs.get(family)!));
  }

  /** As an async function it would keep the encoded batch alive until the reply. */
  #send(codecs: readonly FamilyCodec[]): Promise<void> {
    const batch = this.#encode(codecs).build(this.#atomic, this.#call);
    this.#watcher?.onEncoded(batch);
    return batch.rows.length > 0 ? this.#scope.backend.data.mutate(batch, this.#call) : Promise.resolve();
  }

  #encode(codecs: readonly FamilyCodec[]): BatchBuilder {
    const builder = new BatchBuilder();
    const defaults = this.#defaults;
    let own = this.#firstTimestamp;
    for (let index = 0; index < codecs.length; index++) {
      const step = this.#steps[index]!;
      const codec = codecs[index]!;
      const key = codec.top.keys.encode(step.key);
      const { attributes } = step;
      if (index > 0) own++;
      const change = changeOf(
        step,
        codec,
        attributes.timestamp ?? defaults.timestamp ?? own,
        attributes.ttl ?? defaults.ttl,
      );
      if (change !== undefined) builder.add(key, codec, change);
    }
    return builder;
  }
}

/** Sends steps as one batch. It may throw. */
export function sendSteps(
  scope: KeyspaceScope,
  steps: readonly Step[],
  call: Call,
  options: Unchecked,
  watcher?: BatchWatcher,
): Promise<void> {
  return new Sending(scope, steps, call, options, watcher).start();
}
