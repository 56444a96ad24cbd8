// Reads `system_schema`.

import { isUtf8 } from 'node:buffer';
import { quoteIdentifier } from '../../../cassandra/cql-text.js';
import { createUserTypeLookup, type UserTypeRow } from '../../../cassandra/cql-types.js';
import { findIndexedLength } from '../../../cassandra/indexes.js';
import { unknownFamily, unknownKeyspace } from '../../../errors/wording.js';
import { parseCqlType, parseType, type UdtLookup } from '../../../types/index.js';
import type { SystemQuery } from '../cluster/session.js';
import type { LiveColumn, LiveTable } from '../tables/live-table.js';
import { splitComment } from '../tables/marker.js';
import { isFromCassandra3, parseSettings, type TableRow } from './settings.js';

export interface KeyspaceRow {
  readonly durable_writes: boolean;
  readonly replication: ReadonlyMap<string, string>;
}

interface ColumnRow {
  readonly table_name: string;
  readonly column_name: string;
  readonly column_name_bytes: Buffer;
  readonly clustering_order: string;
  readonly kind: string;
  readonly position: number;
  readonly type: string;
}

interface IndexRow {
  readonly table_name: string;
  readonly index_name: string;
  readonly options: ReadonlyMap<string, string>;
}

export async function readKeyspace(query: SystemQuery, name: string): Promise<KeyspaceRow> {
  const [row] = await query<KeyspaceRow>('SELECT * FROM system_schema.keyspaces WHERE keyspace_name=?', name);
  if (row !== undefined) return row;
  throw unknownKeyspace(name, {}, await listNames(query, 'SELECT keyspace_name AS name FROM system_schema.keyspaces'));
}

export async function readTable(query: SystemQuery, keyspace: string, name: string): Promise<LiveTable> {
  const [table] = await readTables(query, keyspace, name);
  if (table !== undefined) return table;
  await readKeyspace(query, keyspace);
  const text = 'SELECT table_name AS name FROM system_schema.tables WHERE keyspace_name=?';
  throw unknownFamily(keyspace, name, await listNames(query, text, keyspace));
}

async function listNames(query: SystemQuery, text: string, ...values: string[]): Promise<string[]> {
  return (await query<{ name: string }>(text, ...values)).map(({ name }) => name);
}

/** All of a keyspace's tables, or the one with a name. */
export async function readTables(query: SystemQuery, keyspace: string, ...only: [] | [string]): Promise<LiveTable[]> {
  const where = `WHERE keyspace_name=?${only.length > 0 ? ' AND table_name=?' : ''}`;
  const [tables, columns, indexes, userTypes] = await Promise.all([
    query<TableRow>(`SELECT * FROM system_schema.tables ${where}`, keyspace, ...only),
    query<ColumnRow>(`SELECT * FROM system_schema.columns ${where}`, keyspace, ...only),
    query<IndexRow>(`SELECT * FROM system_schema.indexes ${where}`, keyspace, ...only),
    query<UserTypeRow>('SELECT * FROM system_schema.types WHERE keyspace_name=?', keyspace),
  ]);
  const lookUp = createUserTypeLookup(userTypes, keyspace);
  return tables.flatMap((table) => {
    const isOwn = ({ table_name }: { table_name: string }) => table_name === table.table_name;
    const own = columns.filter(isOwn).sort((a, b) => a.position - b.position);
    const ofKind = (kind: string) =>
      own.filter((row) => row.kind === kind).map((row) => parseColumn(row, indexes.filter(isOwn), lookUp));
    const comment = splitComment(table.comment ?? '');
    // It was created or dropped between two of the queries.
    if (own.length === 0) return [];
    return {
      keyspace,
      name: table.table_name,
      flags: table.flags ?? new Set(),
      hasNoCompact: isFromCassandra3(table),
      comment,
      settings: parseSettings(table, comment.text),
      key: ofKind('partition_key'),
      clustering: ofKind('clustering'),
      statics: ofKind('static'),
      regular: ofKind('regular'),
    };
  });
}

/** Statements name a column by its bytes read as UTF-8, whatever the comparator that Thrift declared it under. */
function parseColumn(row: ColumnRow, indexes: readonly IndexRow[], lookUp: UdtLookup): LiveColumn {
  const { column_name: name, column_name_bytes: bytes } = row;
  const type = parseCqlType(row.type, lookUp);
  const targets = [name, quoteIdentifier(name)].flatMap((id) => [id, `full(${id})`]);
  const own = indexes.filter(({ options }) => targets.includes(options.get('target') ?? ''));
  return {
    name,
    bytes: Buffer.from(bytes),
    id: isUtf8(bytes) ? quoteIdentifier(bytes.toString()) : undefined,
    type: row.clustering_order === 'desc' ? parseType(`ReversedType(${type.notation})`) : type,
    indexName: own[0]?.index_name,
    // The server chooses among several indexes, so the weakest counts.
    indexedLength: own.length === 0 ? 0 : Math.min(...own.map(({ options }) => findIndexedLength(options))),
  };
}
