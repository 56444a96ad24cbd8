import type { FamilyLayout } from '../../model/layout.js';
import type { NameRange } from '../requests.js';

/** Where a cell lies in its row, or a gap beside one. Super columns are flattened, so one order serves all families. */
export interface Place {
  /** The column's name, or the super column's. */
  readonly name: Buffer;
  /** Absent in a standard family, and for the gaps beside a whole super column. */
  readonly subName: Buffer | undefined;
  /** -1 is the gap before the name, 1 the gap after it, and 0 the cell itself. */
  readonly side: -1 | 0 | 1;
}

/** What lies between two gaps. A missing one is the row's end. */
export interface Stretch {
  readonly from: Place | undefined;
  readonly to: Place | undefined;
}

export type PlaceOrder = (a: Place, b: Place) => number;

export const WHOLE_ROW: Stretch = { from: undefined, to: undefined };

export function placeOrderOf({ comparator, subComparator }: FamilyLayout): PlaceOrder {
  return (a, b) => {
    const order = comparator.compare(a.name, b.name);
    if (order !== 0) return order;
    if (subComparator && a.subName && b.subName) return subComparator.compare(a.subName, b.subName) || a.side - b.side;
    // The gaps beside a super column lie outside all its sub-columns.
    return (a.subName ? 0 : a.side) - (b.subName ? 0 : b.side);
  };
}

export function placeOf(superName: Buffer | undefined, name: Buffer, side: Place['side'] = 0): Place {
  return superName ? { name: superName, subName: name, side } : { name, subName: undefined, side };
}

/** A place that shares no memory with the caller's buffers. */
export function copyOf({ name, subName, side }: Place): Place {
  return { name: Buffer.from(name), subName: subName && Buffer.from(subName), side };
}

/** One column, one sub-column or one whole super column. */
export function stretchAround(superName: Buffer | undefined, name: Buffer): Stretch {
  return { from: placeOf(superName, name, -1), to: placeOf(superName, name, 1) };
}

export function stretchOf(superName: Buffer | undefined, { low, high }: NameRange): Stretch {
  const outer = superName ? stretchAround(undefined, superName) : WHOLE_ROW;
  return {
    from: low ? placeOf(superName, low.bytes, low.inclusive ? -1 : 1) : outer.from,
    to: high ? placeOf(superName, high.bytes, high.inclusive ? 1 : -1) : outer.to,
  };
}
