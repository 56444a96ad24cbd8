import type { Selection } from '../../backends/requests.js';
import type { Call } from '../../calls/call.js';
import { mayBeTooLarge, PageSizer, tryOnce } from '../../calls/page-size.js';
import { FIRST_WIDTH } from '../../calls/range-sizes.js';
import { ColumnPager } from './column-pager.js';
import { fetchByKeys, type RowReader } from './row-reader.js';

/** Counted columns are neither decoded nor kept, so many fit in a page. */
const COUNTING_PAGES = { first: FIRST_WIDTH, max: 50_000 };
const ROWS_COUNTED_AT_ONCE = 4;

/** The server's own counts, with `undefined` for a row that it could not count in one request. */
async function countOnServer(
  reader: RowReader,
  keys: readonly Buffer[],
  selection: Selection,
  call: Call,
  pageSize = Infinity,
) {
  const read = reader.toRead(selection, pageSize);
  const limit = selection.names || selection.count <= pageSize ? Infinity : pageSize;
  const ask = (once: Call) => fetchByKeys(keys, once, (some) => reader.data.count(read, some, once));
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

/** Counts what a selection takes from each row, of any width. The keys come from `RowReader.checkKeys`. */
export async function countColumns(
  reader: RowReader,
  keys: readonly Buffer[],
  selection: Selection | undefined,
  call: Call,
  pageSize?: number,
): Promise<number[]> {
  if (selection === undefined) return keys.map(() => 0);
  const counts = await countOnServer(reader, keys, selection, call, pageSize);
  if (!counts.includes(undefined)) return counts as number[];
  const countOne = (key: Buffer, index: number) =>
    counts[index] ??
    countByPages(new ColumnPager(reader, key, selection, new PageSizer(COUNTING_PAGES, pageSize)), call);
  // Few programs get here, so it is not loaded with the package.
  const { default: pMap } = await import('p-map');
  return pMap(keys, countOne, { concurrency: ROWS_COUNTED_AT_ONCE });
}
