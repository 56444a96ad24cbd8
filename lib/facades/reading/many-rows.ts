// Reads of the rows under a list of keys.

import type { Selection } from '../../backends/requests.js';
import type { Call } from '../../calls/call.js';
import { checkList } from '../../calls/options.js';
import { snapshot } from '../../calls/snapshot.js';
import type { Row } from '../../model/row.js';
import { Counts, Rows } from '../../model/rows.js';
import { countColumns } from '../../operations/reading/counts.js';
import { type RowReader, STREAMING_PAGE_SIZE } from '../../operations/reading/row-reader.js';
import { copyPredicate, encodeSelection } from '../selection.js';
import { checkPageSize, createReader, createRow, type ReadRequest, withCodec } from './request.js';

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
