// Reads a CQL table in pages of bounded size.

import { CALLER_SHRINKS, createDeadlineError, createInternalCall } from '../../calls/call.js';
import { type PageMeasure, PageSizer } from '../../calls/page-size.js';
import { quoteIdentifier } from '../../cassandra/cql-text.js';
import { getPartitioner } from '../../cassandra/tokens/partitioners.js';
import { quote } from '../../errors/wording.js';
import { UnsupportedError } from '../../index.js';
import type { RequestOptions } from '../common/options.js';
import { damagedCheckpoint, type SplitBounds } from '../scan/checkpoint.js';
import type { OpenTable } from './catalogue.js';
import {
  formatTokenTerm,
  getToken,
  halveRange,
  holdsToken,
  type KeyRange,
  listRangesAfter,
  listTerms,
  type TableRange,
  type TokenRange,
  unwrapSplit,
} from './ranges.js';
import { describeRow, joinPartitionKey, type TableCell, type TableRow } from './rows.js';
import type { TableColumn } from './schema.js';
import { type ColumnSelector, createSelector, type Fields, type Filter } from './selection.js';
import { formatWhere, listKeyTerms, quoteColumns, type Statement } from './statement.js';

export interface TableQuery {
  /** The static and regular columns to read. Left out, all. */
  readonly columns?: readonly TableColumn[] | undefined;
  /** Those whose times are read too. Left out, all. */
  readonly timed?: readonly TableColumn[] | undefined;
  readonly filters?: readonly Filter[] | undefined;
  readonly pageSize?: number | undefined;
  /** Reads a partition from its end. */
  readonly reversed?: boolean | undefined;
  /** Gives rows as CQL does, each with the static columns of its partition. */
  readonly repeatsStatics?: boolean | undefined;
}

/** Some rows in the table's order, at least one. */
export interface TablePage {
  readonly rows: readonly TableRow[];
}

type Key = readonly Buffer[];

/** Rows may hold megabytes, so the first page is small. */
const PAGE_LIMITS = { first: 4, max: 5_000, cells: 10_000 };
/** A server that fails for another reason must not be asked about ever smaller ranges. */
const MAX_HALVINGS = 16;

function measurePage(rows: readonly Fields[], size: number): PageMeasure {
  let bytes = 0;
  for (const fields of rows) for (const field of fields) bytes += field?.length ?? 0;
  return { items: rows.length, cells: rows.length * (rows[0]?.length ?? 0), bytes, isFull: rows.length >= size };
}

/** The second, in milliseconds, in which the server most likely answered a request that was sent at `sentAt`. */
const estimateAnswerTime = (sentAt: number) => Math.floor((sentAt + Date.now()) / 2000) * 1000;

/** Its reads share what they learn of the rows' size, so keep one for the whole job. */
export class TableReader {
  readonly table: OpenTable;
  readonly #query: TableQuery;
  readonly #selectors: readonly ColumnSelector[];
  readonly #sizer: PageSizer;
  readonly #from: string;
  readonly #head: string;
  /** Since the last page that succeeded. */
  #halvings = 0;

  constructor(table: OpenTable, query: TableQuery = {}) {
    const { columns = table.layout.values, timed = columns } = query;
    this.table = table;
    this.#query = query;
    this.#selectors = columns.map((column) => createSelector(table, column, timed.includes(column)));
    this.#sizer = new PageSizer(PAGE_LIMITS, query.pageSize);
    this.#from = `FROM ${quoteIdentifier(table.name)}`;
    const terms = [quoteColumns(table.layout.key), ...this.#selectors.flatMap((selector) => selector.terms)];
    this.#head = `SELECT ${terms.join(', ')} ${this.#from}`;
  }

  /** Reads a split, or what follows the row `after` in it. A split without tokens is the whole ring. */
  async *readSplit(split: Partial<SplitBounds>, request: RequestOptions, after?: Key): AsyncGenerator<TablePage> {
    const ranges = unwrapSplit(getPartitioner(this.table.partitioner), split);
    const findRange = (key: Key) => ranges.findIndex((range) => holdsToken(range, getToken(this.table, key)));
    const begun = after ? findRange(after) : 0;
    if (begun < 0) throw damagedCheckpoint('a key in it lies outside its split');
    const partition = this.#findFixedPartition();
    if (partition) {
      if (findRange(partition) >= 0) yield* this.#read([{ prefix: partition }], request, after);
    } else yield* this.#read(ranges.slice(begun), request, after);
  }

  /** Reads the rows under a partition key, and perhaps the first clustering columns. */
  readPrefix(prefix: Key, request: RequestOptions): AsyncGenerator<TablePage> {
    return this.#read([{ prefix }], request, undefined);
  }

  /** Reads one row, or with just a partition key the static columns. */
  async readRow(key: Key, request: RequestOptions): Promise<TableRow | undefined> {
    const where = formatWhere(listKeyTerms(this.table.layout.key, key));
    const sentAt = Date.now();
    const found = await this.#select({ ...where, text: `${this.#head}${where.text} LIMIT 1` }, request);
    return this.#toRows(found, undefined, estimateAnswerTime(sentAt)).find((row) => row.key.length === key.length);
  }

  /** The one partition that the conditions name, if they do. */
  #findFixedPartition(): Key | undefined {
    const parts = this.table.layout.partitionKey.map(
      (column) => this.#query.filters?.find((filter) => filter.column === column && filter.operator === '=')?.bytes,
    );
    return parts.every((part) => part !== undefined) ? parts : undefined;
  }

  async *#read(ranges: readonly TableRange[], request: RequestOptions, after: Key | undefined) {
    const waiting = [...ranges];
    let last = after;
    if (last) waiting.unshift(...(await this.#findRest(waiting.shift() as TableRange, last, request)));
    for (let range = waiting.shift(); range; range = waiting.shift()) {
      const fetched = await this.#fetch(range, request);
      if (fetched === undefined) {
        waiting.unshift(...(halveRange(this.table, range) ?? []));
        continue;
      }
      const { found, isFull, now } = fetched;
      const final = found.at(-1);
      if (final === undefined) continue;
      const rows = this.#toRows(found, last, now);
      last = this.#getKey(final);
      if (rows.length > 0) yield { rows };
      if (isFull) waiting.unshift(...(await this.#findRest(range, last, request, true)));
    }
  }

  /**
   * All that is left of a range after a row, nearest first. A key without clustering columns is a partition's static
   * row. Rows may follow it, unless it `isFromServer`, which gives such a key only for a partition that has none.
   */
  async #findRest(range: TableRange, key: Key, request: RequestOptions, isFromServer = false): Promise<TableRange[]> {
    const { layout } = this.table;
    const { length } = layout.partitionKey;
    const isStatic = key.length < layout.key.length;
    const within = isStatic && !isFromServer ? [{ prefix: key }] : listRangesAfter(key, length);
    if ('prefix' in range) return within.filter(({ prefix }) => prefix.length >= range.prefix.length);
    const beyond: TokenRange = { after: getToken(this.table, key), upTo: range.upTo };
    const collisions = await this.#findCollisions(key, request);
    return [...within, ...collisions, ...(beyond.after === beyond.upTo ? [] : [beyond])];
  }

  /** Keys can share a token, and then lie in the order of their bytes. Going on from the next token would skip them. */
  async #findCollisions(key: Key, request: RequestOptions): Promise<KeyRange[]> {
    const { layout } = this.table;
    const where = formatWhere([formatTokenTerm(layout, '=', getToken(this.table, key))]);
    const text = `SELECT DISTINCT ${quoteColumns(layout.partitionKey)} ${this.#from}${where.text}`;
    const partitions = (await this.#select({ ...where, text }, request)) as Key[];
    const own = joinPartitionKey(layout, key);
    return partitions.filter((each) => joinPartitionKey(layout, each).compare(own) > 0).map((prefix) => ({ prefix }));
  }

  /**
   * Fetches a page, and a smaller one while it proves too heavy. All tries share the request's `timeout`. No page size
   * gets past a long run of tombstones, so it resolves `undefined` if the range should be read in halves.
   */
  async #fetch(range: TableRange, request: RequestOptions) {
    const { db, layout } = this.table;
    const { filters = [], reversed = false } = this.#query;
    const terms = listTerms(layout, range, filters, reversed);
    if (terms === undefined) return { found: [], isFull: false, now: 0 };
    const where = formatWhere(terms);
    const first = reversed ? layout.key[layout.partitionKey.length] : undefined;
    const order = first ? ` ORDER BY ${quoteIdentifier(first.name)} ${first.descending ? 'ASC' : 'DESC'}` : '';
    const text = `${this.#head}${where.text}${order} LIMIT ?${filters.length > 0 ? ' ALLOW FILTERING' : ''}`;
    let sentAt = 0;
    const fetched = await this.#sizer.request(
      Infinity,
      createInternalCall('A page', request.timeout ?? db.defaultTimeout, request.signal),
      async (limit, call) => {
        const timeout = Math.ceil(call.deadline - performance.now());
        if (timeout <= 0) throw createDeadlineError(call);
        const options = { ...request, timeout, [CALLER_SHRINKS]: call.shrinks };
        sentAt = Date.now();
        return this.#select({ text, values: [...where.values, limit] }, options);
      },
      async () => this.#halvings++ < MAX_HALVINGS && halveRange(this.table, range) !== undefined,
    );
    if (fetched === undefined) return undefined;
    const { page, size } = fetched;
    this.#halvings = 0;
    this.#sizer.learn(fetched, measurePage(page, size));
    return { found: page, isFull: page.length >= size, now: estimateAnswerTime(sentAt) };
  }

  async #select({ text, values }: Statement, request: RequestOptions): Promise<Fields[]> {
    return (await this.table.db.cql<Fields>(text, values, { ...request, idempotent: true, raw: true })).rows;
  }

  /** A partition with nothing but static columns comes with null for all its clustering columns. */
  #getKey(fields: Fields): Key {
    const { layout } = this.table;
    if (fields[layout.key.length - 1] !== null) return fields.slice(0, layout.key.length) as Key;
    const key = fields.slice(0, fields.indexOf(null)) as Key;
    if (key.length === layout.partitionKey.length) return key;
    throw new UnsupportedError(
      `The ${describeRow(layout, key)} of ${quote(layout.name)} has null for its last clustering columns, as compact ` +
        'storage once allowed. CQL can neither write such a row nor read on from it; `exclude` (--exclude) leaves the table out',
    );
  }

  /** `before` is the key of the row that came before these. */
  #toRows(found: readonly Fields[], before: Key | undefined, now: number): TableRow[] {
    const { key: keyColumns, partitionKey } = this.table.layout;
    const { repeatsStatics = false } = this.#query;
    const rows: TableRow[] = [];
    let last = before;
    for (const fields of found) {
      const key = this.#getKey(fields);
      const cells: TableCell[] = [];
      const statics = repeatsStatics ? cells : [];
      const isFirst = !partitionKey.every((_, at) => last?.[at]?.equals(key[at] as Buffer));
      let at = keyColumns.length;
      for (const selector of this.#selectors) {
        const value = fields[at];
        const isStatic = selector.column.kind === 'static';
        if (value && (!isStatic || isFirst || repeatsStatics))
          (isStatic ? statics : cells).push(selector.read(value, fields, at, now));
        at += selector.terms.length;
      }
      if (!repeatsStatics && statics.length > 0) rows.push({ key: key.slice(0, partitionKey.length), cells: statics });
      if (key.length === keyColumns.length || (repeatsStatics && isFirst)) rows.push({ key, cells });
      last = key;
    }
    return rows;
  }
}
