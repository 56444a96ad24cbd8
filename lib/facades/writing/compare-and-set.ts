import { checkPairs, pickAttributes } from '../../calls/options.js';
import { snapshot } from '../../calls/snapshot.js';
import { InvalidArgumentError } from '../../errors/index.js';
import type { ColumnCodecs } from '../../model/codecs.js';
import { checkLevel, isLocal, type SerialConsistencyLevel } from '../../model/consistency.js';
import { Row } from '../../model/row.js';
import { checkTakesCompareAndSet, runCompareAndSet } from '../../operations/writing/conditional.js';
import type { CallRunner, Invocation } from '../calls/runner.js';
import { checkTarget } from '../column-target.js';
import { copyColumns, encodeCells } from './steps.js';

/** As an expected value in `compareAndSet`: the row has no such column. */
export const ABSENT: unique symbol = Symbol.for('teledamus.absent');

/** What `compareAndSet` resolves. */
export interface CompareAndSetResult<R = Row> {
  readonly applied: boolean;
  /** If it was not applied, those of the expected columns that exist. Otherwise empty. */
  readonly current: R;
}

function encodeExpectations(expected: readonly (readonly unknown[])[], { names, values }: ColumnCodecs) {
  return expected.map(([name, value]) => {
    const bytes = names.encode(name);
    return { name: bytes, value: value === ABSENT ? undefined : values.encode(bytes, value) };
  });
}

export function compareAndSet(
  runner: CallRunner,
  invocation: Invocation,
  key: unknown,
  expected: unknown,
  updates: unknown,
): Promise<CompareAndSetResult> {
  return runner.run(invocation, async (call, options) => {
    // An `undefined` expectation is not skipped, as it is in a write: that would quietly drop a condition.
    const kept = snapshot({ key, expected: checkPairs(expected, 'expected') });
    const columns = copyColumns(updates, 'updates');
    if (kept.expected.length === 0) {
      throw new InvalidArgumentError('expected names no column; give ABSENT as a value to expect that there is none');
    }
    if (columns.pairs.length === 0)
      throw new InvalidArgumentError('updates names no column, so there is nothing to set');
    if (columns.cellAttributes?.some((attributes) => attributes?.timestamp !== undefined)) {
      throw new InvalidArgumentError('The server stamps a compare-and-set itself, so updates take no timestamp');
    }
    const serialLevel = options.serialConsistency ?? (isLocal(call.consistency) ? 'LOCAL_SERIAL' : 'SERIAL');
    const serialConsistency = checkLevel(serialLevel, 'the serial phase') as SerialConsistencyLevel;

    const codec = await runner.scope.families.get(invocation.family, call);
    const { layout, top } = codec;
    checkTarget(layout, 'column');
    checkTakesCompareAndSet(layout);
    const request = {
      key: top.keys.encode(kept.key),
      expected: encodeExpectations(kept.expected, top),
      updates: encodeCells(columns, top, 0n, pickAttributes(options).ttl),
      serialConsistency,
    };
    const { applied, current } = await runCompareAndSet(runner.scope, codec, request, call);
    return { applied, current: new Row(request.key, current, top, false) };
  });
}
