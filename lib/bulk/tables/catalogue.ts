// Reads the schemas of CQL tables from `system_schema`, which Cassandra has from 3.0 on.

import { Release } from '../../cassandra/release.js';
import { quote } from '../../errors/wording.js';
import { type Client, UnsupportedError } from '../../index.js';
import { type RequestOptions, toCallOptions } from '../common/options.js';
import {
  type ColumnSchema,
  type IndexSchema,
  type Setting,
  SETTING_NAMES,
  TableLayout,
  type UserTypeSchema,
} from './schema.js';

/** A table that exists. */
export interface OpenTable {
  readonly db: Client;
  readonly name: string;
  readonly layout: TableLayout;
  readonly release: Release;
  readonly partitioner: string;
}

interface ColumnRow {
  readonly column_name: string;
  readonly type: string;
  readonly kind: 'partition_key' | 'clustering' | 'static' | 'regular';
  readonly position: number;
  readonly clustering_order: string;
}

interface TypeRow {
  readonly type_name: string;
  readonly field_names: readonly string[];
  readonly field_types: readonly string[];
}

interface IndexRow {
  readonly index_name: string;
  readonly options: ReadonlyMap<string, string>;
}

type Request = Partial<RequestOptions>;

const KIND_ORDER = ['partition_key', 'clustering', 'static', 'regular'];
/** The names in a type's notation, plain or quoted. */
const NAMES = /"(?:[^"]|"")+"|\w+/g;

export const unquoteName = (name: string): string =>
  name.startsWith('"') ? name.slice(1, -1).replaceAll('""', '"') : name;

export const listNamesInType = (cql: string): string[] => (cql.match(NAMES) ?? []).map(unquoteName);

async function select<Result>(db: Client, request: Request, from: string, table?: string): Promise<Result[]> {
  const text = `SELECT * FROM system_schema.${from} WHERE keyspace_name = ?${table ? ' AND table_name = ?' : ''}`;
  const options = { ...toCallOptions(request), consistency: 'ONE', idempotent: true } as const;
  return (await db.cql<Result>(text, table ? [db.keyspaceName, table] : [db.keyspaceName], options)).rows;
}

function toColumns(rows: readonly ColumnRow[]): ColumnSchema[] {
  return rows
    .toSorted((a, b) => KIND_ORDER.indexOf(a.kind) - KIND_ORDER.indexOf(b.kind) || a.position - b.position)
    .map(({ column_name: name, type, kind, clustering_order: order }) => ({
      name,
      type,
      kind: kind === 'partition_key' ? 'partition' : kind,
      ...(order === 'desc' && { descending: true }),
    }));
}

function toIndex({ index_name: name, options: stored }: IndexRow): IndexSchema {
  const { target = '', class_name: className, ...options } = Object.fromEntries(stored);
  return className === undefined ? { name, target } : { name, target, className, options };
}

function toSettings(row: Readonly<Record<string, unknown>>): Record<string, Setting> {
  // Only 3.8 and later know `cdc`, so it is named only where it is on.
  const names = SETTING_NAMES.filter((name) => row[name] != null && row[name] !== false);
  const toSetting = (value: unknown) => (value instanceof Map ? Object.fromEntries(value) : value) as Setting;
  return Object.fromEntries(names.map((name) => [name, toSetting(row[name])]));
}

/** The user types that some columns need, each after those that it needs itself. */
function selectNeeded(all: readonly UserTypeSchema[], columns: readonly ColumnSchema[]): UserTypeSchema[] {
  const needed: UserTypeSchema[] = [];
  const seen = new Set<UserTypeSchema>();
  const visit = ({ type }: { readonly type: string }) => {
    for (const name of listNamesInType(type)) {
      const found = all.find((each) => each.name === name);
      if (found === undefined || seen.has(found)) continue;
      seen.add(found);
      found.fields.forEach(visit);
      needed.push(found);
    }
  };
  columns.forEach(visit);
  return needed;
}

export async function readUserTypes(db: Client, request: Request): Promise<UserTypeSchema[]> {
  return (await select<TypeRow>(db, request, 'types')).map(({ type_name, field_names, field_types }) => ({
    name: type_name,
    fields: field_names.map((name, at) => ({ name, type: field_types[at] as string })),
  }));
}

/** Why the tables of a client cannot be read or written, or `undefined` if they can. */
export async function findObstacle(db: Client, request: Request): Promise<string | undefined> {
  return describeObstacle((await db.cluster.describe(toCallOptions(request))).releaseVersion);
}

function describeObstacle(releaseVersion: string | undefined): string | undefined {
  if (releaseVersion === undefined) return 'memory:// has no CQL';
  if (new Release(releaseVersion).has('systemSchema')) return undefined;
  return `Cassandra ${releaseVersion} is older than 3.0, the first whose tables can be used`;
}

/** Resolves `undefined` if there is no such table. */
export async function findTable(db: Client, name: string, request: Request): Promise<OpenTable | undefined> {
  const { releaseVersion, partitioner } = await db.cluster.describe(toCallOptions(request));
  const obstacle = describeObstacle(releaseVersion);
  if (obstacle) throw new UnsupportedError(`${quote(name)} is a CQL table, and ${obstacle}`);
  const [row] = await select<Record<string, unknown>>(db, request, 'tables', name);
  if (row === undefined) return undefined;
  const [columnRows, indexRows, allTypes] = await Promise.all([
    select<ColumnRow>(db, request, 'columns', name),
    select<IndexRow>(db, request, 'indexes', name),
    readUserTypes(db, request),
  ]);
  const columns = toColumns(columnRows);
  const userTypes = selectNeeded(allTypes, columns);
  const schema = { name, columns, userTypes, indexes: indexRows.map(toIndex), settings: toSettings(row) };
  return { db, name, layout: new TableLayout(schema), release: new Release(releaseVersion!), partitioner };
}

/** The keyspace's materialized views, each with the table that it shows. */
export async function listViews(db: Client, request: Request): Promise<{ name: string; table: string }[]> {
  if (await findObstacle(db, request)) return [];
  const rows = await select<{ view_name: string; base_table_name: string }>(db, request, 'views');
  return rows.map((row) => ({ name: row.view_name, table: row.base_table_name }));
}
