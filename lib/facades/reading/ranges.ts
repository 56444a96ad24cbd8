// Reads of a range of rows, and index queries.

import type { Filter, Selection } from '../../backends/requests.js';
import { RingCursor } from '../../backends/ring-cursor.js';
import type { Call } from '../../calls/call.js';
import { checkList, checkOptions, optionalBoolean, optionalInteger, type Unchecked } from '../../calls/options.js';
import { RangeSizes } from '../../calls/range-sizes.js';
import { snapshot } from '../../calls/snapshot.js';
import type { Entries } from '../../model/cell.js';
import type { NameCodec } from '../../model/codecs.js';
import type { Row } from '../../model/row.js';
import { Rows } from '../../model/rows.js';
import { RangePager } from '../../operations/reading/range-pager.js';
import { type PiecePage, RowAssembler } from '../../operations/reading/row-assembler.js';
import { INDEX_FIELDS, RANGE_FIELDS } from '../options.js';
import { copyPredicate, encodeSelection, sliceAfterName } from '../selection.js';
import { checkPageSize, STREAMING_PAGE_SIZE } from './one-row.js';
import { type Chunk, collect, iterateChunks, NO_MORE } from './pages.js';
import { createReader, type ReadRequest, withCodec } from './request.js';
import { checkIndexed, encodeFilters, toRingRanges } from './row-range.js';

/** An index query must be able to use an index; a range may filter without one. */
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

interface FirstChunk extends Chunk<PiecePage> {
  readonly keys: NameCodec;
}

async function readChunk(pager: RangePager, assembler: RowAssembler, call: Call): Promise<Chunk<PiecePage>> {
  const items = assembler.add(await pager.next(call));
  return { items, next: pager.isDone ? undefined : (nextCall) => readChunk(pager, assembler, nextCall) };
}

/** One column tells a live row from a deleted one. */
function selectOneColumn(selection: Selection): Selection {
  return selection.names === undefined ? { ...selection, count: 1 } : selection;
}

/** Tells apart the queries whose rows may weigh differently. The values in bounds and conditions are left out. */
function describeQuery(family: string, target: string, selection: Selection, filters: readonly Filter[]): string {
  const toText = (name: Buffer) => name.toString('latin1');
  const columns = selection.names
    ? selection.names.map(toText)
    : [selection.count, selection.reversed, !selection.low, !selection.high];
  return JSON.stringify([family, target, columns, filters.map(({ name }) => toText(name))]);
}

/** Takes the arguments now, and gives the work that makes the first request. */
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
      const { family, level } = reader;
      const { keys, names } = level;
      const { partitioner } = scope.cluster.backend;
      const ring = new RingCursor(
        family,
        partitioner,
        onlyKey ? [] : toRingRanges(fields, keys, partitioner, afterKey),
      );
      const filters = encodeFilters(fields.where, level, family);
      if (kind === 'index') checkIndexed(filters, family, names);
      const selected = encodeSelection(columns, names);
      if (selected === undefined) return { keys, ...NO_MORE };

      const selection = keysOnly ? selectOneColumn(selected) : selected;
      let sizes = pieces.sizes ?? new RangeSizes(pageSize, columnPageSize, STREAMING_PAGE_SIZE);
      // A long read loses little by starting small, and that is safest.
      const isShort = kind === 'index' || limit < Infinity;
      if (isShort && pageSize === undefined && columnPageSize === undefined) {
        sizes = scope.rangeSizes.recall(describeQuery(family.name, request.method.target, selection, filters), sizes);
      }
      if (!reader.takesBounds) sizes.fixWidth();
      const pager = new RangePager({ reader, selection, filters, limit, sizes }, ring);
      const rest = afterName && !selection.names ? sliceAfterName(selection, afterName, names.order) : undefined;
      if (afterKey && rest) pager.beginWithRestOfRow(afterKey, rest);
      if (onlyKey) pager.beginWithRow(onlyKey);
      const toRow = (key: Buffer, entries: Entries) => reader.row(key, keysOnly ? [] : entries, selection);
      const assembler = new RowAssembler(toRow, pieces.pieceSize, rest !== undefined);
      return { keys, ...(await readChunk(pager, assembler, call)) };
    });
}

function toRows({ items, next }: Chunk<PiecePage>): Chunk<Row> {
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
): AsyncIterable<PiecePage> {
  return iterateChunks<PiecePage>(request.runner, request, () => prepare(request, 'range', range, predicate, pieces));
}
