// Estimates a request's size in Thrift's binary protocol, to within a few bytes. `memory://` sends nothing, but a
// request that a server would refuse for its size must fail in a test too.

import type { CellWrite } from '../../model/cell-list.js';
import type { Batch, Change, CompareAndSet, NameRange, Read } from '../requests.js';

const ENVELOPE = 40;
const LENGTH = 4;
/** A column's field headers, lengths and timestamp. */
const COLUMN = 26;
const TTL = 7;
/** The two structs around a column or a deletion in a batch. */
const MUTATION = 8;
const SUPER_COLUMN = 16;
const DELETION = 20;
/** A family's name and its list of mutations, without their bytes; the same for a key and its map. */
const LIST = 9;

function sum<Item>(items: readonly Item[], measure: (item: Item) => number): number {
  return items.reduce((total, item) => total + measure(item), 0);
}

const measureBinaries = (binaries: readonly Buffer[]) => sum(binaries, (binary) => LENGTH + binary.length);
const measureCell = ({ name, value, ttl }: CellWrite) => COLUMN + name.length + value.length + (ttl ? TTL : 0);
const measureRange = ({ low, high }: NameRange) => (low?.bytes.length ?? 0) + (high?.bytes.length ?? 0);
const measureSuperName = (name: Buffer | undefined) => (name ? SUPER_COLUMN + name.length : 0);

function measureChange(change: Change): number {
  switch (change.kind) {
    case 'write':
      if (change.superName)
        return MUTATION + measureSuperName(change.superName) + sum(change.cells.toArray(), measureCell);
      return sum(change.cells.toArray(), (cell) => MUTATION + measureCell(cell));
    case 'increment':
      return MUTATION + measureSuperName(change.superName) + COLUMN + change.name.length;
    case 'deleteNames':
      return MUTATION + measureSuperName(change.superName) + DELETION + measureBinaries(change.names);
    case 'deleteSlice':
      return MUTATION + DELETION + measureRange(change.range);
    case 'deleteRow':
      return DELETION;
  }
}

export function measureBatch({ rows }: Batch): number {
  const rowSizes = sum(rows, ({ key, families }) => {
    const familySizes = sum(families, ({ family, changes }) => LIST + family.name.length + sum(changes, measureChange));
    return LIST + key.length + familySizes;
  });
  return ENVELOPE + rowSizes;
}

export function measureCompareAndSet({ key, expected, updates, deletion }: CompareAndSet): number {
  const expectedSize = sum(expected, ({ name, value }) => COLUMN + name.length + (value?.length ?? 0));
  return ENVELOPE + key.length + expectedSize + sum(updates, measureCell) + measureBinaries(deletion?.names ?? []);
}

export function measureRead({ superName, selection }: Read, keys: readonly Buffer[]): number {
  const selectionSize = selection.names ? measureBinaries(selection.names) : measureRange(selection);
  return ENVELOPE + measureSuperName(superName) + selectionSize + measureBinaries(keys);
}
