// A page's cursor is base64url of a version byte, a checksum and the place where the page ended. This is a stored
// format. The checksum tells a damaged cursor, or one from another read. It is no signature.

import { crc32 } from 'node:zlib';
import { optionalString } from './options.js';

const VERSION = 1;
const HEADER_BYTES = 5;

export const DEFAULT_PAGE_COUNT = 100;

/** `undefined` for the first page, which a URL without a cursor asks for with `null` or `''`. */
export function optionalCursor(value: unknown): string | undefined {
  return optionalString(value ?? undefined, 'cursor') || undefined;
}

/** `owner` is a checksum of the read that the cursor belongs to. */
export function createCursor(place: Buffer, owner: number): string {
  const header = Buffer.alloc(HEADER_BYTES, VERSION);
  header.writeUInt32BE(crc32(place, owner), 1);
  return Buffer.concat([header, place]).toString('base64url');
}

/** The place that a cursor holds, or `undefined` if it is damaged or has another owner. */
export function openCursor(cursor: string, owner: number): Buffer | undefined {
  const place = Buffer.from(cursor, 'base64url').subarray(HEADER_BYTES);
  return place.length > 0 && createCursor(place, owner) === cursor ? place : undefined;
}

/** The owner of the cursors of one row. Their place is the last name of the page, as stored. */
export function identifyRow(family: string, key: Buffer, reversed: boolean): number {
  return crc32(key, crc32(`${family} ${reversed} ${key.length} `));
}
