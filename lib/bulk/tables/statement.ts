// Pieces of CQL for tables. Names are always quoted, and values always bound.

import { quoteIdentifier } from '../../cassandra/cql-text.js';
import { Encoded } from '../../model/encoded.js';
import type { TableColumn } from './schema.js';

export interface Statement {
  readonly text: string;
  readonly values: readonly unknown[];
}

export const quoteColumns = (columns: readonly TableColumn[]): string =>
  columns.map(({ name }) => quoteIdentifier(name)).join(', ');

export function formatRelation({ name }: TableColumn, operator: string, bytes: Buffer): Statement {
  return { text: `${quoteIdentifier(name)} ${operator} ?`, values: [new Encoded(bytes)] };
}

/** The relations that fix the first columns of a primary key. */
export function listKeyTerms(columns: readonly TableColumn[], key: readonly Buffer[]): Statement[] {
  return key.map((bytes, at) => formatRelation(columns[at] as TableColumn, '=', bytes));
}

/** A `WHERE` clause with a space before it, or nothing if there are no terms. */
export function formatWhere(terms: readonly Statement[]): Statement {
  const text = terms.map((term) => term.text).join(' AND ');
  return { text: text && ` WHERE ${text}`, values: terms.flatMap(({ values }) => values) };
}
