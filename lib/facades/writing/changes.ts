import { isInRange } from '../../backends/name-range.js';
import type { Change } from '../../backends/requests.js';
import { InvalidArgumentError } from '../../errors/index.js';
import { quote } from '../../errors/wording.js';
import type { FamilyCodec } from '../../model/family-codec.js';
import { types } from '../../types/index.js';
import { checkTarget } from '../column-target.js';
import { encodeRange, sortedNames } from '../selection.js';
import { cellsOf } from './cells.js';
import type { Step } from './steps.js';

/** A step as bytes, or `undefined` if it changes nothing. */
export function changeOf(step: Step, codec: FamilyCodec, timestamp: bigint, ttl?: number): Change | undefined {
  const { target } = step;
  const { layout } = codec;
  checkTarget(layout, target);
  const superName = target === 'sub' ? codec.top.names.encode(step.superName) : undefined;
  const level = target === 'sub' ? codec.cells : codec.top;
  switch (step.kind) {
    case 'write': {
      if (layout.counter)
        throw new InvalidArgumentError(`${quote(layout.name)} holds counters: increment them instead`);
      const cells = cellsOf(step, level, timestamp, ttl);
      return cells.length === 0 ? undefined : { kind: 'write', superName, cells };
    }
    case 'increment': {
      if (!layout.counter) throw new InvalidArgumentError(`${quote(layout.name)} holds no counters to increment`);
      const name = level.names.encode(step.name);
      const by = types.counter.decode(level.values.encode(name, step.by, types.counter));
      return { kind: 'increment', superName, name, by };
    }
    case 'deleteNames': {
      const names = sortedNames(step.names, level.names);
      return names.length === 0 ? undefined : { kind: 'deleteNames', superName, names, timestamp };
    }
    case 'deleteSlice': {
      const range = encodeRange(step.bounds, false, level.names);
      return range && { kind: 'deleteSlice', range, timestamp };
    }
    case 'deleteRow':
      return { kind: 'deleteRow', timestamp };
  }
}

type Increment = Extract<Change, { kind: 'increment' }>;

function deletes(change: Change, { superName, name }: Increment, { top, cells }: FamilyCodec): boolean {
  const topName = superName ?? name;
  const isTopName = (other: Buffer) => top.names.order.compare(other, topName) === 0;
  switch (change.kind) {
    case 'deleteRow':
      return true;
    case 'deleteSlice':
      return isInRange(topName, change.range, top.names.order);
    case 'deleteNames':
      if (change.superName === undefined) return change.names.some(isTopName);
      return isTopName(change.superName) && change.names.some((other) => cells.names.order.compare(other, name) === 0);
    default:
      return false;
  }
}

/** A deleted counter cannot be used again, so neither order of the two would do what it says. */
export function checkCounterReuse(changes: readonly Change[], codec: FamilyCodec): void {
  const deletions = changes.filter((change) => change.kind !== 'increment');
  for (const change of deletions.length === 0 ? [] : changes) {
    if (change.kind !== 'increment' || !deletions.some((deletion) => deletes(deletion, change, codec))) continue;
    throw new InvalidArgumentError(
      `The batch both deletes and increments the counter ${codec.cells.names.show(change.name)} of ` +
        `${quote(codec.layout.name)}. A deleted counter cannot be used again; to reset one, subtract its value`,
    );
  }
}
