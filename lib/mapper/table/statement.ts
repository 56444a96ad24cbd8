// Pieces of CQL. Names are always quoted, and values always bound.

import { type Field, plainValue } from '../models/field.js';
import type { Key } from '../storage.js';

export interface Cql {
  readonly text: string;
  readonly values: readonly unknown[];
}

export function identifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function columnOf(field: Field): string {
  return identifier(field.column);
}

export function columnsOf(fields: readonly Field[]): string {
  return fields.map(columnOf).join(', ');
}

export function bound(text: string, ...values: unknown[]): Cql {
  return { text, values };
}

export function joined(pieces: readonly (Cql | string)[], separator = ' '): Cql {
  return {
    text: pieces
      .map((piece) => (typeof piece === 'string' ? piece : piece.text))
      .filter(Boolean)
      .join(separator),
    values: pieces.flatMap((piece) => (typeof piece === 'string' ? [] : piece.values)),
  };
}

/** A clause such as `WHERE a AND b`, or nothing if it has no terms. */
export function clause(keyword: string, terms: readonly Cql[]): Cql | string {
  return terms.length === 0 ? '' : joined([keyword, joined(terms, ' AND ')]);
}

/** Thrift cannot bind null, so that alone is written out. */
export function relation(field: Field, operator: string, bytes: Buffer | null): Cql {
  const left = `${columnOf(field)} ${operator}`;
  return bytes === null ? bound(`${left} null`) : bound(`${left} ?`, plainValue(field, bytes));
}

export function keyTerms(fields: readonly Field[], key: Key): Cql[] {
  return key.map((bytes, index) => relation(fields[index]!, '=', bytes));
}
