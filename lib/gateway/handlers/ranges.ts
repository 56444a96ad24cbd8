// The calls that read ranges of rows. Clients take a short page for the last one, so every page is filled, and a row in
// which nothing is selected comes with no columns.

import {
  type ColumnOrSuperColumn,
  type IndexExpression,
  IndexOperator,
  type KeyRange,
  type KeySlice,
} from '../../../gen-thrift/index.js';
import type { Filter, Operator, Selection } from '../../backends/requests.js';
import { RingCursor, type RingRange } from '../../backends/ring-cursor.js';
import { toMapKey } from '../../bytes/bytes-map.js';
import { asPlainRead, type Call } from '../../calls/call.js';
import { MAX_INT32 } from '../../calls/options.js';
import type { FamilyCodec } from '../../model/codecs.js';
import { findDeclared } from '../../model/layout.js';
import { findRowKeys } from '../../operations/reading/keys.js';
import { checkFilterable, openRange, toRingRanges } from '../../operations/reading/ranges.js';
import { isValid } from '../../types/index.js';
import { createMalformedException, refuse } from '../calls/exceptions.js';
import type { ServedCall } from '../calls/served-call.js';
import { checkBytes, checkLength, checkName, checkSuperName, toLevel, toNameRange, toSelection } from './checks.js';
import { STRUCT_OVERHEAD } from './entries.js';
import type { Handler } from './handler.js';
import { RowSlices } from './row-slices.js';

const OPERATORS = new Map<number, Operator>([
  [IndexOperator.EQ, '='],
  [IndexOperator.LT, '<'],
  [IndexOperator.LTE, '<='],
  [IndexOperator.GT, '>'],
  [IndexOperator.GTE, '>='],
]);

const WHOLE_ROW = { low: undefined, high: undefined, reversed: false, count: MAX_INT32 };

interface RangeRead {
  readonly codec: FamilyCodec;
  readonly superName: Buffer | undefined;
  readonly selection: Selection | undefined;
  readonly ranges: readonly RingRange[];
  readonly filters: readonly Filter[];
  readonly count: number;
}

function toFilter({ layout, cells }: FamilyCodec, { column_name, op, value }: IndexExpression): Filter {
  const operator = OPERATORS.get(op);
  if (operator === undefined) throw createMalformedException(`There is no index operator ${op}`);
  checkFilterable(layout);
  const name = checkName(layout, undefined, column_name);
  checkLength("A condition's value", value);
  return { name, operator, value: checkBytes(layout, "A condition's value", cells.values.getType(name), value) };
}

/** An empty key is an open end. */
function toRanges(served: ServedCall, { top }: FamilyCodec, range: KeyRange): RingRange[] {
  const { start_key, end_key, start_token, end_token } = range;
  if (
    (start_key === undefined) === (start_token === undefined) ||
    (end_key === undefined) === (end_token === undefined)
  ) {
    refuse('A range takes either start_key or start_token, and either end_key or end_token');
  }
  if (start_token !== undefined && end_key !== undefined) refuse('A range from a token cannot end at a key');
  const { partitioner } = served.cluster.backend;
  const start = start_token === undefined ? partitioner.minToken : partitioner.parseToken(start_token);
  const from = start_key?.length ? { key: start_key, inclusive: true } : { token: start };
  const to =
    end_token === undefined
      ? end_key!.length
        ? { key: end_key! }
        : undefined
      : { token: partitioner.parseToken(end_token) };
  const ranges = toRingRanges({ from, to }, partitioner, top.keys);
  if (start_key !== undefined && ranges.length > 1) refuse("The start key's token lies after the end token");
  return ranges;
}

/** Whether every row that exists has something in the selection, so that one scan finds the rows and their columns. */
function takesFromEveryRow({ superName, selection }: RangeRead): boolean {
  return superName === undefined && selection !== undefined && !selection.names && !selection.low && !selection.high;
}

async function scanRows(served: ServedCall, read: RangeRead, slices: RowSlices, call: Call): Promise<KeySlice[]> {
  const pager = openRange(served.scope, slices.reader, { ...read, limit: read.count })!;
  const rows: KeySlice[] = [];
  for (let columns: ColumnOrSuperColumn[] = []; !pager.isDone; ) {
    for (const { key, entries, isLast } of await pager.next(call)) {
      slices.converter.convert(entries, columns);
      if (!isLast || columns.length === 0) continue;
      served.addToReply(STRUCT_OVERHEAD + key.length);
      rows.push({ key, columns });
      columns = [];
    }
  }
  return rows;
}

async function readRange(served: ServedCall, read: RangeRead, call: Call): Promise<KeySlice[]> {
  const { codec, superName, selection, ranges, filters, count } = read;
  const slices = new RowSlices(served, codec, superName, selection, call);
  if (takesFromEveryRow(read)) return scanRows(served, read, slices, call);
  const ring = new RingCursor(codec.layout, served.cluster.backend.partitioner, ranges);
  const rows: KeySlice[] = [];
  for await (const keys of findRowKeys(slices.reader, ring, filters, count, call)) {
    for (const [key, columns] of await slices.readMany(keys)) rows.push({ key, columns });
  }
  return rows;
}

/**
 * Clients page by starting at the last key, and skip the first row unseen. If they have deleted that row meanwhile,
 * Cassandra 3.11 still sends its key, but CQL cannot see it, and the client would skip a row that it never got. So a start
 * key without a row comes as an empty row. Under an ordered partitioner a start key is often a mere prefix, so there it must
 * also have ended a recent page.
 */
function keepStartKey(served: ServedCall, { layout }: FamilyCodec, range: KeyRange, rows: KeySlice[]): KeySlice[] {
  const { start_key: key, end_key, count, row_filter } = range;
  const { ordered } = served.cluster.backend.partitioner;
  const { pageEnds } = served.upstream;
  const mayBePaging = key?.length && count > 1 && !row_filter?.length && !end_key?.equals(key);
  const isMissing = mayBePaging && !rows[0]?.key.equals(key) && isValid(layout.key, key);
  const needsRow = isMissing && (!ordered || pageEnds.has(toMapKey(key)));
  const page = needsRow ? [{ key, columns: [] }, ...rows.slice(0, count - 1)] : rows;
  if (ordered && page.length > 0) pageEnds.set(toMapKey(page.at(-1)!.key), true);
  return page;
}

/** A range cannot be read under Paxos. Cassandra 3.11 reads it at a quorum instead. */
function beginRange(served: ServedCall, level: number): Call {
  return asPlainRead(served.begin(toLevel(level, 'a read')));
}

function checkRowCount({ count }: KeyRange): number {
  return count > 0 ? count : refuse('The count of a range must be above 0');
}

export const get_range_slices: Handler<'get_range_slices'> = async (args, served) => {
  const { column_parent, predicate, range } = args;
  const call = beginRange(served, args.consistency_level);
  const codec = await served.findFamily(column_parent.column_family, call);
  const superName = checkSuperName(codec.layout, column_parent);
  const selection = toSelection(codec.layout, superName, predicate);
  const filters = (range.row_filter ?? []).map((expression) => toFilter(codec, expression));
  const read = {
    codec,
    superName,
    selection,
    filters,
    ranges: toRanges(served, codec, range),
    count: checkRowCount(range),
  };
  return keepStartKey(served, codec, range, await readRange(served, read, call));
};

export const get_indexed_slices: Handler<'get_indexed_slices'> = async (args, served) => {
  const { expressions, start_key, count } = args.index_clause;
  const call = beginRange(served, args.consistency_level);
  const codec = await served.findFamily(args.column_parent.column_family, call);
  const superName = checkSuperName(codec.layout, args.column_parent);
  const selection = toSelection(codec.layout, superName, args.column_predicate);
  const filters = expressions.map((expression) => toFilter(codec, expression));
  if (!filters.some(({ name, operator }) => operator === '=' && findDeclared(codec.layout, name)?.index)) {
    refuse('No indexed columns present in index clause with operator EQ');
  }
  const ranges = toRanges(served, codec, { start_key, end_key: Buffer.alloc(0), count });
  return count <= 0 ? [] : readRange(served, { codec, superName, selection, filters, ranges, count }, call);
};

export const get_paged_slice: Handler<'get_paged_slice'> = async (args, served) => {
  const { range, start_column: start } = args;
  const call = beginRange(served, args.consistency_level);
  const codec = await served.findFamily(args.column_family, call);
  if (range.row_filter?.length) refuse('get_paged_slice takes no row_filter');
  const rest = { ...WHOLE_ROW, ...toNameRange(codec.layout, undefined, { start }) };
  const ranges = toRanges(served, codec, range);
  const read = { codec, superName: undefined, selection: WHOLE_ROW, filters: [], ranges, count: checkRowCount(range) };
  const key = range.start_key;
  if (!key?.length || start.length === 0)
    return keepStartKey(served, codec, range, await readRange(served, read, call));

  const first = { key, columns: await new RowSlices(served, codec, undefined, rest, call).read(key) };
  const after = [{ ...ranges[0]!, from: { key, inclusive: false } }];
  return read.count === 1
    ? [first]
    : [first, ...(await readRange(served, { ...read, ranges: after, count: read.count - 1 }, call))];
};
