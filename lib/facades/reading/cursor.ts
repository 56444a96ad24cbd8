import { isInRange } from '../../backends/name-range.js';
import type { SliceSelection } from '../../backends/requests.js';
import { openCursor } from '../../calls/cursor.js';
import { InvalidArgumentError } from '../../errors/index.js';
import { sliceAfterName } from '../../operations/selection.js';
import type { AnyType } from '../../types/type.js';

/** The part of a slice that lies beyond a cursor. A cursor never takes a read outside the slice's own bounds. */
export function resumeAt(
  cursor: string,
  slice: SliceSelection,
  owner: number,
  order: AnyType,
): SliceSelection | undefined {
  const name = openCursor(cursor, owner);
  if (name === undefined) {
    throw new InvalidArgumentError('cursor: expected the `next` of a page of this row, read in this direction');
  }
  const fromStart = slice.reversed ? { low: undefined, high: slice.high } : { low: slice.low, high: undefined };
  return isInRange(name, fromStart, order) ? sliceAfterName(slice, name, order) : slice;
}
