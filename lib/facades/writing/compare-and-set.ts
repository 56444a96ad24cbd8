import { checkDefinedPairs, checkPairs, pickAttributes } from '../../calls/options.js';
import { snapshot } from '../../calls/snapshot.js';
import { InvalidArgumentError } from '../../errors/index.js';
import type { ColumnCodecs } from '../../model/codecs.js';
import { checkLevel, isLocal, type SerialConsistencyLevel } from '../../model/consistency.js';
import { Row } from '../../model/row.js';
import { checkTakesCompareAndSet, runCompareAndSet } from '../../operations/writing/conditional.js';
import type { CallRunner, Invocation } from '../calls/runner.js';
import { checkTarget } from '../column-target.js';
import { type ColumnsInput, copyColumns, encodeCells } from './steps.js';

/** In `compareAndSet`, the value of a column that the row lacks. Among the updates it deletes the column. */
export const ABSENT: unique symbol = Symbol.for('teledamus.absent');

/** What `compareAndSet` and `insertIfAbsent` resolve. */
export interface CompareAndSetResult<R = Row> {
  /** Whether the condition held, so that the write was made. */
  readonly applied: boolean;
  /** If it was not applied, those of the expected columns that exist, or for `insertIfAbsent` of the given ones. Otherwise empty. */
  readonly current: R;
}

function encodeExpectations(expected: readonly (readonly unknown[])[], { names, values }: ColumnCodecs) {
  return expected.map(([name, value]) => {
    const bytes = names.encode(name);
    return { name: bytes, value: value === ABSENT ? undefined : values.encode(bytes, value) };
  });
}

/** A conditional write's arguments, copied and not yet encoded. */
interface ConditionalInput {
  /** Pairs of a name and a value. With none, the row is expected to be empty. */
  readonly expected: readonly (readonly unknown[])[];
  readonly columns: ColumnsInput;
  readonly deleted: readonly unknown[];
}

function writeIf(runner: CallRunner, invocation: Invocation, key: unknown, copyInput: () => ConditionalInput) {
  return runner.run(invocation, async (call, options): Promise<CompareAndSetResult> => {
    const keptKey = snapshot(key);
    const { expected, columns, deleted } = copyInput();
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
      key: top.keys.encode(keptKey),
      expected: encodeExpectations(expected, top),
      updates: encodeCells(columns, top, 0n, pickAttributes(options).ttl),
      deleted: top.names.encodeAll(deleted),
      serialConsistency,
    };
    const { applied, current } = await runCompareAndSet(runner.scope, codec, request, call);
    return { applied, current: new Row(request.key, current, top, false) };
  });
}

export function compareAndSet(
  runner: CallRunner,
  invocation: Invocation,
  key: unknown,
  expected: unknown,
  updates: unknown,
): Promise<CompareAndSetResult> {
  return writeIf(runner, invocation, key, () => {
    // An `undefined` expectation is not skipped, as it is in a write: that would quietly drop a condition.
    const expectations = checkPairs(expected, 'expected');
    const changes = checkDefinedPairs(updates, 'updates', 3);
    if (expectations.length === 0) {
      throw new InvalidArgumentError(
        'expected names no column; give ABSENT as a value to expect that there is none, or use insertIfAbsent',
      );
    }
    if (changes.length === 0) throw new InvalidArgumentError('updates names no column, so there is nothing to set');
    return {
      expected: snapshot(expectations),
      columns: copyColumns(changes.filter(([, value]) => value !== ABSENT)),
      deleted: snapshot(changes.filter(([, value]) => value === ABSENT).map(([name]) => name)),
    };
  });
}

export function insertIfAbsent(
  runner: CallRunner,
  invocation: Invocation,
  key: unknown,
  given: unknown,
): Promise<CompareAndSetResult> {
  return writeIf(runner, invocation, key, () => {
    const columns = copyColumns(given);
    if (columns.pairs.length === 0) throw new InvalidArgumentError('columns is empty, so there is nothing to insert');
    return { expected: [], columns, deleted: [] };
  });
}
