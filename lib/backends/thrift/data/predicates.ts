import type { ColumnParent, SlicePredicate } from '../../../../gen-thrift/index.js';
import type { Side } from '../../../types/type.js';
import type { Read, Selection } from '../../requests.js';
import { toExactHighBound } from '../workarounds/composites.js';
import { openBound } from '../workarounds/open-bounds.js';
import { orderOf } from '../workarounds/repair.js';
import { outermostSubName } from '../workarounds/sub-slices.js';
import { checkTakesSuperBounds } from '../workarounds/upgraded-supers.js';

export function parentOf({ family, superName }: Read): ColumnParent {
  return { column_family: family.name, super_column: superName };
}

function openEnd(read: Read, side: Side): Buffer {
  return (read.superName && outermostSubName(read, side)) ?? openBound(orderOf(read), side);
}

/** The read's selection, or another in its place. Both bounds become inclusive. */
export function predicateOf(read: Read, selection: Selection = read.selection): SlicePredicate {
  if (selection.names) return { column_names: selection.names, slice_range: undefined };
  const { reversed, count } = selection;
  const low = selection.low?.bytes ?? openEnd(read, 'low');
  const high = selection.high ? toExactHighBound(selection.high.bytes, orderOf(read)) : openEnd(read, 'high');
  if (!read.superName && (low.length > 0 || high.length > 0)) checkTakesSuperBounds(read.family);
  const slice_range = { start: reversed ? high : low, finish: reversed ? low : high, reversed, count };
  return { column_names: undefined, slice_range };
}
