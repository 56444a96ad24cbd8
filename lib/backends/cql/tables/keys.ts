// Composite keys and names, to and from the CQL columns that hold their parts.

import { joinComposite, splitComposite } from '../../../cassandra/type-parts.js';
import { InvalidRequestError, UnsupportedError } from '../../../errors/index.js';
import { quote } from '../../../errors/wording.js';
import type { Page } from '../protocol/results.js';
import type { Table } from './table.js';

export interface Parts {
  readonly parts: Buffer[];
  /** The last end-of-component byte: 0, or in a bound also -1 or 1. */
  readonly end: number;
}

/** Splits a composite, and checks it as the server does, since a caller who uses raw bytes can send anything. */
export function splitChecked(bytes: Buffer, maxParts: number, table: Table): Parts {
  const parts = splitComposite(bytes);
  if (parts && parts.length <= maxParts) return { parts, end: parts.length > 0 ? bytes.readInt8(bytes.length - 1) : 0 };
  const family = quote(table.layout.name);
  throw new InvalidRequestError(`A key or name of ${family} is not a composite of at most ${maxParts} parts`);
}

/** A row's key as the values of the partition key's columns. */
export type KeyValues = readonly Buffer[];

export function splitKey(table: Table, key: Buffer): KeyValues {
  const width = table.key.length;
  if (width === 1) return [key];
  const { parts } = splitChecked(key, width, table);
  if (parts.length === width) return parts;
  throw new UnsupportedError(
    `Over CQL a key of ${quote(table.layout.name)} needs all its ${width} parts. ` +
      'Copy rows with a shorter key to a family whose key is bytes, through thrift://',
  );
}

/** Reads the partition key's columns, which come next in the page. */
export function readKey({ key }: Table, page: Page): Buffer {
  return key.length === 1 ? (page.field() as Buffer) : joinComposite(page.fields(key.length));
}
