// When Cassandra 3 merges the answers of several replicas, it asks each for what may lie beyond its limit. Over Thrift
// that goes wrong. A range times out if rows times columns overflows 32 bits, as it does for any selection of names;
// it drops the connection over sub-columns; and every further answer brings a row's declared columns again.

import { MAX_INT32 } from '../../../calls/options.js';
import type { Entry } from '../../../model/cell.js';
import { type ConsistencyLevel, mergesReplicas } from '../../../model/consistency.js';
import type { Filter, RowRange, SliceSelection } from '../../requests.js';
import type { ThriftFamily, ThriftRead } from '../family.js';

/** A range read that only finds keys. The rows are then read by key. */
export interface KeySearch {
  readonly read: ThriftRead;
  readonly filters: readonly Filter[];
}

function createOneColumnRead(family: ThriftFamily, low: Buffer | undefined, high: Buffer | undefined): ThriftRead {
  const bound = (bytes: Buffer | undefined) => bytes && { bytes, inclusive: true };
  const selection: SliceSelection = { low: bound(low), high: bound(high), reversed: false, count: 1 };
  return { family, superName: undefined, selection };
}

/**
 * The one filter that a key search may send. Any other ends a page early, with no sign that more rows follow, and
 * without an index the server reads every row anyway.
 */
export function findIndexedFilter({ declared }: ThriftFamily, filters: readonly Filter[]): Filter | undefined {
  return filters.find(
    ({ name, operator }) => operator === '=' && declared.some((column) => column.index && column.name.equals(name)),
  );
}

/** Whether a range would come out right, if slowly, should the coordinator have several replicas to merge after all. */
export function isSafeToMerge({ family, superName, selection }: ThriftRead, range: RowRange): boolean {
  if (selection.names || superName || family.declared.length > 0 || range.filters.length > 0) return false;
  // The count of rows may grow by one, to get past an excluded start.
  return (range.count + 1) * selection.count <= MAX_INT32;
}

/** Asks for one column of each row: no row stays below that limit, so the coordinator asks no replica again. */
export function toKeySearch({ family, superName, selection }: ThriftRead, range: RowRange): KeySearch {
  const indexed = findIndexedFilter(family, range.filters);
  if (indexed) return { read: createOneColumnRead(family, indexed.name, indexed.name), filters: [indexed] };
  const between = (low?: Buffer, high?: Buffer) => ({ read: createOneColumnRead(family, low, high), filters: [] });
  if (superName) return between(superName, superName);
  if (selection.names) return between(selection.names[0], selection.names.at(-1));
  return between(selection.low?.bytes, selection.high?.bytes);
}

/** Whether a slice of one row may come with repeats. It does so only while the replicas differ, and if it has a count. */
export function mayRepeatDeclared({ family, selection }: ThriftRead, level: ConsistencyLevel | undefined): boolean {
  return family.declared.length > 0 && !family.subComparator && !selection.names && mergesReplicas(level);
}

/** A repeat shows as a name that does not follow the one before it. */
export function hasRepeats(reply: readonly Entry[], { comparator }: ThriftFamily): boolean {
  return reply.some(({ name }, index) => index > 0 && comparator.compare(reply[index - 1]!.name, name) >= 0);
}
