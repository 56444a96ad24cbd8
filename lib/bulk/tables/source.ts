// A CQL table as something to traverse: its splits, and its places as a checkpoint keeps them.

import { getPartitioner } from '../../cassandra/tokens/partitioners.js';
import { splitRange } from '../../cassandra/tokens/split-range.js';
import { joinComposite, splitComposite } from '../../cassandra/type-parts.js';
import type { Split } from '../../index.js';
import { type RequestOptions, toCallOptions } from '../common/options.js';
import { damagedCheckpoint, hashJson, type SplitRest } from '../scan/checkpoint.js';
import type { Position, SplitSource } from '../scan/split-source.js';
import { type ScanPlan, Traversal } from '../scan/traversal.js';
import type { OpenTable } from './catalogue.js';
import { type TablePage, type TableQuery, TableReader } from './reader.js';
import { countTableCells, describeRow, joinPartitionKey, type TableRow } from './rows.js';
import type { TableLayout } from './schema.js';

const DEFAULT_ROWS_PER_SPLIT = 65_536;
const ESTIMATES =
  'SELECT range_end, partitions_count FROM system.size_estimates WHERE keyspace_name = ? AND table_name = ?';

/** Token ranges that cover a table exactly once. Their size is in partitions, by one node's estimate. */
export async function findSplits(table: OpenTable, rowsPerSplit: number | undefined, request: Partial<RequestOptions>) {
  const { db, name } = table;
  const call = toCallOptions(request);
  const partitioner = getPartitioner(table.partitioner);
  const options = { ...call, consistency: 'ONE', idempotent: true } as const;
  const { rows } = await db.cql<{ range_end: string; partitions_count: bigint }>(
    ESTIMATES,
    [db.keyspaceName, name],
    options,
  );
  const ring = await db.cluster.ring(call);
  const byEnd = new Map<string | undefined, number>();
  for (const { range_end, partitions_count } of rows) {
    // The range that wraps, which is the ring's first, is estimated in two parts that meet at the minimum token.
    const end = range_end === String(partitioner.minToken) ? ring[0]?.endToken : range_end;
    byEnd.set(end, (byEnd.get(end) ?? 0) + Number(partitions_count));
  }
  const mean = [...byEnd.values()].reduce((sum, count) => sum + count / byEnd.size, 0);
  return ring.flatMap(({ startToken, endToken, replicas }): Split[] => {
    const count = byEnd.get(endToken) ?? mean;
    const pieces = Math.max(1, Math.round(count / (rowsPerSplit ?? DEFAULT_ROWS_PER_SPLIT)));
    const [start, end] = [partitioner.parseToken(startToken), partitioner.parseToken(endToken)];
    const cuts = splitRange(partitioner, start, end, pieces).map(String);
    const estimatedRows = Math.round(count / (cuts.length - 1));
    return cuts.slice(1).map((cut, at) => ({ startToken: cuts[at] as string, endToken: cut, replicas, estimatedRows }));
  });
}

function toKey(layout: TableLayout, { key, name }: Position): Buffer[] {
  const partition = layout.partitionKey.length === 1 ? [key] : splitComposite(key);
  const whole = [...(partition ?? []), ...((name && splitComposite(name)) ?? [])];
  if (partition?.length === layout.partitionKey.length && (!name || whole.length === layout.key.length)) return whole;
  throw damagedCheckpoint('a key in it does not fit the table');
}

/** The key of the last row that is done in a split, if one is. */
export function parsePosition(layout: TableLayout, { afterKey, afterName }: SplitRest): Buffer[] | undefined {
  if (afterKey === undefined) return undefined;
  const name = afterName === undefined ? undefined : Buffer.from(afterName, 'hex');
  return toKey(layout, { key: Buffer.from(afterKey, 'hex'), name });
}

function toTableSource(table: OpenTable, query: TableQuery): SplitSource<TablePage> {
  const { db, name, layout } = table;
  const reader = new TableReader(table, query);
  const { columns = layout.values, filters = [] } = query;
  const conditions = filters.map(
    ({ column, operator, bytes }) => `${column.name} ${operator} ${bytes.toString('hex')}`,
  );
  return {
    db,
    name,
    selection: hashJson([columns.map((column) => column.name), conditions.sort()]),
    findSplits: (rowsPerSplit, request) => findSplits(table, rowsPerSplit, request),
    readSplit: (split, request) => reader.readSplit(split, request, parsePosition(layout, split)),
    getPosition({ rows }, index = rows.length - 1) {
      const { key } = rows[index] as TableRow;
      const clustering = key.slice(layout.partitionKey.length);
      return {
        key: joinPartitionKey(layout, key),
        name: clustering.length > 0 ? joinComposite(clustering) : undefined,
      };
    },
    count: ({ rows }) => ({ rows: rows.length, finishedRows: rows.length, columns: countTableCells(rows) }),
    findToken: async (key) => String(getPartitioner(table.partitioner).getToken(key)),
    describePosition: (position) => describeRow(layout, toKey(layout, position)),
  };
}

export function traverseTable(table: OpenTable, plan: ScanPlan, query: TableQuery = {}): Promise<Traversal<TablePage>> {
  return Traversal.openSource(toTableSource(table, { pageSize: plan.pageSize, ...query }), plan);
}
