// What Thrift's own calls do not tell of a schema, read from the system tables.

import { unknownFamily } from '../../../errors/wording.js';
import type { Call } from '../../../model/call.js';
import { query } from '../cql/runner.js';
import { literal } from '../../cql-text.js';
import { DESCRIBE, type Session, type Transport } from '../transport.js';
import { isCassandra2 } from '../workarounds/release.js';

/** A family as CQL sees it. */
export interface CqlTable {
  readonly onCassandra2: boolean;
  /** Whether it was created without declared columns, so that each column is a CQL row. */
  readonly dense: boolean;
  readonly columns: readonly string[];
  readonly keyColumns: readonly string[];
  readonly clusteringColumns: readonly string[];
  /** Holds the values of a dense table. */
  readonly valueColumn: string | undefined;
  /** Cassandra 3 has it as an option of its own, which Thrift does not carry. */
  readonly crcCheckChance: number | undefined;
}

interface TableRow {
  readonly is_dense?: boolean | null;
  readonly flags?: ReadonlySet<string> | null;
  readonly crc_check_chance?: number;
}

type ColumnRow = Readonly<{ name: string; kind: string; position: number | null }>;

const CASSANDRA_2 = {
  tables: 'is_dense FROM system.schema_columnfamilies',
  columns: 'column_name AS name, type AS kind, component_index AS position FROM system.schema_columns',
  tableName: 'columnfamily_name',
  clustering: 'clustering_key',
  value: 'compact_value',
};

const CASSANDRA_3 = {
  tables: 'flags, crc_check_chance FROM system_schema.tables',
  columns: 'column_name AS name, kind, position FROM system_schema.columns',
  tableName: 'table_name',
  clustering: 'clustering',
  value: 'regular',
};

/** One node's system tables, for one keyspace. */
export class Catalogue {
  readonly onCassandra2: boolean;
  readonly #session: Session;
  readonly #keyspace: string;
  readonly #words: typeof CASSANDRA_3;

  constructor(session: Session, keyspace: string) {
    this.onCassandra2 = isCassandra2(session.node);
    this.#session = session;
    this.#keyspace = keyspace;
    this.#words = this.onCassandra2 ? CASSANDRA_2 : CASSANDRA_3;
  }

  /** CQL3 tables count too. */
  async hasTable(name: string): Promise<boolean> {
    return (await this.#select(this.#words.tables, this.#words.tableName, name)).length > 0;
  }

  /** Only on Cassandra 3. */
  async hasUserType(name: string): Promise<boolean> {
    return (await this.#select('type_name FROM system_schema.types', 'type_name', name)).length > 0;
  }

  /** Those of nodes that are down too. */
  async datacenters(): Promise<Set<string>> {
    const local = await query(this.#session, 'SELECT data_center FROM system.local');
    const peers = await query(this.#session, 'SELECT data_center FROM system.peers');
    return new Set([...local.rows, ...peers.rows].flatMap(([name]) => name?.toString() ?? []));
  }

  async isIndexBuilt(family: string, index: string): Promise<boolean> {
    const name = this.onCassandra2 ? `${family}.${index}` : index;
    // What this table calls table_name is the keyspace.
    const where = `table_name = ${literal(this.#keyspace)} AND index_name = ${literal(name)}`;
    return (await query(this.#session, `SELECT index_name FROM system."IndexInfo" WHERE ${where}`)).rows.length > 0;
  }

  async table(name: string): Promise<CqlTable> {
    const words = this.#words;
    const [table] = await this.#select<TableRow>(words.tables, words.tableName, name);
    if (table === undefined) throw unknownFamily(this.#keyspace, name);
    const columns = await this.#select<ColumnRow>(words.columns, words.tableName, name);
    columns.sort((a, b) => (a.position ?? 0) - (b.position ?? 0));
    const namesOf = (kind: string) => columns.filter((column) => column.kind === kind).map((column) => column.name);
    return {
      onCassandra2: this.onCassandra2,
      dense: table.is_dense ?? table.flags?.has('dense') ?? false,
      columns: columns.map((column) => column.name),
      keyColumns: namesOf('partition_key'),
      clusteringColumns: namesOf(words.clustering),
      valueColumn: namesOf(words.value)[0] || undefined,
      crcCheckChance: table.crc_check_chance,
    };
  }

  async #select<Row>(what: string, nameColumn: string, name: string): Promise<Row[]> {
    const where = `keyspace_name = ${literal(this.#keyspace)} AND ${nameColumn} = ${literal(name)}`;
    const { columns, rows } = await query(this.#session, `SELECT ${what} WHERE ${where}`);
    const fieldsOf = (row: readonly (Buffer | null)[]) =>
      columns.map((column, index) => [column.name, row[index] && column.type.decode(row[index])]);
    return rows.map((row) => Object.fromEntries(fieldsOf(row)) as Row);
  }
}

export function withCatalogue<Result>(
  transport: Transport,
  call: Call,
  work: (catalogue: Catalogue) => Promise<Result>,
): Promise<Result> {
  return transport.run(DESCRIBE, call, (session) => work(new Catalogue(session, transport.keyspace ?? '')));
}
