import { asPlainRead, type Call } from '../../../calls/call.js';
import { MAX_INT32 } from '../../../calls/options.js';
import { type PageLimits, type PageMeasure, PageSizer } from '../../../calls/page-size.js';
import type { CqlCluster } from '../cluster/index.js';
import type { FanOut } from '../concurrency.js';
import type { Page } from '../protocol/results.js';
import { fetchPage } from '../queries.js';
import type { Bound } from '../statement.js';
import { type KeyValues, splitKey } from '../tables/keys.js';
import type { Table } from '../tables/table.js';

export type ReadRow<Item> = (page: Page) => Item | undefined;

export function readRows<Item>(page: Page, readRow: ReadRow<Item>): Item[] {
  const items: Item[] = [];
  for (let left = page.rowCount; left > 0; left--) {
    const item = readRow(page);
    if (item !== undefined) items.push(item);
  }
  return items;
}

function measurePage({ rowCount, buffer, pagingState }: Page): PageMeasure {
  return { items: rowCount, cells: rowCount, bytes: buffer.length, isFull: pagingState !== undefined };
}

/** Runs a mapping's queries on one row of a family, for one call. */
export class PartitionReader {
  readonly key: KeyValues;
  readonly keyBytes: Buffer;
  readonly #cluster: CqlCluster;
  readonly #keyspace: string;
  readonly #call: Call;

  constructor(cluster: CqlCluster, table: Table, key: Buffer, call: Call) {
    this.key = splitKey(table, key);
    this.#cluster = cluster;
    this.#keyspace = table.keyspace;
    this.keyBytes = key;
    this.#call = call;
  }

  get fanOut(): FanOut {
    return this.#cluster.fanOut;
  }

  /** The whole result. */
  page(query: Bound): Promise<Page> {
    return fetchPage(this.#cluster, query, { kind: 'read', keyspace: this.#keyspace, key: this.keyBytes }, this.#call);
  }

  /** The pages of a query without LIMIT, each sized by the one before. */
  async *pages(query: Bound, limits: PageLimits): AsyncGenerator<Page> {
    const route = { kind: 'read', keyspace: this.#keyspace, key: this.keyBytes } as const;
    const sizer = new PageSizer(limits);
    let pagingState: Buffer | undefined;
    const request = (size: number, call: Call) => fetchPage(this.#cluster, query, route, call, size, pagingState);
    do {
      const { page } = await sizer.fetch(Infinity, this.#call, request, measurePage);
      yield page;
      ({ pagingState } = page);
    } while (pagingState !== undefined);
  }

  /** Runs a query by token. That cannot be serial, and the call may be a write, so it runs at a plain read's level. */
  scan(query: Bound, pageSize: number): Promise<Page> {
    const route = { kind: 'range', keyspace: this.#keyspace, key: this.keyBytes } as const;
    return fetchPage(this.#cluster, query, route, asPlainRead(this.#call), pageSize);
  }

  async readAll<Item>(query: Bound, readRow: ReadRow<Item>): Promise<Item[]> {
    return readRows(await this.page(query), readRow);
  }

  /** Runs a query with a list of names for IN, or several with parts of the list where a guardrail limits its length. */
  readByNames<Name, Item>(names: readonly Name[], read: (some: readonly Name[]) => Promise<Item[]>): Promise<Item[]> {
    if (names.length <= 1) return read(names);
    return this.#cluster.limits.namesPerQuery.run(names.length, async (size) => {
      if (size === names.length) return read(names);
      const starts = Array.from({ length: Math.ceil(names.length / size) }, (_, index) => index * size);
      return (await this.fanOut.map(starts, (start) => read(names.slice(start, start + size)))).flat();
    });
  }

  /**
   * The first `count` items of a query whose LIMIT is not bound yet. A CQL row without a value, which another client
   * may have inserted, gives no item but uses up the limit. So the limit grows until the slice has really ended.
   */
  readFirst<Item>(query: Bound, count: number, readRow: ReadRow<Item>, spare = 0): Promise<Item[]> {
    const limit = Math.min(count + spare, MAX_INT32);
    return this.page({ statement: query.statement, values: query.values.concat(limit) }).then((page) => {
      const items = readRows(page, readRow);
      if (items.length > count) items.length = count;
      if (items.length === count || page.rowCount < limit) return items;
      return this.readFirst(query, count, readRow, 2 * limit - count);
    });
  }
}
