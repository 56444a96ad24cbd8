// Reads many objects from a family. It fetches all fields whatever is selected, since any one makes an object exist.

import { createCursor, identifyRow } from '../../calls/cursor.js';
import { PAGE_BYTES, type PageMeasure } from '../../calls/page-size.js';
import type { Bounds, ColumnFamily, Condition, Row } from '../../index.js';
import { Encoded } from '../../model/encoded.js';
import { type Cells, toPlainValue } from '../models/field.js';
import type { RequestOptions, ScanRequest, ValueBound } from '../storage.js';
import { ObjectAssembler } from './assembler.js';
import type { ModelFamily, ModelLayout } from './layout.js';

type Family = ColumnFamily<ModelFamily>;

/** Under a page size that the user gave: the wide rows in a request, each with up to a page of columns. */
const WIDE_ROWS_PER_PAGE = 20;
const RESIZE_FACTOR = 4;
const OBJECTS_PER_STEP = 100;

function toBounds(layout: ModelLayout, { prefix, low, high, reversed }: ScanRequest): Bounds {
  const isAscending = layout.model.key[prefix.length]!.descending === reversed;
  const [near, far] = isAscending ? [low, high] : [high, low];
  const at = (bound: ValueBound | undefined) => layout.toBound(bound ? [...prefix, bound.bytes] : prefix);
  return {
    [near?.inclusive === false ? 'startAfter' : 'start']: at(near),
    [far?.inclusive === false ? 'finishBefore' : 'finish']: at(far),
  };
}

/** One column beyond a page of objects tells that the last of them is complete. */
function countColumns({ hasFieldColumns, model }: ModelLayout, objects: number): number {
  return hasFieldColumns ? objects * model.values.length + 1 : objects;
}

/** Objects may lack fields, so a page counts as the objects that its columns would make if none did. */
function measureColumns(layout: ModelLayout, columns: number, bytes: number, isFull: boolean): PageMeasure {
  const items = layout.hasFieldColumns ? columns / layout.model.values.length : columns;
  return { items, cells: columns, bytes, isFull };
}

/** The row's own cursor after an object. The client keeps that inside the bounds, by the order of the live family. */
function toRowCursor(layout: ModelLayout, { after, reversed }: ScanRequest): string | undefined {
  if (after === undefined) return undefined;
  const owner = identifyRow(layout.model.name, after.rowKey, reversed);
  return createCursor(layout.toLastName(after.clustering, reversed), owner);
}

async function* scanRow(family: Family, layout: ModelLayout, key: unknown, scan: ScanRequest): AsyncGenerator<Cells[]> {
  const assembler = new ObjectAssembler(layout);
  const slice = { ...toBounds(layout, scan), reversed: scan.reversed };
  let cursor = toRowCursor(layout, scan);
  const fetchPage = async (size: number, pageCall: RequestOptions) => {
    const count = countColumns(layout, size);
    const { columns, next } = await family.getPage(key, { ...pageCall, ...slice, count, cursor });
    const objects = next === undefined ? assembler.finishRow(columns) : assembler.add(columns);
    return { objects, next, measure: measureColumns(layout, columns.size, assembler.takeBytes(), next !== undefined) };
  };
  do {
    const { page } = await scan.sizes.fetch(scan.call, fetchPage, ({ measure }) => measure);
    cursor = page.next;
    yield page.objects;
  } while (cursor !== undefined);
}

/**
 * A range gives the first page of each row. A row that fills it is read again in pages, so that no row is ever held
 * whole. Once the page size has moved far from the one that the range began with, a new range takes over.
 */
async function* scanWideRows(family: Family, layout: ModelLayout, scan: ScanRequest): AsyncGenerator<Cells[]> {
  const { sizes, after } = scan;
  const assembler = new ObjectAssembler(layout);
  let startAfterKey = after && new Encoded(after.rowKey);
  if (startAfterKey) yield* scanRow(family, layout, startAfterKey, scan);
  do {
    const { size, fixed } = sizes;
    const count = countColumns(layout, size) + 1;
    const paging = fixed === undefined ? {} : { pageSize: Math.min(size, WIDE_ROWS_PER_PAGE), columnPageSize: count };
    const rows = family.getRange({ ...scan.call, ...paging, startAfterKey, columns: { count } });
    startAfterKey = undefined;
    for await (const row of rows) {
      if (row.size < count) {
        const objects = assembler.finishRow(row);
        sizes.learn(measureColumns(layout, row.size, assembler.takeBytes(), false));
        yield objects;
      } else yield* scanRow(family, layout, new Encoded(row.rawKey), { ...scan, after: undefined });
      if (sizes.size < size * RESIZE_FACTOR && sizes.size > size / RESIZE_FACTOR) continue;
      startAfterKey = new Encoded(row.rawKey);
      break;
    }
  } while (startAfterKey !== undefined);
}

/** The range sizes its own pages. Its rows are gathered here only to hand them on in fewer steps. */
async function* scanRows(family: Family, layout: ModelLayout, scan: ScanRequest): AsyncGenerator<Cells[]> {
  const { matches, sizes, after } = scan;
  const limit = sizes.limit === Infinity ? undefined : sizes.limit;
  const range = { limit, startAfterKey: after && new Encoded(after.rowKey) };
  const options = { ...scan.call, ...range, pageSize: sizes.fixed, columns: { names: layout.listColumnNames([]) } };
  const conditions = matches.map(({ field, bytes }): Condition => [field.column, '=', toPlainValue(field, bytes)]);
  const rows: AsyncIterable<Row> =
    matches.length > 0 ? family.getIndexedSlices(conditions, options) : family.getRange(options);
  const assembler = new ObjectAssembler(layout);
  let [page, bytes]: [Cells[], number] = [[], 0];
  for await (const row of rows) {
    assembler.finishRow(row, page);
    bytes += assembler.takeBytes();
    if (page.length < (sizes.fixed ?? OBJECTS_PER_STEP) && bytes < PAGE_BYTES) continue;
    yield page;
    [page, bytes] = [[], 0];
  }
  yield page;
}

export function scanFamily(family: Family, layout: ModelLayout, scan: ScanRequest): AsyncIterable<Cells[]> {
  if (scan.prefix.length > 0) return scanRow(family, layout, layout.toRowKey(scan.prefix), scan);
  return (layout.isWide ? scanWideRows : scanRows)(family, layout, scan);
}
