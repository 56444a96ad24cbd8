// What Thrift's own calls do not tell of a schema, read from the system tables.

import type { Call } from '../../../calls/call.js';
import { quoteLiteral } from '../../../cassandra/cql-text.js';
import type { Release } from '../../../cassandra/release.js';
import {
  type CqlTable,
  getSystemNames,
  parseCqlTable,
  type SystemColumnRow,
  type SystemTableRow,
} from '../../../cassandra/system-tables.js';
import { InvalidRequestException } from '../../../../gen-thrift/index.js';
import { unknownFamily } from '../../../errors/wording.js';
import { query } from '../cql/runner.js';
import { DESCRIBE, type Session, type Transport } from '../transport.js';

/** A family's table on one node. */
export interface NodeTable extends CqlTable {
  readonly release: Release;
  /** Whether Cassandra 3 takes its column names for composites. */
  readonly compound: boolean;
  /** The names of its CQL columns as they are stored. Only Cassandra 3 tells them. */
  readonly columnBytes: readonly Buffer[];
  /** Cassandra 3 has it as an option of its own, which Thrift does not carry. */
  readonly crcCheckChance: number | undefined;
}

/** One node's system tables, for one keyspace. */
export class Catalogue {
  readonly release: Release;
  readonly #session: Session;
  readonly #keyspace: string;
  readonly #names: ReturnType<typeof getSystemNames>;

  constructor(session: Session, keyspace: string) {
    this.release = session.node.release;
    this.#session = session;
    this.#keyspace = keyspace;
    this.#names = getSystemNames(this.release);
  }

  /** CQL3 tables count too. */
  async hasTable(name: string): Promise<boolean> {
    return (await this.#select(this.#names.tables, this.#names.tableName, name)).length > 0;
  }

  async hasUserType(name: string): Promise<boolean> {
    return (await this.#select(this.#names.types, 'type_name', name)).length > 0;
  }

  /** Includes the datacenters of nodes that are down. It is `undefined` where the server checks them itself. */
  async listDatacenters(): Promise<Set<string> | undefined> {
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

  async describeTable(name: string): Promise<NodeTable> {
    const names = this.#names;
    const [table] = await this.#select<SystemTableRow>(names.tables, names.tableName, name);
    if (table === undefined) throw unknownFamily(this.#keyspace, name);
    const columns = await this.#select<SystemColumnRow>(names.columns, names.tableName, name);
    return {
      ...parseCqlTable(this.release, table, columns),
      release: this.release,
      compound: table.flags?.has('compound') ?? false,
      columnBytes: columns.flatMap(({ column_name_bytes: bytes }) => (bytes?.length ? [Buffer.from(bytes)] : [])),
      crcCheckChance: table.crc_check_chance,
    };
  }

  /** Selects every column, since releases differ in those that they have. */
  async #select<Row>(systemTable: string, nameColumn: string, name: string): Promise<Row[]> {
    const where = `keyspace_name = ${quoteLiteral(this.#keyspace)} AND ${nameColumn} = ${quoteLiteral(name)}`;
    const { columns, rows } = await query(this.#session, `SELECT * FROM ${systemTable} WHERE ${where}`);
    const decodeFields = (row: readonly (Buffer | null)[]) =>
      columns.map((column, index) => [column.name, row[index] && column.type.decode(row[index])]);
    return rows.map((row) => Object.fromEntries(decodeFields(row)) as Row);
  }
}

/** A gateway has none of the faults that the system tables give away, and on `memory://` it has no such tables. */
class GatewayCatalogue extends Catalogue {
  override hasTable(name: string): Promise<boolean> {
    return super.hasTable(name).catch((error: unknown) => {
      if (error instanceof InvalidRequestException) return false;
      throw error;
    });
  }

  override async hasUserType(): Promise<boolean> {
    return true;
  }

  override async listDatacenters(): Promise<undefined> {
    return undefined;
  }

  /** The change that made the index has waited for it. */
  override async isIndexBuilt(): Promise<boolean> {
    return true;
  }

  override async describeTable(): Promise<NodeTable> {
    const columns = { keyColumns: [], clusteringColumns: [], valueColumn: undefined, columns: [], columnBytes: [] };
    return { ...columns, release: this.release, dense: false, plain: true, compound: false, crcCheckChance: undefined };
  }
}

export function openCatalogue(session: Session, keyspace: string): Catalogue {
  return new (session.node.release.isGateway ? GatewayCatalogue : Catalogue)(session, keyspace);
}

export function withCatalogue<Result>(
  transport: Transport,
  call: Call,
  work: (catalogue: Catalogue) => Promise<Result>,
): Promise<Result> {
  return transport.run(DESCRIBE, call, (session) => work(openCatalogue(session, transport.keyspace ?? '')));
}
