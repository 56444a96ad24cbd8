// Reads of one row. They take their arguments unchecked; the facades add the static types.

import type { Call } from '../../calls/call.js';
import { optionalInteger, optionalString, type Unchecked } from '../../calls/options.js';
import { PageSizer } from '../../calls/page-size.js';
import { FIRST_WIDTH } from '../../calls/range-sizes.js';
import { snapshot } from '../../calls/snapshot.js';
import { NotFoundError } from '../../errors/index.js';
import { quote } from '../../errors/wording.js';
import type { Entries } from '../../model/cell.js';
import { Column, type Row } from '../../model/row.js';
import { ColumnPager } from '../../operations/reading/column-pager.js';
import type { RowReader } from '../../operations/reading/row-reader.js';
import { type Page, PAGE_FIELDS } from '../options.js';
import { copyPredicate, encodeSelection } from '../selection.js';
import { createCursor, resumeAt } from './cursor.js';
import { type Chunk, iterateChunks } from './pages.js';
import { createReader, type ReadRequest, withCodec } from './request.js';

/** All of the row is wanted anyway, so few round trips matter more than small replies. */
const WHOLE_ROW_PAGE_SIZE = 10_000;
export const STREAMING_PAGE_SIZE = 1_000;
const DEFAULT_PAGE_COUNT = 100;
const ITERATOR_PAGES = { first: FIRST_WIDTH, max: STREAMING_PAGE_SIZE };

/** The page size that the user has chosen, if any. */
export function checkPageSize(options: Unchecked): number | undefined {
  return optionalInteger(options.pageSize, 'pageSize', 1);
}

export function pageSizeIn(options: Unchecked, fallback: number): number {
  return checkPageSize(options) ?? fallback;
}

type RowWork<Result> = (reader: RowReader, key: Buffer, call: Call, options: Unchecked) => Promise<Result>;

/** Takes the row's address now, and gives the work that goes to that row. */
function atRow<Result>(request: ReadRequest, key: unknown, pageSize: number, work: RowWork<Result>) {
  const keptKey = snapshot(key);
  const superName = snapshot(request.superName);
  return (call: Call, options: Unchecked) =>
    withCodec(request, call, (codec) => {
      const reader = createReader(request, codec, superName, pageSizeIn(options, pageSize));
      return work(reader, reader.level.keys.encode(keptKey), call, options);
    });
}

/** The commonest read of all, so it goes without `atRow` and its closures. */
export function readRow(request: ReadRequest, key: unknown, predicate: unknown): Promise<Row> {
  return request.runner.run(request, (call, options) => {
    const fields = copyPredicate(predicate);
    const keptKey = snapshot(key);
    const superName = snapshot(request.superName);
    return withCodec(request, call, (codec) => {
      const reader = createReader(request, codec, superName, pageSizeIn(options, WHOLE_ROW_PAGE_SIZE));
      const { keys, names } = reader.level;
      return reader.readRow(keys.encode(keptKey), encodeSelection(fields, names), call);
    });
  });
}

export function readColumn(request: ReadRequest, key: unknown, name: unknown, required: true): Promise<Column>;
export function readColumn(request: ReadRequest, key: unknown, name: unknown): Promise<Column | undefined>;
export function readColumn(request: ReadRequest, key: unknown, name: unknown, required = false) {
  return request.runner.run(request, (call, options) => {
    const keptName = snapshot(name);
    return atRow(request, key, WHOLE_ROW_PAGE_SIZE, async (reader, rawKey) => {
      const { level, family } = reader;
      const rawName = level.names.encode(keptName);
      const [entry] = await reader.read(rawKey, { names: [rawName] }, call);
      if (entry !== undefined || !required) return entry && new Column(entry, level, rawKey);
      throw new NotFoundError(`That row of ${quote(family.name)} has no column ${level.names.show(rawName)}`);
    })(call, options);
  });
}

export function readPage(request: ReadRequest, key: unknown, predicate: unknown): Promise<Page<Row>> {
  return request.runner.run(request, (call, options) => {
    const fields = copyPredicate(predicate, PAGE_FIELDS);
    const size = optionalInteger(fields.count, 'count', 1) ?? DEFAULT_PAGE_COUNT;
    const cursor = optionalString(fields.cursor, 'cursor');
    return atRow(request, key, WHOLE_ROW_PAGE_SIZE, async (reader, rawKey) => {
      // One column beyond the page tells whether there is a next one.
      const selection = encodeSelection({ ...fields, count: size + 1 }, reader.level.names);
      if (selection === undefined || selection.names !== undefined) {
        return { columns: reader.row(rawKey, await reader.read(rawKey, selection, call), selection), next: undefined };
      }
      const owner = { family: reader.family.name, key: rawKey, reversed: selection.reversed };
      const rest = cursor === undefined ? selection : resumeAt(cursor, selection, owner, reader.level.names.order);
      const entries = [...(await reader.read(rawKey, rest, call))];
      const last = entries.length > size ? entries[size - 1] : undefined;
      const columns = reader.row(rawKey, entries.slice(0, size), selection);
      return { columns, next: last && createCursor(last.name, owner) };
    })(call, options);
  });
}

async function readChunk(pager: ColumnPager, toRow: (page: Entries) => Row, call: Call): Promise<Chunk<Column>> {
  const items = toRow(await pager.next(call));
  return { items, next: pager.isDone ? undefined : (nextCall) => readChunk(pager, toRow, nextCall) };
}

export function iterateRow(request: ReadRequest, key: unknown, predicate: unknown): AsyncIterable<Column> {
  return iterateChunks(request.runner, request, () => {
    const fields = copyPredicate(predicate);
    return atRow(request, key, STREAMING_PAGE_SIZE, (reader, rawKey, call, options) => {
      const selection = encodeSelection(fields, reader.level.names);
      const pageSize = checkPageSize(options) ?? (reader.takesBounds ? undefined : STREAMING_PAGE_SIZE);
      const pager = new ColumnPager(
        reader,
        rawKey,
        selection,
        new PageSizer(ITERATOR_PAGES, pageSize),
      ).keepNarrowRowWhole();
      return readChunk(pager, (page) => reader.row(rawKey, page, selection), call);
    });
  });
}
