import { getPartitioner, type Token } from '../../cassandra/tokens/partitioners.js';
import type { FamilyLayout } from '../../model/layout.js';
import type { NameRange } from '../requests.js';

/** Where a cell lies in its row, or a gap beside one. Super columns are flattened, so one order serves all families. */
export interface CellPosition {
  /** The column's name, or the super column's. */
  readonly name: Buffer;
  /** Absent in a standard family, and for the gaps beside a whole super column. */
  readonly subName: Buffer | undefined;
  /** -1 is the gap before the name, 1 the gap after it, and 0 the cell itself. */
  readonly side: -1 | 0 | 1;
}

/** The cells between two gaps. An undefined end is the row's start or end. */
export interface CellRange {
  readonly from: CellPosition | undefined;
  readonly to: CellPosition | undefined;
}

export type PositionComparator = (a: CellPosition, b: CellPosition) => number;

export const WHOLE_ROW: CellRange = { from: undefined, to: undefined };

export function createPositionComparator({ comparator, subComparator }: FamilyLayout): PositionComparator {
  return (a, b) => {
    const order = comparator.compare(a.name, b.name);
    if (order !== 0) return order;
    if (subComparator && a.subName && b.subName) return subComparator.compare(a.subName, b.subName) || a.side - b.side;
    // The gaps beside a super column lie outside all its sub-columns.
    return (a.subName ? 0 : a.side) - (b.subName ? 0 : b.side);
  };
}

export function toPosition(superName: Buffer | undefined, name: Buffer, side: CellPosition['side'] = 0): CellPosition {
  return superName ? { name: superName, subName: name, side } : { name, subName: undefined, side };
}

/** A position that shares no memory with the caller's buffers. */
export function copyPosition({ name, subName, side }: CellPosition): CellPosition {
  return { name: Buffer.from(name), subName: subName && Buffer.from(subName), side };
}

/** One column, one sub-column or one whole super column. */
export function toNameRange(superName: Buffer | undefined, name: Buffer): CellRange {
  return { from: toPosition(superName, name, -1), to: toPosition(superName, name, 1) };
}

export function toSliceRange(superName: Buffer | undefined, { low, high }: NameRange): CellRange {
  const outer = superName ? toNameRange(undefined, superName) : WHOLE_ROW;
  return {
    from: low ? toPosition(superName, low.bytes, low.inclusive ? -1 : 1) : outer.from,
    to: high ? toPosition(superName, high.bytes, high.inclusive ? 1 : -1) : outer.to,
  };
}

export const partitioner = getPartitioner('Murmur3Partitioner');

/** Where a row lies on the ring. Without a key, it is the gap after every row with that token. */
export interface RingPosition {
  readonly token: Token;
  readonly key?: Buffer | undefined;
}

export function compareRingPositions(a: RingPosition, b: RingPosition): number {
  if (a.token !== b.token) return a.token < b.token ? -1 : 1;
  return a.key && b.key ? Buffer.compare(a.key, b.key) : Number(!a.key) - Number(!b.key);
}

export function toRingPosition(end: { readonly token: Token } | { readonly key: Buffer }): RingPosition {
  return 'key' in end ? { token: partitioner.getToken(end.key), key: end.key } : end;
}
