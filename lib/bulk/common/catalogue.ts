// A keyspace as CQL sees it on Cassandra 1.2 to 3.11, which Thrift's own calls do not tell.

import type { Client } from '../../index.js';
import { Release } from '../../cassandra/release.js';
import { type AliasRow, describeByAliases } from './column-aliases.js';
import { toCallOptions, type RequestOptions } from './options.js';

export interface CqlTable {
  /** Whether each column is a CQL row. Otherwise CQL shows the declared columns alone. */
  readonly dense: boolean;
  /** Whether it was made through CQL, or has lost its compact storage. Before 3.0, Thrift lists one that has only key columns. */
  readonly plain: boolean;
  readonly keyColumns: readonly string[];
  readonly clusteringColumns: readonly string[];
  readonly valueColumn: string | undefined;
  readonly columns: readonly string[];
}

interface TableRow {
  readonly flags?: ReadonlySet<string> | null;
  // Before Cassandra 3:
  readonly is_dense?: boolean | null;
  readonly type?: string;
  readonly comparator?: string;
}

interface ColumnRow {
  readonly column_name: string;
  readonly kind?: string;
  readonly position?: number;
  /** The kind before Cassandra 3, and the CQL type from then on. */
  readonly type?: string;
  readonly component_index?: number | null;
}

const LEGACY_TABLES = {
  tables: 'system.schema_columnfamilies',
  columns: 'system.schema_columns',
  table: 'columnfamily_name',
  clustering: 'clustering_key',
  value: 'compact_value',
};

const SYSTEM_SCHEMA = {
  tables: 'system_schema.tables',
  columns: 'system_schema.columns',
  table: 'table_name',
  clustering: 'clustering',
  value: 'regular',
};

function isPlain({ flags, is_dense, type, comparator = '' }: TableRow): boolean {
  if (flags) return flags.has('compound') && !flags.has('dense') && !flags.has('super');
  return is_dense === false && type === 'Standard' && /^[\w.]*\bCompositeType\(/.test(comparator);
}

export class Catalogue {
  /** Cassandra's major version. */
  readonly major: number;
  readonly release: Release;
  readonly #db: Client;
  readonly #request: Partial<RequestOptions>;
  readonly #words: typeof SYSTEM_SCHEMA;

  private constructor(db: Client, request: Partial<RequestOptions>, release: Release) {
    this.major = release.major;
    this.release = release;
    this.#db = db;
    this.#request = request;
    this.#words = release.has('systemSchema') ? SYSTEM_SCHEMA : LEGACY_TABLES;
  }

  /** `memory://` has none. */
  static async of(db: Client, request: Partial<RequestOptions>): Promise<Catalogue | undefined> {
    const { releaseVersion } = await db.cluster.describe(toCallOptions(request));
    return releaseVersion === undefined ? undefined : new Catalogue(db, request, new Release(releaseVersion));
  }

  /** The tables that were made through CQL and are no column families. */
  async tablesBesides(families: readonly string[]): Promise<string[]> {
    const { tables, table } = this.#words;
    const rows = await this.#select<Record<string, string>>(`${table} FROM ${tables}`);
    return rows.map((row) => row[table] as string).filter((name) => !families.includes(name));
  }

  async table(family: string): Promise<CqlTable> {
    const words = this.#words;
    // Releases differ in the columns that they have, and 1.2 has no aliases to even out their names.
    const [table] = await this.#select<TableRow & AliasRow>(`* FROM ${words.tables}`, family);
    const columns = await this.#select<ColumnRow>(`* FROM ${words.columns}`, family);
    const positionIn = (column: ColumnRow) => column.position ?? column.component_index ?? 0;
    const names = columns.sort((a, b) => positionIn(a) - positionIn(b)).map((column) => column.column_name);
    if (table && !this.release.has('columnKinds')) return describeByAliases(table, names);
    // Cassandra 3 keeps sub-columns in a map without a name.
    const namesOf = (kind: string) =>
      columns.filter((each) => (each.kind ?? each.type) === kind && each.column_name).map((each) => each.column_name);
    const values = namesOf(words.value);
    const flags = table?.flags;
    return {
      // Early releases of 2.0 do not record it.
      dense: table?.is_dense ?? flags?.has('dense') ?? values.length > 0,
      plain: table !== undefined && isPlain(table),
      keyColumns: namesOf('partition_key'),
      clusteringColumns: namesOf(words.clustering),
      valueColumn: values.length === 1 ? values[0] : undefined,
      columns: names,
    };
  }

  async #select<Result>(what: string, family?: string): Promise<Result[]> {
    const names = family === undefined ? [this.#db.keyspaceName] : [this.#db.keyspaceName, family];
    const text = `SELECT ${what} WHERE keyspace_name = ?${family === undefined ? '' : ` AND ${this.#words.table} = ?`}`;
    const options = { ...toCallOptions(this.#request), consistency: 'ONE', idempotent: true } as const;
    return (await this.#db.cql<Result>(text, names, options)).rows;
  }
}
