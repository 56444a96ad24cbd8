// Reads of the rows under given keys. They take their arguments unchecked; the facades add the static types.

import type { Selection } from '../../backends/requests.js';
import type { Call } from '../../calls/call.js';
import { createCursor, DEFAULT_PAGE_COUNT, identifyRow, optionalCursor } from '../../calls/cursor.js';
import { checkList, optionalInteger, type Unchecked } from '../../calls/options.js';
import { PageSizer } from '../../calls/page-size.js';
import { FIRST_WIDTH } from '../../calls/range-sizes.js';
import { snapshot } from '../../calls/snapshot.js';
import { NotFoundError } from '../../errors/index.js';
import { quote } from '../../errors/wording.js';
import type { Entries } from '../../model/cell.js';
import { Column, type Row } from '../../model/row.js';
import { Counts, Rows } from '../../model/rows.js';
import { ColumnPager } from '../../operations/reading/column-pager.js';
import { countColumns } from '../../operations/reading/counts.js';
import { type RowReader, STREAMING_PAGE_SIZE, WHOLE_ROW_PAGE_SIZE } from '../../operations/reading/row-reader.js';
import { type Page, PAGE_FIELDS } from '../options.js';
import { copyPredicate, encodeSelection } from '../selection.js';
import { resumeAt } from './cursor.js';
import { type Chunk, iterateChunks } from './pages.js';
import { checkPageSize, createReader, createRow, type ReadRequest, withCodec } from './request.js';

const ITERATOR_PAGES = { first: FIRST_WIDTH, max: STREAMING_PAGE_SIZE };

type RowWork<Result> = (reader: RowReader, key: Buffer, call: Call, options: Unchecked) => Promise<Result>;

/** Copies the key now, and returns a function that gets the family's codecs and runs `work` on that row. */
function prepareRowRead<Result>(request: ReadRequest, key: unknown, pageSize: number, work: RowWork<Result>) {
  const keptKey = snapshot(key);
  const superName = snapshot(request.superName);
  return (call: Call, options: Unchecked) =>
    withCodec(request, call, (codec) => {
      const reader = createReader(request, codec, superName, checkPageSize(options) ?? pageSize);
      return work(reader, reader.codecs.keys.encode(keptKey), call, options);
    });
}

/** The commonest read, so it avoids the closures that `prepareRowRead` allocates. */
export function readRow(request: ReadRequest, key: unknown, predicate: unknown): Promise<Row> {
  return request.runner.run(request, (call, options) => {
    const fields = copyPredicate(predicate);
    const keptKey = snapshot(key);
    const superName = snapshot(request.superName);
    return withCodec(request, call, (codec) => {
      const reader = createReader(request, codec, superName, checkPageSize(options) ?? WHOLE_ROW_PAGE_SIZE);
      const { keys, names } = reader.codecs;
      return reader.readAs(keys.encode(keptKey), encodeSelection(fields, names), call, createRow);
    });
  });
}

export function readColumn(request: ReadRequest, key: unknown, name: unknown, required: true): Promise<Column>;
export function readColumn(request: ReadRequest, key: unknown, name: unknown): Promise<Column | undefined>;
export function readColumn(request: ReadRequest, key: unknown, name: unknown, required = false) {
  return request.runner.run(request, (call, options) => {
    const keptName = snapshot(name);
    return prepareRowRead(request, key, WHOLE_ROW_PAGE_SIZE, async (reader, rawKey) => {
      const { codecs, family } = reader;
      const rawName = codecs.names.encode(keptName);
      const [entry] = await reader.read(rawKey, { names: [rawName] }, call);
      if (entry !== undefined || !required) return entry && new Column(entry, codecs, rawKey);
      throw new NotFoundError(`That row of ${quote(family.name)} has no column ${codecs.names.show(rawName)}`);
    })(call, options);
  });
}

export function readPage(request: ReadRequest, key: unknown, predicate: unknown): Promise<Page<Row>> {
  return request.runner.run(request, (call, options) => {
    const fields = copyPredicate(predicate, PAGE_FIELDS);
    const size = optionalInteger(fields.count, 'count', 1) ?? DEFAULT_PAGE_COUNT;
    const cursor = optionalCursor(fields.cursor);
    return prepareRowRead(request, key, WHOLE_ROW_PAGE_SIZE, async (reader, rawKey) => {
      // One column beyond the page tells whether there is a next one.
      const selection = encodeSelection({ ...fields, count: size + 1 }, reader.codecs.names);
      if (selection === undefined || selection.names !== undefined) {
        return { columns: await reader.readAs(rawKey, selection, call, createRow), next: undefined };
      }
      const owner = identifyRow(reader.family.name, rawKey, selection.reversed);
      const rest = cursor === undefined ? selection : resumeAt(cursor, selection, owner, reader.order);
      const entries = [...(await reader.read(rawKey, rest, call))];
      const last = entries.length > size ? entries[size - 1] : undefined;
      const columns = createRow(reader, rawKey, entries.slice(0, size), selection);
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
    return prepareRowRead(request, key, STREAMING_PAGE_SIZE, (reader, rawKey, call, options) => {
      const selection = encodeSelection(fields, reader.codecs.names);
      const pageSize = checkPageSize(options) ?? (reader.takesBounds ? undefined : STREAMING_PAGE_SIZE);
      const sizer = new PageSizer(ITERATOR_PAGES, pageSize);
      const pager = new ColumnPager(reader, rawKey, selection, sizer).keepNarrowRowWhole();
      return readChunk(pager, (page) => createRow(reader, rawKey, page, selection), call);
    });
  });
}

type KeysWork<Result> = (
  reader: RowReader,
  keys: Buffer[],
  selection: Selection | undefined,
  call: Call,
  pageSize: number | undefined,
) => Promise<Result>;

/** Runs a call that reads several rows: copies its arguments, gets the family's codecs, and encodes them. */

function runMultiRead<Result>(request: ReadRequest, keys: unknown, predicate: unknown, work: KeysWork<Result>) {
  return request.runner.run(request, (call, options) => {
    const keptKeys = snapshot(checkList(keys, 'keys'));
    const superName = snapshot(request.superName);
    const fields = copyPredicate(predicate);
    const pageSize = checkPageSize(options);
    return withCodec(request, call, (codec) => {
      const reader = createReader(request, codec, superName, pageSize ?? STREAMING_PAGE_SIZE);
      const { keys: keyCodec, names } = reader.codecs;
      return work(
        reader,
        reader.checkKeys(keyCodec.encodeAll(keptKeys)),
        encodeSelection(fields, names),
        call,
        pageSize,
      );
    });
  });
}

export function readRows(request: ReadRequest, keys: unknown, predicate: unknown): Promise<Rows> {
  return runMultiRead(request, keys, predicate, async (reader, rawKeys, selection, call) => {
    const slices = await reader.readMany(rawKeys, selection, call);
    const rows: Row[] = [];
    for (const [index, entries] of slices.entries()) {
      if (entries.length > 0) rows.push(createRow(reader, rawKeys[index]!, entries, selection));
    }
    return new Rows(rows, reader.codecs.keys);
  });
}

export function countRows(request: ReadRequest, keys: unknown, predicate: unknown): Promise<Counts> {
  return runMultiRead(request, keys, predicate, async (reader, rawKeys, ...rest) => {
    return new Counts(rawKeys, await countColumns(reader, rawKeys, ...rest), reader.codecs.keys);
  });
}

export function countRow(request: ReadRequest, key: unknown, predicate: unknown): Promise<number> {
  return runMultiRead(request, [key], predicate, async (...all) => (await countColumns(...all))[0] as number);
}
