import type { Call } from '../../../calls/call.js';
import type { Partitioner, Token } from '../../../cassandra/tokens/partitioners.js';
import { types } from '../../../types/index.js';
import type { RowRange } from '../../requests.js';
import type { CqlCluster } from '../cluster/index.js';
import type { Page } from '../protocol/results.js';
import { fetchPage } from '../queries.js';
import type { View } from '../statement.js';
import { joinIds, type Table } from '../tables/table.js';

/** One term of a WHERE clause, with the value that it binds. */
export interface Condition {
  readonly term: string;
  readonly value: Buffer;
}

export interface ScanOptions {
  readonly view: View;
  /** CQL rows in all. */
  readonly limit: number;
  /** CQL rows of each partition. */
  readonly rowLimit?: number | undefined;
  readonly conditions?: readonly Condition[];
  readonly allowsFiltering?: boolean;
}

/** Queries over the tokens of one range of rows, for one call. */
export class TokenQuery {
  /** How many rows the queries return that `trim` then drops, not counting keys that share a token. */
  readonly overlap: number;
  /** Whether the range is too narrow to be cut into parts. */
  readonly isOneToken: boolean;
  readonly #call: Call;
  readonly #cluster: CqlCluster;
  readonly #table: Table;
  readonly #partitioner: Partitioner;
  readonly #range: RowRange;
  readonly #bounds: Condition[];

  constructor(cluster: CqlCluster, table: Table, partitioner: Partitioner, range: RowRange, call: Call) {
    const { from, to } = range;
    this.#call = call;
    this.#cluster = cluster;
    this.#table = table;
    this.#partitioner = partitioner;
    this.#range = range;
    this.overlap = 'key' in from && !from.inclusive ? 1 : 0;
    const start = 'key' in from ? partitioner.getToken(from.key) : from.token;
    const end = to && ('key' in to ? partitioner.getToken(to.key) : to.token);
    this.isOneToken = 'key' in from ? start === end : typeof start === 'bigint' && start + 1n === end;
    const restrict = (operator: string, token: Token | undefined) =>
      token === undefined || token === partitioner.minToken
        ? []
        : [{ term: `token(${joinIds(table.key)})${operator}?`, value: encodeToken(token, partitioner) }];
    // Two keys can share a token, so the query always includes a bounding key's token, and `trim` compares the keys.
    this.#bounds = [...restrict('key' in from ? '>=' : '>', start), ...restrict('<=', end)];
  }

  /** Whether the server knows PER PARTITION LIMIT. */
  get canLimitRows(): boolean {
    return this.#cluster.oldestRelease.has('perPartitionLimit');
  }

  fetch(select: string, { view, limit, rowLimit, conditions = [], allowsFiltering }: ScanOptions): Promise<Page> {
    const { id, keyspace } = this.#table;
    const where = [...conditions, ...this.#bounds];
    const text = [
      `${select} FROM ${id}`,
      ...(where.length > 0 ? [`WHERE ${where.map(({ term }) => term).join(' AND ')}`] : []),
      rowLimit === undefined ? 'LIMIT ?' : 'PER PARTITION LIMIT ? LIMIT ?',
      ...(allowsFiltering ? ['ALLOW FILTERING'] : []),
    ].join(' ');
    const values = [...where.map(({ value }) => value), ...(rowLimit === undefined ? [] : [rowLimit]), limit];
    return fetchPage(this.#cluster, { statement: { text, view }, values }, { kind: 'range', keyspace }, this.#call);
  }

  /** Drops the rows that lie outside the range. They must be in ring order. */
  trim<Row>(rows: readonly Row[], getKey: (row: Row) => Buffer): Row[] {
    const { from, to } = this.#range;
    let start = 0;
    let end = rows.length;
    if ('key' in from) {
      while (start < end && this.#compare(getKey(rows[start]!), from.key) < (from.inclusive ? 0 : 1)) start++;
    }
    if (to && 'key' in to) while (start < end && this.#compare(getKey(rows[end - 1]!), to.key) > 0) end--;
    return rows.slice(start, end);
  }

  #compare(a: Buffer, b: Buffer): number {
    const [tokenA, tokenB] = [this.#partitioner.getToken(a), this.#partitioner.getToken(b)];
    return Number(tokenA > tokenB) - Number(tokenA < tokenB) || Buffer.compare(a, b);
  }
}

function encodeToken(token: Token, { name }: Partitioner): Buffer {
  if (typeof token === 'string') return Buffer.from(token, 'hex');
  return (name === 'Murmur3Partitioner' ? types.long : types.varint).encode(token);
}
