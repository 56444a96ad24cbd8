// Reads of a range of rows, and index queries.

import type { Call } from '../../model/call.js';
import type { NameCodec } from '../../model/codecs.js';
import { checkOptions, listOf, optionalBoolean, optionalInteger, type Unchecked } from '../../model/options.js';
import type { Row } from '../../model/row.js';
import { Rows } from '../../model/rows.js';
import { snapshot } from '../../model/snapshot.js';
import { INDEX_FIELDS, RANGE_FIELDS } from '../options.js';
import { selectionOf, takePredicate } from '../selection.js';
import { pageSizeIn, STREAMING_PAGE_SIZE } from './one-row.js';
import { type Chunk, collect, iterable, NO_MORE } from './pages.js';
import { type ReadRequest, readerFor, withCodec } from './request.js';
import { checkIndexed, filtersOf, stretchesOf } from './row-range.js';
import { scanPage } from './scan.js';

const ROWS_PER_PAGE = 250;

/** An index query must be able to use an index; a range may filter without one. */
export type RangeKind = 'range' | 'index';

interface FirstPage extends Chunk<Row> {
  readonly keys: NameCodec;
}

/** Takes the arguments now, and gives the work that fetches the first page. */
function firstPage(request: ReadRequest, kind: RangeKind, range: unknown, predicate: unknown) {
  const given = checkOptions(range, kind === 'index' ? INDEX_FIELDS : RANGE_FIELDS, 'the range');
  const fields: Unchecked = snapshot({
    ...given,
    where: listOf(given.where === undefined ? [] : given.where, 'where'),
  });
  const columns = takePredicate(predicate);
  const superName = snapshot(request.superName);
  const limit = optionalInteger(fields.limit, 'limit', 0, Number.MAX_SAFE_INTEGER) ?? Infinity;
  const keysOnly = optionalBoolean(fields.keysOnly, 'keysOnly') ?? false;

  return (call: Call, options: Unchecked): Promise<FirstPage> =>
    withCodec(request, call, async (codec) => {
      const pageSize = pageSizeIn(options, ROWS_PER_PAGE);
      const columnPageSize = optionalInteger(options.columnPageSize, 'columnPageSize', 1) ?? STREAMING_PAGE_SIZE;
      const reader = readerFor(request, codec, superName, columnPageSize);
      const { keys, names } = reader.level;
      const stretches = stretchesOf(fields, keys, request.runner.scope.cluster.backend.partitioner);
      const filters = filtersOf(fields.where, reader.level, reader.family);
      if (kind === 'index') checkIndexed(filters, reader.family, names);
      const selection = selectionOf(columns, names);
      const scan = selection && { reader, selection, filters, keysOnly, pageSize };
      return { keys, ...(scan ? await scanPage(scan, stretches, limit, call) : NO_MORE) };
    });
}

export function readRange(request: ReadRequest, kind: RangeKind, range: unknown, predicate: unknown): Promise<Rows> {
  return request.runner.run(request, async (call, options) => {
    const first = await firstPage(request, kind, range, predicate)(call, options);
    return new Rows(await collect(first, call), first.keys);
  });
}

export function iterateRange(
  request: ReadRequest,
  kind: RangeKind,
  range: unknown,
  predicate: unknown,
): AsyncIterable<Row> {
  return iterable<Row>(request.runner, request, () => firstPage(request, kind, range, predicate));
}
