// Reads of the rows under a list of keys.

import type { Selection } from '../../backends/requests.js';
import { BytesMap } from '../../model/bytes-map.js';
import type { Call } from '../../model/call.js';
import type { NameCodec } from '../../model/codecs.js';
import { isSerial } from '../../model/consistency.js';
import { listOf, MAX_INT32 } from '../../model/options.js';
import type { Row } from '../../model/row.js';
import { Counts, Rows } from '../../model/rows.js';
import { snapshot } from '../../model/snapshot.js';
import { selectionOf, takePredicate } from '../selection.js';
import { pageSizeIn, STREAMING_PAGE_SIZE } from './one-row.js';
import { type ReadRequest, readerFor, withCodec } from './request.js';
import type { RowReader } from './row-reader.js';

type KeysWork<Result> = (
  reader: RowReader,
  keys: Buffer[],
  selection: Selection | undefined,
  call: Call,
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
    const keptKeys = snapshot(listOf(keys, 'keys'));
    const superName = snapshot(request.superName);
    const fields = takePredicate(predicate);
    const pageSize = pageSizeIn(options, STREAMING_PAGE_SIZE);
    return withCodec(request, call, (codec) => {
      const reader = readerFor(request, codec, superName, pageSize);
      const { keys: keyCodec, names } = reader.level;
      return work(reader, distinctKeys(keptKeys, keyCodec), selectionOf(fields, names), call);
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

async function count(reader: RowReader, keys: Buffer[], selection: Selection | undefined, call: Call) {
  if (selection === undefined) return keys.map(() => 0);
  const whole = selection.names ? selection : { ...selection, count: Math.min(selection.count, MAX_INT32) };
  const read = { ...reader.firstPage(selection), selection: whole };
  return perKey(keys, call, (some) => reader.data.count(read, some, call));
}

export function countRows(request: ReadRequest, keys: unknown, predicate: unknown): Promise<Counts> {
  return atKeys(request, keys, predicate, async (reader, rawKeys, selection, call) => {
    return new Counts(rawKeys, await count(reader, rawKeys, selection, call), reader.level.keys);
  });
}

export function countRow(request: ReadRequest, key: unknown, predicate: unknown): Promise<number> {
  return atKeys(request, [key], predicate, async (reader, rawKeys, selection, call) => {
    return (await count(reader, rawKeys, selection, call))[0] as number;
  });
}
