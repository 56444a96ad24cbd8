// Reads many objects from a family. It fetches all fields whatever is selected, since any one makes an object exist.

import type { Bounds, ColumnFamily, Condition, Row } from '../../index.js';
import { Encoded } from '../../model/encoded.js';
import { plainValue } from '../models/field.js';
import type { Call, Cells, Edge, Scan } from '../storage.js';
import { Assembly } from './assembly.js';
import type { Definition, Layout } from './layout.js';

type Family = ColumnFamily<Definition>;

/** Of wide rows, each with up to a page of columns. */
const WIDE_ROWS_PER_PAGE = 20;

function boundsOf(layout: Layout, { prefix, low, high, reversed }: Scan): Bounds {
  const rises = layout.model.key[prefix.length]!.descending === reversed;
  const [near, far] = rises ? [low, high] : [high, low];
  const at = (edge: Edge | undefined) => layout.boundOf(edge ? [...prefix, edge.bytes] : prefix);
  return {
    [near?.inclusive === false ? 'startAfter' : 'start']: at(near),
    [far?.inclusive === false ? 'finishBefore' : 'finish']: at(far),
  };
}

/** One column beyond a page of objects tells that the last of them is complete. */
function columnsPerPage({ named, model }: Layout, { pageSize }: Scan): number {
  return named ? pageSize * model.values.length + 1 : pageSize;
}

async function* scanRow(family: Family, layout: Layout, key: unknown, scan: Scan, call: Call): AsyncGenerator<Cells[]> {
  const assembly = new Assembly(layout);
  const slice = { ...call, ...boundsOf(layout, scan), reversed: scan.reversed, count: columnsPerPage(layout, scan) };
  let cursor: string | undefined;
  do {
    const { columns, next } = await family.getPage(key, { ...slice, cursor });
    cursor = next;
    yield cursor === undefined ? assembly.whole(columns) : assembly.add(columns);
  } while (cursor !== undefined);
}

/** A row that fills its first page is read again in pages, so that no row is ever held whole. */
async function* scanWideRows(family: Family, layout: Layout, scan: Scan, call: Call): AsyncGenerator<Cells[]> {
  const assembly = new Assembly(layout);
  const count = columnsPerPage(layout, scan) + 1;
  const paging = { pageSize: Math.min(scan.pageSize, WIDE_ROWS_PER_PAGE), columnPageSize: count };
  for await (const row of family.getRange({ ...call, ...paging, columns: { count } })) {
    if (row.size < count) yield assembly.whole(row);
    else yield* scanRow(family, layout, new Encoded(row.rawKey), scan, call);
  }
}

async function* scanRows(family: Family, layout: Layout, scan: Scan, call: Call): AsyncGenerator<Cells[]> {
  const { matches, pageSize } = scan;
  const options = { ...call, pageSize, columns: { names: layout.namesOf([]) } };
  const conditions = matches.map(({ field, bytes }): Condition => [field.column, '=', plainValue(field, bytes)]);
  const rows: AsyncIterable<Row> =
    matches.length > 0 ? family.getIndexedSlices(conditions, options) : family.getRange(options);
  const assembly = new Assembly(layout);
  let page: Cells[] = [];
  for await (const row of rows) {
    if (assembly.whole(row, page).length < pageSize) continue;
    yield page;
    page = [];
  }
  yield page;
}

export function scanFamily(family: Family, layout: Layout, scan: Scan, call: Call): AsyncIterable<Cells[]> {
  if (scan.prefix.length > 0) return scanRow(family, layout, layout.rowKey(scan.prefix), scan, call);
  return (layout.wide ? scanWideRows : scanRows)(family, layout, scan, call);
}
