// A composite's bytes and the CQL columns that hold its parts.

import { InvalidRequestError } from '../../../errors/index.js';
import { quote } from '../../../errors/wording.js';
import type { Table } from './table.js';

export interface Parts {
  readonly parts: Buffer[];
  /** The last end-of-component byte: 0, or in a bound also -1 or 1. */
  readonly end: number;
}

/**
 * Splits a composite into its parts. A caller who uses raw bytes can send anything, so this validates as the server
 * does.
 */
export function splitComposite(bytes: Buffer, maxParts: number, table: Table): Parts {
  const parts: Buffer[] = [];
  let end = 0;
  for (let at = 0; at < bytes.length; ) {
    const last = at + 2 < bytes.length ? at + 2 + bytes.readUInt16BE(at) : bytes.length;
    if (last >= bytes.length || end !== 0 || parts.length === maxParts) {
      const family = quote(table.layout.name);
      throw new InvalidRequestError(`A key or name of ${family} is not a composite of at most ${maxParts} parts`);
    }
    parts.push(bytes.subarray(at + 2, last));
    end = bytes.readInt8(last);
    at = last + 1;
  }
  return { parts, end };
}

/** Joins the parts before the first null. */
export function joinComposite(parts: readonly (Buffer | null)[]): Buffer {
  let size = 0;
  for (const part of parts) size += part === null ? 0 : part.length + 3;
  const bytes = Buffer.allocUnsafe(size);
  let at = 0;
  for (const part of parts) {
    if (part === null) break;
    at = bytes.writeUInt16BE(part.length, at);
    at = bytes.writeUInt8(0, at + part.copy(bytes, at));
  }
  return at === size ? bytes : bytes.subarray(0, at);
}
