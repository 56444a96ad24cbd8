import type { CompareAndSet } from '../../backends/requests.js';
import { InvalidArgumentError } from '../../errors/index.js';
import { quote } from '../../errors/wording.js';
import { type Call, pause } from '../../calls/call.js';
import type { Clock } from '../../calls/clock.js';
import { checkLevel, isLocal, type SerialConsistencyLevel } from '../../model/consistency.js';
import type { ColumnCodecs } from '../../model/family-codec.js';
import { checkPairs } from '../../calls/options.js';
import { Row } from '../../model/row.js';
import { snapshot } from '../../calls/snapshot.js';
import type { Invocation, CallRunner } from '../calls/runner.js';
import { checkTarget } from '../column-target.js';
import { cellsOf } from './cells.js';
import { pickAttributes, copyColumns } from './steps.js';

/** As an expected value in `compareAndSet`: the row has no such column. */
export const ABSENT: unique symbol = Symbol.for('teledamus.absent');

/** What `compareAndSet` resolves. */
export interface CompareAndSetResult<R = Row> {
  readonly applied: boolean;
  /** If it was not applied, those of the expected columns that exist. Otherwise empty. */
  readonly current: R;
}

/** A clock further ahead than this is not the wall clock, and waiting would not catch up with it. */
const MAX_WAIT = 1_000;

/** The server stamps in whole milliseconds, so a plain write from the same millisecond would beat the update. */
export async function waitPastLastTimestamp(clock: Clock, call: Call): Promise<void> {
  const free = clock.firstFreeMillisecond;
  for (let wait = free - Date.now(), tries = 0; wait > 0 && wait <= MAX_WAIT && tries < 3; tries++) {
    await pause(call, wait);
    wait = free - Date.now();
  }
}

function encodeExpectations(
  expected: readonly (readonly unknown[])[],
  { names, values }: ColumnCodecs,
): CompareAndSet['expected'] {
  const encoded = expected.map(([name, value]) => {
    const bytes = names.encode(name);
    return { name: bytes, value: value === ABSENT ? undefined : values.encode(bytes, value) };
  });
  encoded.sort((a, b) => names.order.compare(a.name, b.name));
  const repeated = encoded.find(({ name }, index) => encoded[index + 1]?.name.equals(name));
  if (repeated) throw names.createError(`${names.show(repeated.name)} is expected twice`);
  return encoded;
}

export function compareAndSet(
  runner: CallRunner,
  invocation: Invocation,
  key: unknown,
  expected: unknown,
  updates: unknown,
): Promise<CompareAndSetResult> {
  return runner.run(invocation, async (call, options) => {
    const { families, backend, cluster } = runner.scope;
    // An `undefined` expectation is not skipped, as it is in a write: that would quietly drop a condition.
    const kept = snapshot({ key, expected: checkPairs(expected, 'expected') });
    const columns = copyColumns(updates, 'updates');
    if (kept.expected.length === 0) {
      throw new InvalidArgumentError('expected names no column; give ABSENT as a value to expect that there is none');
    }
    if (columns.pairs.count === 0)
      throw new InvalidArgumentError('updates names no column, so there is nothing to set');
    if (columns.cellAttributes?.some((attributes) => attributes?.timestamp !== undefined)) {
      throw new InvalidArgumentError('The server stamps a compare-and-set itself, so updates take no timestamp');
    }
    const serialLevel = options.serialConsistency ?? (isLocal(call.consistency) ? 'LOCAL_SERIAL' : 'SERIAL');
    const serialConsistency = checkLevel(serialLevel, 'the serial phase') as SerialConsistencyLevel;

    const { layout, top } = await families.get(invocation.family, call);
    checkTarget(layout, 'column');
    if (layout.counter) throw new InvalidArgumentError(`${quote(layout.name)} holds counters, which cannot be set`);
    const rawKey = top.keys.encode(kept.key);
    const request = {
      family: layout,
      key: rawKey,
      expected: encodeExpectations(kept.expected, top),
      serialConsistency,
    };

    await waitPastLastTimestamp(cluster.clock, call);
    const cells = cellsOf(columns, top, cluster.clock.take(1), pickAttributes(options).ttl).toArray();
    try {
      const { applied, current } = await backend.data.compareAndSet({ ...request, updates: cells }, call);
      return { applied, current: new Row(rawKey, current, top, false) };
    } finally {
      cluster.clock.skipMillisecond();
    }
  });
}
