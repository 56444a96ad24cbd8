import type { Batch, Change } from '../../backends/requests.js';
import { InvalidArgumentError } from '../../errors/index.js';
import { BytesMap } from '../../model/bytes-map.js';
import type { Call } from '../../model/call.js';
import { checkLevel } from '../../model/consistency.js';
import type { FamilyCodec } from '../../model/family-codec.js';
import type { FamilyLayout } from '../../model/layout.js';
import { optionalBoolean, type Unchecked } from '../../model/options.js';
import type { Signature } from '../calls/runner.js';
import type { KeyspaceScope } from '../scope.js';
import { changeOf, checkCounterReuse } from './changes.js';
import { type Stamp, type Step, stampIn } from './steps.js';

export function writeSignature(operation: string, options: ReadonlySet<string>): Signature {
  return { operation, options, levelFor: 'a write', writes: true };
}

interface RowInMaking {
  readonly key: Buffer;
  readonly families: { readonly family: FamilyLayout; readonly codec: FamilyCodec; readonly changes: Change[] }[];
}

/** Groups changes by the bytes of their key: the server would keep only the last entry of a key that came twice. */
class BatchBuilder {
  readonly #rows = new BytesMap<RowInMaking>();
  #counters = false;

  add(key: Buffer, codec: FamilyCodec, change: Change): void {
    const { layout } = codec;
    const changed = { family: layout, codec, changes: [change] };
    const { families } = this.#rows.getOrAdd(key, { key, families: [changed] });
    const same = families.find(({ family }) => family.name === layout.name);
    if (same === undefined) families.push(changed);
    else if (same !== changed) same.changes.push(change);
    this.#counters ||= layout.counter;
  }

  build(atomic: boolean, call: Call): Batch {
    const rows = this.#rows.values;
    if (this.#counters) {
      if (atomic) throw new InvalidArgumentError('An atomic batch cannot hold counters, since it may be replayed');
      checkLevel(call.consistency, 'a counter update');
      for (const { family, codec, changes } of rows.flatMap((row) => row.families)) {
        if (family.counter) checkCounterReuse(changes, codec);
      }
    }
    return { rows, atomic, counters: this.#counters };
  }
}

function encode(steps: readonly Step[], codecs: readonly FamilyCodec[], defaults: Stamp, first: bigint) {
  const builder = new BatchBuilder();
  let timestamp = first;
  for (let index = 0; index < steps.length; index++) {
    const step = steps[index]!;
    const codec = codecs[index]!;
    const key = codec.top.keys.encode(step.key);
    const { stamp } = step;
    const change = changeOf(step, codec, stamp.timestamp ?? defaults.timestamp ?? timestamp, stamp.ttl ?? defaults.ttl);
    if (change !== undefined) builder.add(key, codec, change);
    timestamp++;
  }
  return builder;
}

/** Beside plain columns, a batch's `ttl` is theirs. Beside counters alone it would be silently ignored. */
function checkTtlApplies(steps: readonly Step[]): void {
  const has = (kind: Step['action']['kind']) => steps.some(({ action }) => action.kind === kind);
  if (has('increment') && !has('write')) throw new InvalidArgumentError('Counters cannot expire, so they take no ttl');
}

/** One for each step. */
async function loadCodecs({ families }: KeyspaceScope, steps: readonly Step[], call: Call): Promise<FamilyCodec[]> {
  const codecs = new Map<unknown, FamilyCodec>();
  for (const { family } of steps) if (!codecs.has(family)) codecs.set(family, await families.get(family, call));
  return steps.map(({ family }) => codecs.get(family)!);
}

/**
 * Sends steps as one batch. Each gets a timestamp above the one before, so that the later call wins. It may throw: as
 * an async function it would keep the encoded batch alive until the reply.
 */
export function sendSteps(
  scope: KeyspaceScope,
  steps: readonly Step[],
  call: Call,
  options: Unchecked,
  onEncoded?: (batch: Batch) => void,
): Promise<void> {
  const atomic = optionalBoolean(options.atomic, 'atomic') ?? false;
  const defaults = stampIn(options);
  if (defaults.ttl) checkTtlApplies(steps);
  // Taken before anything is awaited, so that calls are stamped in the order in which they were made.
  const firstTimestamp = scope.cluster.clock.take(Math.max(steps.length, 1));

  const send = (codecs: readonly FamilyCodec[]) => {
    const batch = encode(steps, codecs, defaults, firstTimestamp).build(atomic, call);
    onEncoded?.(batch);
    return batch.rows.length > 0 ? scope.backend.data.mutate(batch, call) : Promise.resolve();
  };
  const atHand = steps.map(({ family }) => scope.families.peek(family, call));
  return atHand.every((codec) => codec !== undefined) ? send(atHand) : loadCodecs(scope, steps, call).then(send);
}
