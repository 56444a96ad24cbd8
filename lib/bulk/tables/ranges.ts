// The parts of a table that one statement can select. Tables are paged by key, since CQL over Thrift has no paging of
// its own, and since a key still means the same place after a restart or an upgrade.

import { getPartitioner, type Partitioner, type Token } from '../../cassandra/tokens/partitioners.js';
import { splitRange } from '../../cassandra/tokens/split-range.js';
import type { SplitBounds } from '../scan/checkpoint.js';
import type { OpenTable } from './catalogue.js';
import { joinPartitionKey } from './rows.js';
import type { TableColumn, TableLayout } from './schema.js';
import type { Filter } from './selection.js';
import { formatRelation, listKeyTerms, quoteColumns, type Statement } from './statement.js';

/** The partitions after one token and up to another. An end that is left out is that of the ring. */
export interface TokenRange {
  readonly after: Token | undefined;
  readonly upTo: Token | undefined;
}

/** The rows under a prefix of the primary key. With `beyond`, only those that follow that value of the next column. */
export interface KeyRange {
  readonly prefix: readonly Buffer[];
  readonly beyond?: Buffer;
}

export type TableRange = TokenRange | KeyRange;

export function getToken({ layout, partitioner }: OpenTable, key: readonly Buffer[]): Token {
  return getPartitioner(partitioner).getToken(joinPartitionKey(layout, key));
}

/** CQL's ranges do not wrap around the ring, so a split that does is two. A split without tokens is the whole ring. */
export function unwrapSplit(partitioner: Partitioner, { startToken, endToken }: Partial<SplitBounds>): TokenRange[] {
  const parse = (text: string | undefined) => {
    const token = text === undefined ? undefined : partitioner.parseToken(text);
    return token === partitioner.minToken ? undefined : token;
  };
  const [after, upTo] = [parse(startToken), parse(endToken)];
  if (after === undefined || upTo === undefined || after < upTo) return [{ after, upTo }];
  return [
    { after, upTo: undefined },
    { after: undefined, upTo },
  ];
}

/** The two halves of a range of tokens, unless it is too narrow or lies within a partition. */
export function halveRange({ partitioner: name }: OpenTable, range: TableRange): TokenRange[] | undefined {
  if ('prefix' in range) return undefined;
  const partitioner = getPartitioner(name);
  const { after, upTo } = range;
  const [, middle, end] = splitRange(partitioner, after ?? partitioner.minToken, upTo ?? partitioner.minToken, 2);
  if (end === undefined) return undefined;
  return [
    { after, upTo: middle },
    { after: middle, upTo },
  ];
}

export const holdsToken = ({ after, upTo }: TokenRange, token: Token): boolean =>
  (after === undefined || token > after) && (upTo === undefined || token <= upTo);

/**
 * What is left of a partition after a row, nearest first. `fixed` columns of the key stay as they are. With columns in
 * different orders no single comparison says "after this row", so each clustering column gets a range of its own.
 */
export function listRangesAfter(key: readonly Buffer[], fixed: number): KeyRange[] {
  return key
    .map((beyond, at) => ({ prefix: key.slice(0, at), beyond }))
    .slice(fixed)
    .reverse();
}

export function formatTokenTerm({ partitionKey }: TableLayout, operator: string, token: Token): Statement {
  const value = typeof token === 'string' ? Buffer.from(token, 'hex') : token;
  return { text: `token(${quoteColumns(partitionKey)}) ${operator} ?`, values: [value] };
}

const formatFilter = ({ column, operator, bytes }: Filter) => formatRelation(column, operator.toUpperCase(), bytes);

function passes({ column, operator, bytes }: Filter, value: Buffer): boolean {
  if (operator.startsWith('contains')) return true;
  const order = column.type.compare(value, bytes);
  return order === 0 ? operator.endsWith('=') : operator.startsWith(order < 0 ? '<' : '>');
}

/**
 * The relations that select a range under some conditions, or `undefined` if no row can meet both. The server refuses
 * two relations that say the same of one column, so a condition that the range settles is tested here and left out.
 */
export function listTerms(layout: TableLayout, range: TableRange, filters: readonly Filter[], reversed: boolean) {
  if (!('prefix' in range)) {
    const after = range.after === undefined ? [] : [formatTokenTerm(layout, '>', range.after)];
    const upTo = range.upTo === undefined ? [] : [formatTokenTerm(layout, '<=', range.upTo)];
    return [...after, ...upTo, ...filters.map(formatFilter)];
  }
  const { prefix, beyond } = range;
  const next = layout.key[prefix.length] as TableColumn;
  const side = beyond && (next.descending === reversed ? '>' : '<');
  const terms = [...listKeyTerms(layout.key, prefix), ...(side ? [formatRelation(next, side, beyond)] : [])];
  for (const filter of filters) {
    const fixed = prefix[layout.key.indexOf(filter.column)];
    if (fixed) {
      if (!passes(filter, fixed)) return undefined;
    } else if (side && filter.column === next && filter.operator === '=') return undefined;
    else if (!(side && filter.column === next && filter.operator.startsWith(side))) terms.push(formatFilter(filter));
  }
  return terms;
}
