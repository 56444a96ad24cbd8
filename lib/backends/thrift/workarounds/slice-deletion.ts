import type { Deletion } from '../../../../gen-thrift/index.js';
import { UnsupportedError } from '../../../errors/index.js';
import type { FamilyLayout } from '../../../model/layout.js';
import type { AnyType, NameBound, Side } from '../../../types/type.js';
import { isInRange } from '../../name-range.js';
import type { NameRange } from '../../requests.js';
import { sequenceOf } from './neighbours.js';
import { openBound, outermostBound } from './open-bounds.js';

/** `null` if the bound leaves no name at all. */
function inclusiveBound({ bytes, inclusive }: NameBound, side: Side, order: AnyType): Buffer | null {
  const bound = inclusive ? bytes : sequenceOf(order)[side === 'low' ? 'after' : 'before'](bytes);
  if (bound !== undefined) return bound;
  throw new UnsupportedError(
    `Thrift deletes only between inclusive bounds, and under ${order.notation} this name has no neighbour to use ` +
      'instead. Give start and finish, or read the slice and delete its columns by name',
  );
}

/** The deletions that remove exactly a range of names. */
export function sliceDeletions(
  family: FamilyLayout,
  range: NameRange,
  timestamp: bigint,
  onCassandra2: boolean,
): Deletion[] {
  const order = family.comparator;
  // Cassandra 2 takes an empty finish to mean the start itself.
  const openHigh = onCassandra2 ? outermostBound : openBound;
  const start = range.low ? inclusiveBound(range.low, 'low', order) : openBound(order, 'low');
  const finish = range.high ? inclusiveBound(range.high, 'high', order) : openHigh(order, 'high');
  if (start === null || finish === null) return [];
  if (start.length > 0 && finish.length > 0 && order.compare(start, finish) > 0) return [];
  const slice = { timestamp, predicate: { slice_range: { start, finish, reversed: false, count: 1 } } };

  // Cassandra 3 keeps declared columns apart, where a range does not reach them.
  const declared = family.subComparator ? [] : family.declared.map(({ name }) => name);
  const spared = declared.filter((name) => isInRange(name, range, order));
  return spared.length === 0 ? [slice] : [slice, { timestamp, predicate: { column_names: spared } }];
}
