import type { Batch, Change } from '../../backends/requests.js';
import { BytesMap } from '../../bytes/bytes-map.js';
import type { Call } from '../../calls/call.js';
import { InvalidArgumentError } from '../../errors/index.js';
import { checkLevel } from '../../model/consistency.js';
import type { FamilyCodec } from '../../model/family-codec.js';
import type { FamilyHandle } from '../../model/layout.js';
import { checkCounterReuse } from '../../facades/writing/changes.js';

interface FamilyInMaking {
  readonly family: FamilyHandle;
  readonly codec: FamilyCodec;
  readonly changes: Change[];
}

interface RowInMaking {
  readonly key: Buffer;
  readonly families: FamilyInMaking[];
}

function addToRow({ families }: RowInMaking, codec: FamilyCodec, change: Change): void {
  const same = families.find(({ family }) => family.name === codec.layout.name);
  if (same === undefined) families.push({ family: codec.layout, codec, changes: [change] });
  else same.changes.push(change);
}

/** Groups changes by the bytes of their key: the server would keep only the last entry of a key that came twice. */
export class BatchBuilder {
  readonly #rows = new BytesMap<RowInMaking>();
  #counters = false;

  add(key: Buffer, codec: FamilyCodec, change: Change): void {
    const { layout } = codec;
    const row = { key, families: [{ family: layout, codec, changes: [change] }] };
    const earlier = this.#rows.getOrAdd(key, row);
    if (earlier !== row) addToRow(earlier, codec, change);
    this.#counters ||= layout.counter;
  }

  build(atomic: boolean, call: Call): Batch<FamilyHandle> {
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
