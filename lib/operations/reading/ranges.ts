// Checks a range of rows or an index query, and starts reading it.

import type { Filter, Selection } from '../../backends/requests.js';
import { RingCursor, type RingRange } from '../../backends/ring-cursor.js';
import { toMapKey } from '../../bytes/bytes-map.js';
import { RangeSizes } from '../../calls/range-sizes.js';
import type { Partitioner } from '../../cassandra/tokens/partitioners.js';
import { InvalidArgumentError, InvalidRequestError } from '../../errors/index.js';
import { quote } from '../../errors/wording.js';
import type { NameCodec } from '../../model/codecs.js';
import type { FamilyLayout } from '../../model/layout.js';
import type { KeyspaceScope } from '../scope.js';
import { RangePager } from './range-pager.js';
import { type RowReader, STREAMING_PAGE_SIZE } from './row-reader.js';

export interface RangeRequest {
  /** From `toRingRanges`. */
  readonly ranges: readonly RingRange[];
  readonly selection: Selection | undefined;
  readonly filters: readonly Filter[];
  /** An index query must be able to use an index. A range may filter without one. */
  readonly isIndexQuery?: boolean | undefined;
  /** At most this many rows. Rows in which nothing is selected are left out, and do not count. */
  readonly limit: number;
  /** Rows per request, and columns of each. Left out, they adapt to the data. */
  readonly pageSize?: number | undefined;
  readonly columnPageSize?: number | undefined;
  /** Page sizes to share with other reads. */
  readonly sizes?: RangeSizes | undefined;
}

/** Cuts a range where it wraps around the ring. Equal tokens mean the whole ring, and a range to a key cannot wrap. */
export function toRingRanges({ from, to }: RingRange, partitioner: Partitioner, keys: NameCodec): RingRange[] {
  const { minToken } = partitioner;
  if ('key' in from) keys.checkLength(from.key);
  if (to && 'key' in to) {
    keys.checkLength(to.key);
    if ('token' in from && from.token !== minToken) throw keys.createError('a range from a token cannot end at a key');
    if ('key' in from && partitioner.getToken(from.key) > partitioner.getToken(to.key)) {
      throw keys.createError(`endKey comes before the start in the order of ${partitioner.name}`);
    }
    return [{ from, to }];
  }
  if (to === undefined || to.token === minToken) return [{ from, to: undefined }];
  const wraps = 'key' in from ? partitioner.getToken(from.key) > to.token : from.token >= to.token;
  if (!wraps) return [{ from, to }];
  return [
    { from, to: undefined },
    { from: { token: minToken }, to },
  ];
}

export function checkFilterable(family: FamilyLayout): void {
  if (!family.subComparator && !family.counter) return;
  throw new InvalidArgumentError(`${quote(family.name)} holds super columns or counters, which cannot be filtered`);
}

/** Raises the server's own error early, so that no back end scans a whole family in place of an index. */
function checkIndexed(filters: readonly Filter[], { family, codecs: { names } }: RowReader): void {
  const indexed = family.declared.filter((column) => column.index).map((column) => column.name);
  if (filters.some(({ name, operator }) => operator === '=' && indexed.some((each) => each.equals(name)))) return;
  const has = indexed.length === 0 ? 'has no index' : `indexes ${indexed.map((name) => names.show(name)).join(', ')}`;
  throw new InvalidRequestError(
    `An index query needs an '=' on an indexed column, and ${quote(family.name)} ${has}. ` +
      'A range with `where` filters without an index',
  );
}

/** The key under which a query's page sizes are cached. It leaves out the values in bounds and filters. */
function toCacheKey({ family, superName }: RowReader, selection: Selection, filters: readonly Filter[]): string {
  const columns = selection.names
    ? selection.names.map(toMapKey)
    : [selection.count, selection.reversed, !selection.low, !selection.high];
  return JSON.stringify([family.name, !superName, columns, filters.map(({ name }) => toMapKey(name))]);
}

/** Returns a pager over the rows, or `undefined` if the request selects nothing. It sends no request yet. */
export function openRange(scope: KeyspaceScope, reader: RowReader, request: RangeRequest): RangePager | undefined {
  const { ranges, selection, filters, isIndexQuery, limit, pageSize, columnPageSize } = request;
  if (filters.length > 0) checkFilterable(reader.family);
  for (const { name } of filters) reader.codecs.names.checkLength(name);
  if (isIndexQuery) checkIndexed(filters, reader);
  if (selection === undefined) return undefined;

  let sizes = request.sizes ?? new RangeSizes(pageSize, columnPageSize, STREAMING_PAGE_SIZE);
  // A short read starts with the sizes that the last one found. A long one loses little by starting small, which is safer.
  const isShort = isIndexQuery || limit < Infinity;
  if (isShort && pageSize === undefined && columnPageSize === undefined) {
    sizes = scope.rangeSizes.recall(toCacheKey(reader, selection, filters), sizes);
  }
  if (!reader.takesBounds) sizes.fixWidth();
  const ring = new RingCursor(reader.family, scope.cluster.backend.partitioner, ranges);
  return new RangePager({ reader, selection, filters, limit, sizes }, ring);
}
