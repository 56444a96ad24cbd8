// Reads many objects from a family. It fetches all fields whatever is selected, since any one makes an object exist.

import type { Bounds, ColumnFamily, Condition, Row } from '../../index.js';
import { Encoded } from '../../model/encoded.js';
import { PAGE_BYTES, type PageMeasure } from '../../calls/page-size.js';
import { plainValue } from '../models/field.js';
import type { Call, Cells, Edge, Scan } from '../storage.js';
import { Assembly } from './assembly.js';
import type { Definition, Layout } from './layout.js';

type Family = ColumnFamily<Definition>;

/** Under a page size that the user gave: the wide rows in a request, each with up to a page of columns. */
const WIDE_ROWS_PER_PAGE = 20;
const RESIZE_FACTOR = 4;
const OBJECTS_PER_STEP = 100;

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
function countColumns({ named, model }: Layout, objects: number): number {
  return named ? objects * model.values.length + 1 : objects;
}

/** Objects may lack fields, so a page counts as the objects that its columns would make if none did. */
function measureColumns({ named, model }: Layout, columns: number, bytes: number, isFull: boolean): PageMeasure {
  return { items: named ? columns / model.values.length : columns, cells: columns, bytes, isFull };
}

async function* scanRow(family: Family, layout: Layout, key: unknown, scan: Scan, call: Call): AsyncGenerator<Cells[]> {
  const assembly = new Assembly(layout);
  const slice = { ...boundsOf(layout, scan), reversed: scan.reversed };
  let cursor: string | undefined;
  const fetchPage = async (size: number, pageCall: Call) => {
    const { columns, next } = await family.getPage(key, {
      ...pageCall,
      ...slice,
      count: countColumns(layout, size),
      cursor,
    });
    const objects = next === undefined ? assembly.whole(columns) : assembly.add(columns);
    return { objects, next, measure: measureColumns(layout, columns.size, assembly.takeBytes(), next !== undefined) };
  };
  do {
    const { page } = await scan.sizes.fetch(call, fetchPage, ({ measure }) => measure);
    cursor = page.next;
    yield page.objects;
  } while (cursor !== undefined);
}

/**
 * A range gives the first page of each row. A row that fills it is read again in pages, so that no row is ever held
 * whole. Once the page size has moved far from the one that the range began with, a new range takes over.
 */
async function* scanWideRows(family: Family, layout: Layout, scan: Scan, call: Call): AsyncGenerator<Cells[]> {
  const { sizes } = scan;
  const assembly = new Assembly(layout);
  let startAfterKey: Encoded | undefined;
  do {
    const { size, fixed } = sizes;
    const count = countColumns(layout, size) + 1;
    const paging = fixed === undefined ? {} : { pageSize: Math.min(size, WIDE_ROWS_PER_PAGE), columnPageSize: count };
    const rows = family.getRange({ ...call, ...paging, startAfterKey, columns: { count } });
    startAfterKey = undefined;
    for await (const row of rows) {
      if (row.size < count) {
        const objects = assembly.whole(row);
        sizes.learn(measureColumns(layout, row.size, assembly.takeBytes(), false));
        yield objects;
      } else yield* scanRow(family, layout, new Encoded(row.rawKey), scan, call);
      if (sizes.size < size * RESIZE_FACTOR && sizes.size > size / RESIZE_FACTOR) continue;
      startAfterKey = new Encoded(row.rawKey);
      break;
    }
  } while (startAfterKey !== undefined);
}

/** The range sizes its own pages. Its rows are gathered here only to hand them on in fewer steps. */
async function* scanRows(family: Family, layout: Layout, scan: Scan, call: Call): AsyncGenerator<Cells[]> {
  const { matches, sizes } = scan;
  const limit = sizes.limit === Infinity ? undefined : sizes.limit;
  const options = { ...call, limit, pageSize: sizes.fixed, columns: { names: layout.namesOf([]) } };
  const conditions = matches.map(({ field, bytes }): Condition => [field.column, '=', plainValue(field, bytes)]);
  const rows: AsyncIterable<Row> =
    matches.length > 0 ? family.getIndexedSlices(conditions, options) : family.getRange(options);
  const assembly = new Assembly(layout);
  let [page, bytes]: [Cells[], number] = [[], 0];
  for await (const row of rows) {
    assembly.whole(row, page);
    bytes += assembly.takeBytes();
    if (page.length < (sizes.fixed ?? OBJECTS_PER_STEP) && bytes < PAGE_BYTES) continue;
    yield page;
    [page, bytes] = [[], 0];
  }
  yield page;
}

export function scanFamily(family: Family, layout: Layout, scan: Scan, call: Call): AsyncIterable<Cells[]> {
  if (scan.prefix.length > 0) return scanRow(family, layout, layout.rowKey(scan.prefix), scan, call);
  return (layout.wide ? scanWideRows : scanRows)(family, layout, scan, call);
}
