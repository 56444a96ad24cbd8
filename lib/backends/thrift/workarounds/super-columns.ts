// Cassandra 3's faults with bounds in super families. It cannot pass a slice of sub-columns with an open end on to
// another node, and drops the connection. And it misreads bounds on super columns that came from Cassandra 2.

import { MAX_NAME_BYTES } from '../../../cassandra/limits.js';
import { UnsupportedError } from '../../../errors/index.js';
import { quote } from '../../../errors/wording.js';
import type { Side } from '../../../types/type.js';
import type { Read } from '../../requests.js';
import type { ThriftFamily } from '../family.js';
import { getSequence } from './neighbours.js';
import { getComparator } from './read-workaround.js';

/** Cassandra 2 stores both names as one composite, each with a length and an end byte. */
const FRAMING = 6;

/** The sub-column type's first or last value, if it has one, to send in place of an open end. */
export function getExtremeSubName(read: Read, side: Side): Buffer | undefined {
  const room = Math.max(MAX_NAME_BYTES - (read.superName?.length ?? 0) - FRAMING, 16);
  return getSequence(getComparator(read))[side === 'low' ? 'first' : 'last'](room);
}

/**
 * Whether to read the super column by its name, and select in the client. Cassandra 3 also gets every selection among
 * declared sub-columns wrong.
 */
export function needsWholeSuperColumn(read: Read): boolean {
  const { family, superName, selection } = read;
  if (superName === undefined) return false;
  if (family.declared.length > 0) return true;
  if (selection.names) return false;
  return (['low', 'high'] as const).some((side) => !selection[side] && !getExtremeSubName(read, side));
}

/**
 * Cassandra 3 flags a super family that it took over from Cassandra 2 as compound. It then checks a bound on the super
 * columns as a plain name but decodes it as a composite, which drops the connection or selects other columns.
 */
export function checkTakesSuperBounds(family: ThriftFamily): void {
  if (!family.isUpgradedSuper) return;
  throw new UnsupportedError(
    `${quote(family.name)} is a super family from Cassandra 2, in which Cassandra 3 misreads Thrift's bounds on super ` +
      'columns, and so cannot page a wide row either. Give names, or use cql://',
  );
}
