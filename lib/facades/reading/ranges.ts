// Reads of a range of rows, and index queries.

import type { Selection } from '../../backends/requests.js';
import type { Call } from '../../calls/call.js';
import { checkList, checkOptions, optionalBoolean, optionalInteger, type Unchecked } from '../../calls/options.js';
import { type PiecePage, RangeSizes } from '../../calls/range-sizes.js';
import { snapshot } from '../../calls/snapshot.js';
import type { Entries } from '../../model/cell.js';
import type { NameCodec } from '../../model/codecs.js';
import type { Row } from '../../model/row.js';
import { Rows } from '../../model/rows.js';
import { RangePager } from '../../operations/reading/range-pager.js';
import { openRange } from '../../operations/reading/ranges.js';
import { RowAssembler } from '../../operations/reading/row-assembler.js';
import { STREAMING_PAGE_SIZE } from '../../operations/reading/row-reader.js';
import { sliceAfterName } from '../../operations/selection.js';
import { INDEX_FIELDS, RANGE_FIELDS } from '../options.js';
import { copyPredicate, encodeSelection } from '../selection.js';
import { type Chunk, collect, iterateChunks, NO_MORE } from './pages.js';
import { checkPageSize, createReader, createRow, type ReadRequest, withCodec } from './request.js';
import { encodeFilters, encodeRowRange } from './row-range.js';

export type RangeKind = 'range' | 'index';

/** How bulk work reads a range. Keys and names are as they are stored, since some may not decode. */
export interface PieceOptions {
  /** Shared by the reads of one piece of work. */
  readonly sizes?: RangeSizes | undefined;
  /** A row is cut after every so many columns, and nowhere else. Left out, a row is cut where it outgrows a page. */
  readonly pieceSize?: number | undefined;
  /** The row after which the range begins. */
  readonly afterKey?: Buffer | undefined;
  /** If that row was only begun, its last column that was read. */
  readonly afterName?: Buffer | undefined;
  /** The one row to read, in place of a range. */
  readonly onlyKey?: Buffer | undefined;
}

const WHOLE_ROWS: PieceOptions = { pieceSize: Infinity };

interface FirstChunk extends Chunk<PiecePage<Row>> {
  readonly keys: NameCodec;
}

async function readChunk(pager: RangePager, assembler: RowAssembler<Row>, call: Call): Promise<Chunk<PiecePage<Row>>> {
  const items = assembler.add(await pager.next(call));
  return { items, next: pager.isDone ? undefined : (nextCall) => readChunk(pager, assembler, nextCall) };
}

/** One column tells a live row from a deleted one. */
function selectOneColumn(selection: Selection): Selection {
  return selection.names === undefined ? { ...selection, count: 1 } : selection;
}

/** Copies the arguments now, and returns a function that makes the first request. */
function prepare(request: ReadRequest, kind: RangeKind, range: unknown, predicate: unknown, pieces: PieceOptions) {
  const given = checkOptions(range, kind === 'index' ? INDEX_FIELDS : RANGE_FIELDS, 'the range');
  const fields: Unchecked = snapshot({
    ...given,
    where: checkList(given.where === undefined ? [] : given.where, 'where'),
  });
  const columns = copyPredicate(predicate);
  const superName = snapshot(request.superName);
  const limit = optionalInteger(fields.limit, 'limit', 0, Number.MAX_SAFE_INTEGER) ?? Infinity;
  const keysOnly = optionalBoolean(fields.keysOnly, 'keysOnly') ?? false;
  const { scope } = request.runner;
  const { afterKey, afterName, onlyKey } = pieces;

  return (call: Call, options: Unchecked): Promise<FirstChunk> =>
    withCodec(request, call, async (codec) => {
      const pageSize = checkPageSize(options);
      const columnPageSize = optionalInteger(options.columnPageSize, 'columnPageSize', 1);
      const reader = createReader(request, codec, superName, STREAMING_PAGE_SIZE);
      const { keys, names } = reader.codecs;
      const ranges = onlyKey ? [] : encodeRowRange(fields, keys, scope.cluster.backend.partitioner, afterKey);
      const filters = encodeFilters(fields.where, reader.codecs, reader.family);
      const selected = encodeSelection(columns, names);
      const selection = keysOnly && selected ? selectOneColumn(selected) : selected;
      const isIndexQuery = kind === 'index';
      const query = { ranges, selection, filters, isIndexQuery, limit, pageSize, columnPageSize, sizes: pieces.sizes };
      const pager = openRange(scope, reader, query);
      if (!pager || !selection) return { keys, ...NO_MORE };

      const rest = afterName && !selection.names ? sliceAfterName(selection, afterName, names.order) : undefined;
      if (afterKey && rest) pager.beginWithRestOfRow(afterKey, rest);
      if (onlyKey) pager.beginWithRow(onlyKey);
      const toRow = (key: Buffer, entries: Entries) => createRow(reader, key, keysOnly ? [] : entries, selection);
      const assembler = new RowAssembler(toRow, pieces.pieceSize, rest !== undefined);
      return { keys, ...(await readChunk(pager, assembler, call)) };
    });
}

function toRows({ items, next }: Chunk<PiecePage<Row>>): Chunk<Row> {
  return { items: [...items].flatMap(({ rows }) => rows), next: next && ((call) => next(call).then(toRows)) };
}

export function readRange(request: ReadRequest, kind: RangeKind, range: unknown, predicate: unknown): Promise<Rows> {
  return request.runner.run(request, async (call, options) => {
    const first = await prepare(request, kind, range, predicate, WHOLE_ROWS)(call, options);
    return new Rows(await collect(toRows(first), call), first.keys);
  });
}

export function iterateRange(
  request: ReadRequest,
  kind: RangeKind,
  range: unknown,
  predicate: unknown,
): AsyncIterable<Row> {
  return iterateChunks<Row>(request.runner, request, () => {
    const work = prepare(request, kind, range, predicate, WHOLE_ROWS);
    return (call, options) => work(call, options).then(toRows);
  });
}

export function iteratePieces(
  request: ReadRequest,
  range: unknown,
  predicate: unknown,
  pieces: PieceOptions,
): AsyncIterable<PiecePage<Row>> {
  return iterateChunks<PiecePage<Row>>(request.runner, request, () =>
    prepare(request, 'range', range, predicate, pieces),
  );
}
