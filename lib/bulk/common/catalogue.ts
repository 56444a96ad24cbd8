// A keyspace as CQL sees it on Cassandra 2 and 3, which Thrift's own calls do not tell.

import type { Client } from '../../index.js';
import { callOptionsOf, type RequestOptions } from './options.js';

export interface CqlTable {
  /** Whether each column is a CQL row. Otherwise CQL shows the declared columns alone. */
  readonly dense: boolean;
  /** Whether it was made through CQL, or has lost its compact storage. Only Cassandra 3 tells it. */
  readonly plain: boolean;
  readonly keyColumns: readonly string[];
  readonly clusteringColumns: readonly string[];
  readonly valueColumn: string | undefined;
  readonly columns: readonly string[];
}

interface TableRow {
  readonly name: string;
  readonly dense: ReadonlySet<string> | boolean | null;
}

interface ColumnRow {
  readonly name: string;
  readonly kind: string;
  readonly position: number | null;
}

const CASSANDRA_2 = {
  tables: 'columnfamily_name AS name, is_dense AS dense FROM system.schema_columnfamilies',
  columns: 'column_name AS name, type AS kind, component_index AS position FROM system.schema_columns',
  table: 'columnfamily_name',
  clustering: 'clustering_key',
  value: 'compact_value',
};

const CASSANDRA_3 = {
  tables: 'table_name AS name, flags AS dense FROM system_schema.tables',
  columns: 'column_name AS name, kind, position FROM system_schema.columns',
  table: 'table_name',
  clustering: 'clustering',
  value: 'regular',
};

export class Catalogue {
  /** Cassandra's major version. */
  readonly major: number;
  readonly #db: Client;
  readonly #request: Partial<RequestOptions>;
  readonly #words: typeof CASSANDRA_3;

  private constructor(db: Client, request: Partial<RequestOptions>, major: number) {
    this.major = major;
    this.#db = db;
    this.#request = request;
    this.#words = major < 3 ? CASSANDRA_2 : CASSANDRA_3;
  }

  /** `memory://` has none. */
  static async of(db: Client, request: Partial<RequestOptions>): Promise<Catalogue | undefined> {
    const { releaseVersion } = await db.cluster.describe(callOptionsOf(request));
    return releaseVersion === undefined ? undefined : new Catalogue(db, request, Number.parseInt(releaseVersion, 10));
  }

  /** The tables that were made through CQL and are no column families. */
  async tablesBesides(families: readonly string[]): Promise<string[]> {
    const tables = await this.#select<TableRow>(this.#words.tables);
    return tables.map(({ name }) => name).filter((name) => !families.includes(name));
  }

  async table(family: string): Promise<CqlTable> {
    const words = this.#words;
    const dense = (await this.#select<TableRow>(words.tables, family))[0]?.dense;
    const columns = await this.#select<ColumnRow>(words.columns, family);
    columns.sort((a, b) => (a.position ?? 0) - (b.position ?? 0));
    // Cassandra 3 keeps sub-columns in a map without a name.
    const namesOf = (kind: string) => columns.filter((each) => each.kind === kind && each.name).map(({ name }) => name);
    const values = namesOf(words.value);
    return {
      dense: typeof dense === 'boolean' ? dense : (dense?.has('dense') ?? false),
      plain: dense instanceof Set && dense.has('compound') && !dense.has('dense') && !dense.has('super'),
      keyColumns: namesOf('partition_key'),
      clusteringColumns: namesOf(words.clustering),
      valueColumn: values.length === 1 ? values[0] : undefined,
      columns: columns.map(({ name }) => name),
    };
  }

  async #select<Result>(what: string, family?: string): Promise<Result[]> {
    const names = family === undefined ? [this.#db.keyspaceName] : [this.#db.keyspaceName, family];
    const text = `SELECT ${what} WHERE keyspace_name = ?${family === undefined ? '' : ` AND ${this.#words.table} = ?`}`;
    const options = { ...callOptionsOf(this.#request), consistency: 'ONE', idempotent: true } as const;
    return (await this.#db.cql<Result>(text, names, options)).rows;
  }
}
