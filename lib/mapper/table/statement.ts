// Pieces of CQL. Names are always quoted, and values always bound.

import { quoteIdentifier } from '../../cassandra/cql-text.js';
import { type Field, type Key, toPlainValue } from '../models/field.js';

export interface Cql {
  readonly text: string;
  readonly values: readonly unknown[];
}

export function quoteColumn(field: Field): string {
  return quoteIdentifier(field.column);
}

export function quoteColumns(fields: readonly Field[]): string {
  return fields.map(quoteColumn).join(', ');
}

export function bind(text: string, ...values: unknown[]): Cql {
  return { text, values };
}

export function joinCql(pieces: readonly (Cql | string)[], separator = ' '): Cql {
  return {
    text: pieces
      .map((piece) => (typeof piece === 'string' ? piece : piece.text))
      .filter(Boolean)
      .join(separator),
    values: pieces.flatMap((piece) => (typeof piece === 'string' ? [] : piece.values)),
  };
}

/** A clause such as `WHERE a AND b`, or nothing if it has no terms. */
export function formatClause(keyword: string, terms: readonly Cql[]): Cql | string {
  return terms.length === 0 ? '' : joinCql([keyword, joinCql(terms, ' AND ')]);
}

/** Thrift cannot bind null, so that alone is written out. */
export function formatRelation(field: Field, operator: string, bytes: Buffer | null): Cql {
  const left = `${quoteColumn(field)} ${operator}`;
  return bytes === null ? bind(`${left} null`) : bind(`${left} ?`, toPlainValue(field, bytes));
}

export function listKeyTerms(fields: readonly Field[], key: Key): Cql[] {
  return key.map((bytes, index) => formatRelation(fields[index]!, '=', bytes));
}
