import { isInRange } from '../../backends/name-range.js';
import type { Batch, Change, NameRange } from '../../backends/requests.js';
import { BytesMap } from '../../bytes/bytes-map.js';
import type { Call } from '../../calls/call.js';
import { InvalidArgumentError } from '../../errors/index.js';
import { quote } from '../../errors/wording.js';
import { type CellList, checkCells } from '../../model/cell-list.js';
import { type ColumnCodecs, type FamilyCodec, getColumnCodecs } from '../../model/codecs.js';
import { checkLevel } from '../../model/consistency.js';
import type { FamilyHandle, FamilyLayout } from '../../model/layout.js';
import { checkNameRange, checkNames } from '../selection.js';

interface PendingFamily {
  readonly family: FamilyHandle;
  readonly codec: FamilyCodec;
  readonly changes: Change[];
}

interface PendingRow {
  readonly key: Buffer;
  readonly families: PendingFamily[];
}

/** Throws unless the family is a counter family for an increment, and any other for a write. */
export function checkFamilyTakes({ name, counter }: FamilyLayout, kind: 'write' | 'increment'): void {
  if (counter === (kind === 'increment')) return;
  const problem = counter ? 'holds counters: increment them instead' : 'holds no counters to increment';
  throw new InvalidArgumentError(`${quote(name)} ${problem}`);
}

/**
 * Checks changes one by one, and builds a batch for `DataBackend.mutate`. It groups them by key, since of a key that came
 * twice the server would keep only the last entry. A change that names no column is left out.
 */
export class BatchBuilder {
  #firstRow: PendingRow | undefined;
  /** Made at the second change, since most batches have one. */
  #rowsByKey: BytesMap<PendingRow> | undefined;
  #hasCounters = false;

  /** Of the cells with one name, the last wins. Among separate changes, the server decides by their timestamps. */
  write(codec: FamilyCodec, key: Buffer, superName: Buffer | undefined, cells: CellList): void {
    checkFamilyTakes(codec.layout, 'write');
    const { names } = getCellCodecs(codec, superName);
    if (cells.length > 0) this.#add(codec, key, { kind: 'write', superName, cells: checkCells(cells, names) });
  }

  increment(codec: FamilyCodec, key: Buffer, superName: Buffer | undefined, name: Buffer, by: bigint): void {
    checkFamilyTakes(codec.layout, 'increment');
    getCellCodecs(codec, superName).names.checkLength(name);
    this.#add(codec, key, { kind: 'increment', superName, name, by });
  }

  /** In a super family, and without `superName`, the names are those of super columns. */
  deleteNames(
    codec: FamilyCodec,
    key: Buffer,
    superName: Buffer | undefined,
    given: Buffer[],
    timestamp: bigint,
  ): void {
    const names = checkNames(given, getColumnCodecs(codec, superName).names);
    if (names.length > 0) this.#add(codec, key, { kind: 'deleteNames', superName, names, timestamp });
  }

  deleteSlice(codec: FamilyCodec, key: Buffer, range: NameRange, timestamp: bigint): void {
    if (checkNameRange(range, false, codec.top.names)) this.#add(codec, key, { kind: 'deleteSlice', range, timestamp });
  }

  deleteRow(codec: FamilyCodec, key: Buffer, timestamp: bigint): void {
    this.#add(codec, key, { kind: 'deleteRow', timestamp });
  }

  /** Checks the batch as a whole. It may have no rows, and is then not to be sent. */
  build(atomic: boolean, call: Call): Batch<FamilyHandle> {
    const rows = this.#rowsByKey?.values ?? (this.#firstRow ? [this.#firstRow] : []);
    if (this.#hasCounters) {
      if (atomic) throw new InvalidArgumentError('An atomic batch cannot hold counters, since it may be replayed');
      checkLevel(call.consistency, 'a counter update');
      for (const { family, codec, changes } of rows.flatMap((row) => row.families)) {
        if (family.counter) checkCounterReuse(changes, codec);
      }
    }
    return { rows, atomic, counters: this.#hasCounters };
  }

  #add(codec: FamilyCodec, key: Buffer, change: Change): void {
    const { layout } = codec;
    const row = { key: codec.top.keys.checkLength(key), families: [{ family: layout, codec, changes: [change] }] };
    this.#hasCounters ||= layout.counter;
    const first = (this.#firstRow ??= row);
    if (first === row) return;
    if (this.#rowsByKey === undefined) (this.#rowsByKey = new BytesMap()).getOrAdd(first.key, first);
    const earlier = this.#rowsByKey.getOrAdd(key, row);
    if (earlier !== row) addToRow(earlier, codec, change);
  }
}

function addToRow({ families }: PendingRow, codec: FamilyCodec, change: Change): void {
  const same = families.find(({ family }) => family.name === codec.layout.name);
  if (same === undefined) families.push({ family: codec.layout, codec, changes: [change] });
  else same.changes.push(change);
}

/** The codecs for a change that stores values, which in a super family go into a super column. */
function getCellCodecs(codec: FamilyCodec, superName: Buffer | undefined): ColumnCodecs {
  const codecs = getColumnCodecs(codec, superName);
  if (codecs === codec.cells) return codecs;
  throw new InvalidArgumentError(`${quote(codec.layout.name)} is a super family, so a value needs a super column`);
}

type Increment = Extract<Change, { kind: 'increment' }>;

function deletesCounter(change: Change, { superName, name }: Increment, { top, cells }: FamilyCodec): boolean {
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

/** Refuses to delete and increment one counter. A deleted counter cannot be used again, so neither order would work. */
function checkCounterReuse(changes: readonly Change[], codec: FamilyCodec): void {
  const deletions = changes.filter((change) => change.kind !== 'increment');
  for (const change of deletions.length === 0 ? [] : changes) {
    if (change.kind !== 'increment' || !deletions.some((deletion) => deletesCounter(deletion, change, codec))) continue;
    throw new InvalidArgumentError(
      `The batch both deletes and increments the counter ${codec.cells.names.show(change.name)} of ` +
        `${quote(codec.layout.name)}. A deleted counter cannot be used again; to reset one, subtract its value`,
    );
  }
}
