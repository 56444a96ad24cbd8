import type { Deletion } from '../../../../gen-thrift/index.js';
import { MAX_NAME_BYTES } from '../../../cassandra/limits.js';
import type { Release } from '../../../cassandra/release.js';
import { UnsupportedError } from '../../../errors/index.js';
import type { FamilyLayout } from '../../../model/layout.js';
import { withoutReversal } from '../../../types/index.js';
import type { AnyType, Side } from '../../../types/type.js';
import { isInRange } from '../../name-range.js';
import type { NameRange } from '../../requests.js';
import { getSequence } from './neighbours.js';
import { getExtremeBound, getOpenBound } from './open-bounds.js';

/** Cassandra 2 stores a super column's name as a part of a composite, with a length and an end byte. */
const MAX_SUPER_NAME_ON_CASSANDRA_2 = MAX_NAME_BYTES - 3;

/**
 * Cassandra 2 takes an empty finish to mean the start itself. An empty start it writes to disk as the end of the row,
 * which loses the deletion and the columns after it. From an empty start, Cassandra 3 deletes every declared column.
 */
function misreadsOpenBound(family: FamilyLayout, side: Side, storesCells: boolean): boolean {
  return storesCells || (side === 'low' && family.declared.length > 0 && family.subComparator === undefined);
}

/** One end of the range as an inclusive bound, or `null` if no name lies within it. */
function toInclusiveBound(family: FamilyLayout, range: NameRange, side: Side, storesCells: boolean): Buffer | null {
  const order = family.comparator;
  const room = storesCells && family.subComparator ? MAX_SUPER_NAME_ON_CASSANDRA_2 : MAX_NAME_BYTES;
  const bound = range[side];
  if (bound === undefined) {
    return misreadsOpenBound(family, side, storesCells)
      ? getExtremeBound(order, side, room)
      : getOpenBound(order, side);
  }
  const end = bound.inclusive
    ? bound.bytes
    : getSequence(order)[side === 'low' ? 'after' : 'before'](bound.bytes, room);
  if (end !== undefined) return end;
  throw new UnsupportedError(
    `Thrift deletes only between inclusive bounds, and under ${order.notation} this name has no neighbour to use ` +
      'instead. Give start and finish, or read the slice and delete its columns by name',
  );
}

/** A composite whose last byte is not 0 lies between names. */
function isName(bound: Buffer, order: AnyType): boolean {
  const { kind } = withoutReversal(order).shape;
  return bound.length > 0 && ((kind !== 'composite' && kind !== 'dynamicComposite') || bound.at(-1) === 0);
}

/** Cassandra 3 would take equal bounds between names for the name beside them. */
function isEmpty(start: Buffer, finish: Buffer, order: AnyType): boolean {
  if (start.length === 0 || finish.length === 0) return false;
  const comparison = order.compare(start, finish);
  return comparison > 0 || (comparison === 0 && !isName(start, order));
}

/**
 * Where deletions overlap, Cassandra 2 may apply the wrong one to the name at the start of one. So the start is moved
 * to where no name is likely to be, and a name that is thereby left out is deleted by name.
 */
function chooseSafeStart(start: Buffer, order: AnyType): { start: Buffer | null; names: Buffer[] } {
  if (!isName(start, order)) return { start, names: [] };
  const { kind } = order.shape;
  const isComposite = kind === 'composite' || kind === 'dynamicComposite';
  const moved = getSequence(order)[isComposite ? 'before' : 'after'](start, MAX_NAME_BYTES);
  return { start: moved === undefined ? start : moved, names: isComposite ? [] : [start] };
}

/** Cassandra 3 keeps declared columns apart, where no range reaches them. */
function listDeclaredInRange(range: NameRange, { declared, comparator }: FamilyLayout): Buffer[] {
  return declared.map(({ name }) => name).filter((name) => isInRange(name, range, comparator));
}

/** The deletions that remove exactly a range of names. */
export function toSliceDeletions(
  family: FamilyLayout,
  range: NameRange,
  timestamp: bigint,
  release: Release,
): Deletion[] {
  release.require('sliceDeletions', 'Read the slice, and delete its columns by name');
  const storesCells = !release.has('cqlStorageEngine');
  const order = family.comparator;
  const low = toInclusiveBound(family, range, 'low', storesCells);
  const finish = toInclusiveBound(family, range, 'high', storesCells);
  if (low === null || finish === null || isEmpty(low, finish, order)) return [];

  let plan: ReturnType<typeof chooseSafeStart> = { start: low, names: [] };
  if (family.subComparator === undefined) {
    plan = storesCells ? chooseSafeStart(low, order) : { start: low, names: listDeclaredInRange(range, family) };
  }
  const { start, names } = plan;
  const deletions: Deletion[] = names.length === 0 ? [] : [{ timestamp, predicate: { column_names: names } }];
  if (start === null || isEmpty(start, finish, order)) return deletions;
  return [...deletions, { timestamp, predicate: { slice_range: { start, finish, reversed: false, count: 1 } } }];
}
