import type { Partitioner, Token } from '../../../model/tokens/index.js';
import { types } from '../../../types/index.js';
import type { RowRange } from '../../requests.js';
import { idsOf, type Table } from '../tables/table.js';

/** A stretch of the ring, as terms of a WHERE clause. */
export class Stretch {
  readonly terms: string[] = [];
  readonly values: Buffer[] = [];
  /** Rows that the terms let in and `trim` then leaves out, barring keys that share a token. */
  readonly overlap: number;
  readonly #partitioner: Partitioner;
  readonly #range: RowRange;

  constructor(table: Table, partitioner: Partitioner, range: RowRange) {
    const { from, to } = range;
    this.#partitioner = partitioner;
    this.#range = range;
    this.overlap = 'key' in from && !from.inclusive ? 1 : 0;
    const restrict = (operator: string, token: Token) => {
      if (token === partitioner.minToken) return;
      this.terms.push(`token(${idsOf(table.key)})${operator}?`);
      this.values.push(bytesOf(token, partitioner));
    };
    // Two keys can share a token, so a key's token is always let in, and the keys themselves are compared here.
    if ('key' in from) restrict('>=', partitioner.tokenOf(from.key));
    else restrict('>', from.token);
    if (to !== undefined) restrict('<=', 'key' in to ? partitioner.tokenOf(to.key) : to.token);
  }

  /** Of keys in ring order, those that lie in the stretch. */
  trim<Row>(rows: readonly Row[], keyOf: (row: Row) => Buffer): Row[] {
    const { from, to } = this.#range;
    let start = 0;
    let end = rows.length;
    if ('key' in from) {
      while (start < end && this.#compare(keyOf(rows[start]!), from.key) < (from.inclusive ? 0 : 1)) start++;
    }
    if (to && 'key' in to) while (start < end && this.#compare(keyOf(rows[end - 1]!), to.key) > 0) end--;
    return rows.slice(start, end);
  }

  #compare(a: Buffer, b: Buffer): number {
    const [tokenA, tokenB] = [this.#partitioner.tokenOf(a), this.#partitioner.tokenOf(b)];
    return Number(tokenA > tokenB) - Number(tokenA < tokenB) || Buffer.compare(a, b);
  }
}

function bytesOf(token: Token, { name }: Partitioner): Buffer {
  if (typeof token === 'string') return Buffer.from(token, 'hex');
  return (name === 'Murmur3Partitioner' ? types.long : types.varint).encode(token);
}
