// Reads of the rows under a list of keys.

import pMap from 'p-map';
import type { Selection } from '../../backends/requests.js';
import { BytesMap } from '../../bytes/bytes-map.js';
import type { Call } from '../../calls/call.js';
import type { NameCodec } from '../../model/codecs.js';
import { isSerial } from '../../model/consistency.js';
import { checkList, type Unchecked } from '../../calls/options.js';
import { mayBeTooLarge, PageSizer, tryOnce } from '../../calls/page-size.js';
import { FIRST_WIDTH } from '../../calls/range-sizes.js';
import type { Row } from '../../model/row.js';
import { Counts, Rows } from '../../model/rows.js';
import { snapshot } from '../../calls/snapshot.js';
import { encodeSelection, copyPredicate } from '../selection.js';
import { ColumnPager } from '../../operations/reading/column-pager.js';
import { checkPageSize, pageSizeIn, STREAMING_PAGE_SIZE } from './one-row.js';
import { type ReadRequest, createReader, withCodec } from './request.js';
import type { RowReader } from '../../operations/reading/row-reader.js';

/** Counted columns are neither decoded nor kept, so many fit in a page. */
const COUNTING_PAGES = { first: FIRST_WIDTH, max: 50_000 };
const ROWS_COUNTED_AT_ONCE = 4;

type KeysWork<Result> = (
  reader: RowReader,
  keys: Buffer[],
  selection: Selection | undefined,
  call: Call,
  options: Unchecked,
) => Promise<Result>;

function distinctKeys(keys: readonly unknown[], codec: NameCodec): Buffer[] {
  const distinct = new BytesMap<Buffer>();
  for (const key of keys) {
    const bytes = codec.encode(key);
    distinct.getOrAdd(bytes, bytes);
  }
  return distinct.values;
}

function atKeys<Result>(request: ReadRequest, keys: unknown, predicate: unknown, work: KeysWork<Result>) {
  return request.runner.run(request, (call, options) => {
    const keptKeys = snapshot(checkList(keys, 'keys'));
    const superName = snapshot(request.superName);
    const fields = copyPredicate(predicate);
    const pageSize = pageSizeIn(options, STREAMING_PAGE_SIZE);
    return withCodec(request, call, (codec) => {
      const reader = createReader(request, codec, superName, pageSize);
      const { keys: keyCodec, names } = reader.level;
      return work(reader, distinctKeys(keptKeys, keyCodec), encodeSelection(fields, names), call, options);
    });
  });
}

/** One result per key. The server runs Paxos for one row at a time. */
async function perKey<Result>(
  keys: readonly Buffer[],
  call: Call,
  fetch: (keys: readonly Buffer[]) => Promise<readonly Result[]>,
): Promise<readonly Result[]> {
  if (keys.length > 0 && !isSerial(call.consistency)) return fetch(keys);
  const results: Result[] = [];
  for (const key of keys) results.push(...(await fetch([key])));
  return results;
}

export function readRows(request: ReadRequest, keys: unknown, predicate: unknown): Promise<Rows> {
  return atKeys(request, keys, predicate, async (reader, rawKeys, selection, call) => {
    const rows: Row[] = [];
    if (selection === undefined) return new Rows(rows, reader.level.keys);
    const read = reader.firstPage(selection);
    const firstPages = await perKey(rawKeys, call, (some) => reader.data.multiSlice(read, some, call));
    for (const [index, page] of firstPages.entries()) {
      const key = rawKeys[index] as Buffer;
      const entries = reader.isFull(page) ? await reader.complete(key, selection, page, call) : page;
      if (entries.length > 0) rows.push(reader.row(key, entries, selection));
    }
    return new Rows(rows, reader.level.keys);
  });
}

/** The server's own counts, with `undefined` for a row that it could not count in one request. */
async function askForCounts(reader: RowReader, keys: Buffer[], selection: Selection, call: Call, pageSize = Infinity) {
  const read = reader.toRead(selection, pageSize);
  const limit = selection.names || selection.count <= pageSize ? Infinity : pageSize;
  const ask = (once: Call) => perKey(keys, once, (some) => reader.data.count(read, some, once));
  if (selection.names) return ask(call);
  try {
    return (await tryOnce(call, ask)).map((count) => (count === undefined || count >= limit ? undefined : count));
  } catch (error) {
    if (mayBeTooLarge(error, call)) return keys.map(() => undefined);
    throw error;
  }
}

async function countByPages(pager: ColumnPager, call: Call): Promise<number> {
  let total = 0;
  while (!pager.isDone) total += (await pager.next(call)).length;
  return total;
}

const count: KeysWork<number[]> = async (reader, keys, selection, call, options) => {
  if (selection === undefined) return keys.map(() => 0);
  const pageSize = checkPageSize(options);
  const counts = await askForCounts(reader, keys, selection, call, pageSize);
  const countOne = (key: Buffer, index: number) =>
    counts[index] ??
    countByPages(new ColumnPager(reader, key, selection, new PageSizer(COUNTING_PAGES, pageSize)), call);
  return counts.includes(undefined)
    ? pMap(keys, countOne, { concurrency: ROWS_COUNTED_AT_ONCE })
    : (counts as number[]);
};

export function countRows(request: ReadRequest, keys: unknown, predicate: unknown): Promise<Counts> {
  return atKeys(request, keys, predicate, async (reader, rawKeys, ...rest) => {
    return new Counts(rawKeys, await count(reader, rawKeys, ...rest), reader.level.keys);
  });
}

export function countRow(request: ReadRequest, key: unknown, predicate: unknown): Promise<number> {
  return atKeys(request, [key], predicate, async (...all) => (await count(...all))[0] as number);
}
