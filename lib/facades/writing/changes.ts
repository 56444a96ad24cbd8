import { isInRange } from '../../backends/name-range.js';
import type { CellWrite, Change } from '../../backends/requests.js';
import { InvalidArgumentError } from '../../errors/index.js';
import { quote } from '../../errors/wording.js';
import type { FamilyCodec, Level } from '../../model/family-codec.js';
import { types } from '../../types/index.js';
import type { AnyType } from '../../types/type.js';
import { checkDepth } from '../depth.js';
import { rangeOf, sortedNames } from '../selection.js';
import type { ColumnsInput, Step } from './steps.js';

/** Of two cells with one name and timestamp the server keeps the greater value, where a caller expects the later. */
function lastOfEachName(cells: CellWrite[], order: AnyType): CellWrite[] {
  const byName = (a: CellWrite, b: CellWrite) => order.compare(a.name, b.name);
  if (cells.every((cell, index) => index === 0 || byName(cells[index - 1] as CellWrite, cell) < 0)) return cells;
  return cells.sort(byName).filter((cell, index) => {
    for (let later = index + 1; later < cells.length; later++) {
      const other = cells[later] as CellWrite;
      if (byName(cell, other) !== 0) break;
      if (other.timestamp >= cell.timestamp) return false;
    }
    return true;
  });
}

export function cellsOf(
  { pairs, stamps }: ColumnsInput,
  { names, values }: Level,
  timestamp: bigint,
  ttl: number | undefined,
): CellWrite[] {
  const given = pairs.unpack();
  const cells = new Array<CellWrite>(given.length / 2);
  for (let index = 0; index < cells.length; index++) {
    const name = names.encode(given[2 * index]);
    const value = values.encode(name, given[2 * index + 1]);
    const stamp = stamps?.[index];
    cells[index] = { name, value, timestamp: stamp?.timestamp ?? timestamp, ttl: stamp?.ttl ?? ttl };
  }
  return lastOfEachName(cells, names.order);
}

/** A step as bytes, or `undefined` if it changes nothing. */
export function changeOf(step: Step, codec: FamilyCodec, timestamp: bigint, ttl?: number): Change | undefined {
  const { action, depth } = step;
  const { layout } = codec;
  checkDepth(layout, depth);
  const superName = depth === 'sub' ? codec.top.names.encode(step.superName) : undefined;
  const level = depth === 'sub' ? codec.cells : codec.top;
  switch (action.kind) {
    case 'write': {
      if (layout.counter)
        throw new InvalidArgumentError(`${quote(layout.name)} holds counters: increment them instead`);
      const cells = cellsOf(action.columns, level, timestamp, ttl);
      return cells.length === 0 ? undefined : { kind: 'write', superName, cells };
    }
    case 'increment': {
      if (!layout.counter) throw new InvalidArgumentError(`${quote(layout.name)} holds no counters to increment`);
      const name = level.names.encode(action.name);
      const by = types.counter.decode(level.values.encode(name, action.by, types.counter));
      return { kind: 'increment', superName, name, by };
    }
    case 'deleteNames': {
      const names = sortedNames(action.names, level.names);
      return names.length === 0 ? undefined : { kind: 'deleteNames', superName, names, timestamp };
    }
    case 'deleteSlice': {
      const range = rangeOf(action.bounds, false, level.names);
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
