// Runs the statements of `db.cql`, and reads all pages of their results.

import { BoundedMap } from '../../calls/bounded-map.js';
import type { Call } from '../../calls/call.js';
import { type PageMeasure, PageSizer } from '../../calls/page-size.js';
import { InvalidRequestError, ResponseTooLargeError } from '../../errors/index.js';
import { isSerial } from '../../model/consistency.js';
import { type CqlColumn, type CqlReply, type CqlStatement, routeStatement } from '../requests.js';
import type { CqlCluster } from './cluster/index.js';
import type { CqlSession } from './cluster/session.js';
import { awaitAgreement } from './schema/agreement.js';

const FIRST_PAGE_SIZE = 100;
const MAX_PAGE_SIZE = 5_000;
const UNPAGED = 0;
/** The bytes that a field takes in a Thrift reply beside its value, at least. */
const FIELD_OVERHEAD = 16;
/** Statements whose way of paging is remembered. */
const MAX_REMEMBERED = 1_000;
/** Characters of such a statement. A longer one has its values in its text, and seldom comes again. */
const MAX_REMEMBERED_LENGTH = 8_192;

/** The coordinator sorts the rows of several partitions itself, for which it needs them all. */
const CANNOT_BE_PAGED = /^Cannot page queries with both ORDER BY and a IN restriction/;

/** The rows to ask for at a time: a sizer's choice, a fixed number, or `UNPAGED`. */
type Paging = PageSizer | number;

interface RowPage extends CqlReply {
  readonly bytes: number;
  /** Present if there is more. */
  readonly pagingState: Buffer | undefined;
}

/** A serial read is one Paxos round only while it fits one page, so it starts at the largest page size. */
function choosePaging({ fixedPageSize }: CqlStatement, call: Call): Paging {
  if (fixedPageSize || isSerial(call.consistency)) return MAX_PAGE_SIZE;
  return new PageSizer({ first: FIRST_PAGE_SIZE, max: MAX_PAGE_SIZE });
}

function measurePage({ rows, columns, bytes, pagingState }: RowPage): PageMeasure {
  return { items: rows.length, cells: rows.length * columns.length, bytes, isFull: pagingState !== undefined };
}

function haveSameColumns(one: readonly CqlColumn[], other: readonly CqlColumn[]): boolean {
  const isSame = ({ name, type }: CqlColumn, at: number) =>
    name === other[at]!.name && type.notation === other[at]!.type.notation;
  return one.length === other.length && one.every(isSame);
}

/** Runs callers' own statements in one keyspace, or in none. */
export class UserStatements {
  readonly #cluster: CqlCluster;
  readonly #keyspace: string | undefined;
  /** By text, for the reads that took more than one request. */
  readonly #pagings = new BoundedMap<string, Paging>(MAX_REMEMBERED);

  constructor(cluster: CqlCluster, keyspace: string | undefined) {
    this.#cluster = cluster;
    this.#keyspace = keyspace;
  }

  async run(statement: CqlStatement, call: Call): Promise<CqlReply> {
    if (statement.kind === 'read') return this.#read(statement, call);
    const reply = await this.#request(statement, UNPAGED, undefined, call);
    if (statement.kind === 'schema') await awaitAgreement(this.#cluster, call);
    return reply;
  }

  /** Only the server knows whether `IN` restricts the partition key, so its refusal decides that a read is not paged. */
  async #read(statement: CqlStatement, call: Call): Promise<CqlReply> {
    const key = `${isSerial(call.consistency)} ${statement.text}`;
    try {
      return await this.#readAll(statement, this.#pagings.get(key) ?? choosePaging(statement, call), call, key);
    } catch (error) {
      if (!(error instanceof InvalidRequestError && CANNOT_BE_PAGED.test(error.message))) throw error;
      this.#remember(key, UNPAGED);
      return this.#request(statement, UNPAGED, undefined, call);
    }
  }

  #remember(key: string, paging: Paging): void {
    if (key.length <= MAX_REMEMBERED_LENGTH) this.#pagings.set(key, paging);
  }

  async #readAll(statement: CqlStatement, paging: Paging, call: Call, key: string): Promise<CqlReply> {
    const first = await this.#readPage(statement, paging, undefined, call);
    if (first.pagingState === undefined) return first;
    this.#remember(key, paging);
    const rows = [...first.rows];
    for (let page = first, bytes = 0; page.pagingState !== undefined; ) {
      bytes += page.bytes + FIELD_OVERHEAD * page.rows.length * page.columns.length;
      if (bytes > (statement.maxResultSize ?? Infinity)) {
        throw new ResponseTooLargeError(`The result takes more than ${statement.maxResultSize} bytes`);
      }
      page = await this.#readPage(statement, paging, page.pagingState, call);
      // The table has changed between two pages, and a result has one list of columns for all its rows.
      if (!haveSameColumns(first.columns, page.columns)) return this.#readAll(statement, paging, call, key);
      rows.push(...page.rows);
    }
    return { columns: first.columns, rows };
  }

  async #readPage(statement: CqlStatement, paging: Paging, state: Buffer | undefined, call: Call): Promise<RowPage> {
    const request = (wanted: number, pageCall: Call) =>
      this.#cluster.limits.pageSize.run(wanted, (size) => this.#request(statement, size, state, pageCall));
    if (typeof paging === 'number') return request(paging, call);
    if (statement.idempotent) return (await paging.fetch(MAX_PAGE_SIZE, call, request, measurePage)).page;
    // The sizer would ask again after a timeout, which the caller has not allowed.
    const { size } = paging;
    const page = await request(size, call);
    paging.learn({ size, speed: Infinity }, measurePage(page));
    return page;
  }

  #request(statement: CqlStatement, pageSize: number, pagingState: Buffer | undefined, call: Call): Promise<RowPage> {
    const { text, valueCount, serialConsistency } = statement;
    const consistency = call.consistency ?? 'ONE';
    const traced = call.onTrace !== undefined;
    const options = { consistency, serialConsistency, traced, described: true, pageSize, pagingState };
    const bind = valueCount > 0 ? statement.bind.bind(statement) : undefined;
    const perform = async (session: CqlSession) => {
      const page = (await session.executeIn(this.#keyspace, text, bind, options)).page();
      const rows = Array.from({ length: page.rowCount }, () => page.fields(page.columns.length));
      let bytes = 0;
      for (const row of rows) for (const field of row) bytes += field?.length ?? 0;
      return { columns: page.columns, rows, bytes, pagingState: page.pagingState };
    };
    return this.#cluster.run({ ...routeStatement(statement), perform }, call);
  }
}
