import { isInRange } from '../../backends/name-range.js';
import type { SliceSelection } from '../../backends/requests.js';
import { InvalidArgumentError } from '../../errors/index.js';
import { sliceAfterName } from '../../operations/selection.js';
import type { AnyType } from '../../types/type.js';
import { crc32 } from 'node:zlib';

// A cursor is base64url of a version byte, a checksum and the last name of the page, as stored.
const VERSION = 1;
const HEADER_BYTES = 5;

/** The checksum tells a damaged cursor, or one from another row or direction. It is no signature. */
export interface CursorOwner {
  readonly family: string;
  readonly key: Buffer;
  readonly reversed: boolean;
}

export function createCursor(name: Buffer, { family, key, reversed }: CursorOwner): string {
  const header = Buffer.alloc(HEADER_BYTES, VERSION);
  header.writeUInt32BE(crc32(name, crc32(key, crc32(`${family} ${reversed} ${key.length} `))), 1);
  return Buffer.concat([header, name]).toString('base64url');
}

/** The part of a slice that lies beyond a cursor. A cursor never takes a read outside the slice's own bounds. */
export function resumeAt(
  cursor: string,
  slice: SliceSelection,
  owner: CursorOwner,
  order: AnyType,
): SliceSelection | undefined {
  const name = Buffer.from(cursor, 'base64url').subarray(HEADER_BYTES);
  if (name.length === 0 || createCursor(name, owner) !== cursor) {
    throw new InvalidArgumentError('cursor: expected the `next` of a page of this row, read in this direction');
  }
  const fromStart = slice.reversed ? { low: undefined, high: slice.high } : { low: slice.low, high: undefined };
  return isInRange(name, fromStart, order) ? sliceAfterName(slice, name, order) : slice;
}
