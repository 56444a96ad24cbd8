import type { ColumnParent, SlicePredicate } from '../../../../gen-thrift/index.js';
import type { Read } from '../../requests.js';
import { openBound } from '../workarounds/open-bounds.js';
import { orderOf } from '../workarounds/slices.js';

export function parentOf({ family, superName }: Read): ColumnParent {
  return { column_family: family.name, super_column: superName };
}

/** The read's selection with inclusive bounds, and with another count if one is given. */
export function predicateOf(read: Read, count?: number): SlicePredicate {
  const { selection } = read;
  if (selection.names) return { column_names: selection.names, slice_range: undefined };
  const { reversed } = selection;
  const low = selection.low?.bytes ?? openBound(orderOf(read), 'low');
  const high = selection.high?.bytes ?? openBound(orderOf(read), 'high');
  return {
    column_names: undefined,
    slice_range: {
      start: reversed ? high : low,
      finish: reversed ? low : high,
      reversed,
      count: count ?? selection.count,
    },
  };
}
