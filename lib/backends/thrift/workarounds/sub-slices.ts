// Cassandra 3 cannot pass a slice of sub-columns with an open end on to another node, and drops the connection.

import type { Side } from '../../../types/type.js';
import type { Read } from '../../requests.js';
import { getSequence, MAX_NAME } from './neighbours.js';
import { getComparator } from './read-workaround.js';

/** Cassandra 2 stores both names as one composite, each with a length and an end byte. */
const FRAMING = 6;

/** The sub-column type's first or last value, if it has one, to send in place of an open end. */
export function getExtremeSubName(read: Read, side: Side): Buffer | undefined {
  const room = Math.max(MAX_NAME - (read.superName?.length ?? 0) - FRAMING, 16);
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
