import type { ColumnParent, SlicePredicate } from '../../../../gen-thrift/index.js';
import type { Side } from '../../../types/type.js';
import type { Selection } from '../../requests.js';
import type { ThriftRead } from '../family.js';
import { toExactHighBound } from '../workarounds/composites.js';
import { getOpenBound } from '../workarounds/open-bounds.js';
import { getComparator } from '../workarounds/read-workaround.js';
import { checkTakesSuperBounds, getExtremeSubName } from '../workarounds/super-columns.js';

export function toColumnParent({ family, superName }: ThriftRead): ColumnParent {
  return { column_family: family.name, super_column: superName };
}

function chooseOpenBound(read: ThriftRead, side: Side): Buffer {
  return (read.superName && getExtremeSubName(read, side)) ?? getOpenBound(getComparator(read), side);
}

/** Thrift's predicate for the read's selection, or for another one. Both bounds become inclusive. */
export function toPredicate(read: ThriftRead, selection: Selection = read.selection): SlicePredicate {
  if (selection.names) return { column_names: selection.names, slice_range: undefined };
  const { reversed, count } = selection;
  const low = selection.low?.bytes ?? chooseOpenBound(read, 'low');
  const high = selection.high
    ? toExactHighBound(selection.high.bytes, getComparator(read))
    : chooseOpenBound(read, 'high');
  if (!read.superName && (low.length > 0 || high.length > 0)) checkTakesSuperBounds(read.family);
  const slice_range = { start: reversed ? high : low, finish: reversed ? low : high, reversed, count };
  return { column_names: undefined, slice_range };
}
