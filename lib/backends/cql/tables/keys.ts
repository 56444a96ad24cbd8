import { UnsupportedError } from '../../../errors/index.js';
import { quote } from '../../../errors/wording.js';
import type { Page } from '../protocol/results.js';
import { joinComposite, splitComposite } from './composites.js';
import type { Table } from './table.js';

/** A row's key as the values of the partition key's columns. */
export type KeyValues = readonly Buffer[];

export function splitKey(table: Table, key: Buffer): KeyValues {
  const width = table.key.length;
  if (width === 1) return [key];
  const { parts } = splitComposite(key, width, table);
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
