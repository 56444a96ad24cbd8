// A keyspace as CQL sees it on Cassandra 1.2 to 3.11, which Thrift's own calls do not tell.

import { Release } from '../../cassandra/release.js';
import {
  type CqlTable,
  getSystemNames,
  parseCqlTable,
  type SystemColumnRow,
  type SystemTableRow,
} from '../../cassandra/system-tables.js';
import type { Client } from '../../index.js';
import { type RequestOptions, toCallOptions } from './options.js';

export class Catalogue {
  readonly release: Release;
  readonly #db: Client;
  readonly #request: Partial<RequestOptions>;

  private constructor(db: Client, request: Partial<RequestOptions>, release: Release) {
    this.release = release;
    this.#db = db;
    this.#request = request;
  }

  /** Resolves `undefined` on `memory://`, which has no system tables. */
  static async open(db: Client, request: Partial<RequestOptions>): Promise<Catalogue | undefined> {
    const { releaseVersion } = await db.cluster.describe(toCallOptions(request));
    return releaseVersion === undefined ? undefined : new Catalogue(db, request, new Release(releaseVersion));
  }

  /** The tables that were made through CQL and are no column families. */
  async listTablesBesides(families: readonly string[]): Promise<string[]> {
    const { tables, tableName: table } = getSystemNames(this.release);
    const rows = await this.#select<Record<string, string>>(`${table} FROM ${tables}`);
    return rows.map((row) => row[table] as string).filter((name) => !families.includes(name));
  }

  async table(family: string): Promise<CqlTable> {
    const { tables, columns } = getSystemNames(this.release);
    const [table] = await this.#select<SystemTableRow>(`* FROM ${tables}`, family);
    return parseCqlTable(this.release, table, await this.#select<SystemColumnRow>(`* FROM ${columns}`, family));
  }

  async #select<Result>(what: string, family?: string): Promise<Result[]> {
    const names = family === undefined ? [this.#db.keyspaceName] : [this.#db.keyspaceName, family];
    const andTable = family === undefined ? '' : ` AND ${getSystemNames(this.release).tableName} = ?`;
    const text = `SELECT ${what} WHERE keyspace_name = ?${andTable}`;
    const options = { ...toCallOptions(this.#request), consistency: 'ONE', idempotent: true } as const;
    return (await this.#db.cql<Result>(text, names, options)).rows;
  }
}
