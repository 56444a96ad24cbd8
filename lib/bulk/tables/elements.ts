// Takes the bytes of a collection or a user type apart, and puts them together, without decoding a value.

import { InvalidArgumentError } from '../../index.js';
import type { TableColumn } from './schema.js';

/** One element of a list or set, one entry of a map, or one field of a user type that is not null. */
export interface Element {
  /** Of a collection, with the lengths that stand before its parts. Of a field, its value. */
  readonly bytes: Buffer;
  /** The first part of `bytes`, which names an element of a set or an entry of a map. */
  readonly name?: Buffer;
  readonly field?: string;
}

const COUNT_BYTES = 4;

/** Where the value ends whose length stands at `at`. A negative length is null. */
function skipValue(bytes: Buffer, at: number): number {
  const end = at + COUNT_BYTES <= bytes.length ? at + COUNT_BYTES + Math.max(bytes.readInt32BE(at), 0) : Infinity;
  if (end > bytes.length) throw new InvalidArgumentError('the bytes of a collection or a user type are cut off');
  return end;
}

export function splitElements({ type: { shape } }: TableColumn, bytes: Buffer): Element[] {
  const elements: Element[] = [];
  if (shape.kind === 'udt') {
    let at = 0;
    for (const field of shape.fields.keys()) {
      if (at === bytes.length) break;
      const end = skipValue(bytes, at);
      if (bytes.readInt32BE(at) >= 0) elements.push({ field, bytes: bytes.subarray(at + COUNT_BYTES, end) });
      at = end;
    }
    return elements;
  }
  for (let at = COUNT_BYTES; at < bytes.length; ) {
    const nameEnd = skipValue(bytes, at);
    const end = shape.kind === 'map' ? skipValue(bytes, nameEnd) : nameEnd;
    elements.push({ bytes: bytes.subarray(at, end), name: bytes.subarray(at, nameEnd) });
    at = end;
  }
  return elements;
}

/** A collection of these elements. */
export function joinElements(elements: readonly Element[]): Buffer {
  const count = Buffer.allocUnsafe(COUNT_BYTES);
  count.writeInt32BE(elements.length);
  return Buffer.concat([count, ...elements.map(({ bytes }) => bytes)]);
}

export function haveSameElements(a: readonly Element[], b: readonly Element[]): boolean {
  return (
    a.length === b.length && a.every(({ field, bytes }, at) => b[at]?.field === field && b[at]?.bytes.equals(bytes))
  );
}

/** Whether two values hold the same. A user type may end in null fields on one side that the other leaves out. */
export function haveSameValue(column: TableColumn, a: Buffer, b: Buffer): boolean {
  if (a.equals(b)) return true;
  return column.type.shape.kind === 'udt' && haveSameElements(splitElements(column, a), splitElements(column, b));
}
