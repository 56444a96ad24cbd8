import type { Filter } from '../../backends/requests.js';
import type { RingCursor, RingRange } from '../../backends/ring-cursor.js';
import type { Call } from '../../calls/call.js';
import { PageSizer } from '../../calls/page-size.js';
import type { RowReader } from './row-reader.js';

const KEY_PAGES = { first: 500, max: 2_000 };
const ANY_COLUMN = { low: undefined, high: undefined, reversed: false, count: 1 };

/**
 * The keys of the first `limit` rows that pass the filters, whatever columns they have, in pages. Over Thrift, deleted
 * rows are among them.
 */
export async function* findRowKeys(
  reader: RowReader,
  ring: RingCursor,
  filters: readonly Filter[],
  limit: number,
  call: Call,
): AsyncGenerator<Buffer[]> {
  const read = { family: reader.family, superName: undefined, selection: ANY_COLUMN };
  const fetchKeys = (range: RingRange, count: number, pageCall: Call) =>
    reader.data.range(read, { ...range, filters, count, findsKeys: true }, pageCall);
  const sizer = new PageSizer(KEY_PAGES);
  let most = limit;
  for (let wanted = limit; wanted > 0 && !ring.isDone; ) {
    const fetched = await sizer.request(
      most,
      call,
      (count, pageCall) => fetchKeys(ring.current, count, pageCall),
      () => ring.split((range) => fetchKeys(range, 1, call)),
    );
    if (fetched === undefined) continue;
    const { rows, resumeAfter } = fetched.page;
    const keys = ring.advance(rows, resumeAfter).map(({ key }) => key);
    const bytes = keys.reduce((sum, key) => sum + key.length, 0);
    sizer.learn(fetched, { items: keys.length, cells: keys.length, bytes, isFull: resumeAfter !== undefined });
    yield keys.slice(0, wanted);
    wanted -= keys.length;
    // After rows that did not count, a small limit must not shrink the pages that have to get past more of them.
    most = keys.length < fetched.size ? Infinity : wanted;
  }
}
