// What Thrift's own calls do not tell of a schema, read from the system tables.

import { unknownFamily } from '../../../errors/wording.js';
import type { Call } from '../../../calls/call.js';
import type { Release } from '../../../cassandra/release.js';
import { query } from '../cql/runner.js';
import { quoteLiteral } from '../../../cassandra/cql-text.js';
import { DESCRIBE, type Session, type Transport } from '../transport.js';

/** A family as CQL sees it. */
export interface CqlTable {
  readonly release: Release;
  /** Whether it was created without declared columns, so that each column is a CQL row. */
  readonly dense: boolean;
  /** Whether Cassandra 3 takes its column names for composites. */
  readonly compound: boolean;
  readonly columns: readonly string[];
  /** The same names as they are stored. Only Cassandra 3 tells them. */
  readonly columnBytes: readonly Buffer[];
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

/** Cassandra 1.2 has neither `type` nor `kind`, and lists declared columns alone. */
interface ColumnRow {
  readonly column_name: string;
  readonly column_name_bytes?: Buffer;
  readonly kind?: string;
  readonly position?: number;
  /** The kind before Cassandra 3, and the CQL type from then on. */
  readonly type?: string;
  readonly component_index?: number | null;
}

const LEGACY_TABLES = {
  tables: 'system.schema_columnfamilies',
  columns: 'system.schema_columns',
  types: 'system.schema_usertypes',
  tableName: 'columnfamily_name',
  clustering: 'clustering_key',
  value: 'compact_value',
};

const SYSTEM_SCHEMA = {
  tables: 'system_schema.tables',
  columns: 'system_schema.columns',
  types: 'system_schema.types',
  tableName: 'table_name',
  clustering: 'clustering',
  value: 'regular',
};

/** One node's system tables, for one keyspace. */
export class Catalogue {
  readonly release: Release;
  readonly #session: Session;
  readonly #keyspace: string;
  readonly #names: typeof SYSTEM_SCHEMA;

  constructor(session: Session, keyspace: string) {
    this.release = session.node.release;
    this.#session = session;
    this.#keyspace = keyspace;
    this.#names = this.release.has('systemSchema') ? SYSTEM_SCHEMA : LEGACY_TABLES;
  }

  /** CQL3 tables count too. */
  async hasTable(name: string): Promise<boolean> {
    return (await this.#select(this.#names.tables, this.#names.tableName, name)).length > 0;
  }

  async hasUserType(name: string): Promise<boolean> {
    return (await this.#select(this.#names.types, 'type_name', name)).length > 0;
  }

  /** Those of nodes that are down too. */
  async listDatacenters(): Promise<Set<string>> {
    const local = await query(this.#session, 'SELECT data_center FROM system.local');
    const peers = await query(this.#session, 'SELECT data_center FROM system.peers');
    return new Set([...local.rows, ...peers.rows].flatMap(([name]) => name?.toString() ?? []));
  }

  async isIndexBuilt(family: string, index: string): Promise<boolean> {
    const name = this.release.has('cqlStorageEngine') ? index : `${family}.${index}`;
    // What this table calls table_name is the keyspace.
    const where = `table_name = ${quoteLiteral(this.#keyspace)} AND index_name = ${quoteLiteral(name)}`;
    return (await query(this.#session, `SELECT index_name FROM system."IndexInfo" WHERE ${where}`)).rows.length > 0;
  }

  async describeTable(name: string): Promise<CqlTable> {
    const words = this.#names;
    const [table] = await this.#select<TableRow>(words.tables, words.tableName, name);
    if (table === undefined) throw unknownFamily(this.#keyspace, name);
    const columns = await this.#select<ColumnRow>(words.columns, words.tableName, name);
    const positionIn = (column: ColumnRow) => column.position ?? column.component_index ?? 0;
    columns.sort((a, b) => positionIn(a) - positionIn(b));
    const namesOf = (kind: string) =>
      columns.filter((column) => (column.kind ?? column.type) === kind).map((column) => column.column_name);
    return {
      release: this.release,
      // Early releases of 2.0 do not record it.
      compound: table.flags?.has('compound') ?? false,
      dense: table.is_dense ?? table.flags?.has('dense') ?? namesOf(words.value).length > 0,
      columns: columns.map((column) => column.column_name),
      columnBytes: columns.flatMap(({ column_name_bytes: bytes }) => (bytes?.length ? [Buffer.from(bytes)] : [])),
      keyColumns: namesOf('partition_key'),
      clusteringColumns: namesOf(words.clustering),
      valueColumn: namesOf(words.value)[0] || undefined,
      crcCheckChance: table.crc_check_chance,
    };
  }

  /** Selects every column, since releases differ in those that they have. */
  async #select<Row>(systemTable: string, nameColumn: string, name: string): Promise<Row[]> {
    const where = `keyspace_name = ${quoteLiteral(this.#keyspace)} AND ${nameColumn} = ${quoteLiteral(name)}`;
    const { columns, rows } = await query(this.#session, `SELECT * FROM ${systemTable} WHERE ${where}`);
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
