import { isUtf8 } from 'node:buffer';
import { DecodeError } from '../errors/index.js';
import { quote } from '../errors/wording.js';

function hasJsonForm(value: object): value is { toJSON(): unknown } {
  return 'toJSON' in value && typeof value.toJSON === 'function';
}

/** A value as JSON can hold it: bigints as decimal text, bytes as hex, sets and maps as arrays. */
export function toJsonValue(value: unknown): unknown {
  if (typeof value === 'bigint') return value.toString();
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
  if (hasJsonForm(value)) return toJsonValue(value.toJSON());
  if (Symbol.iterator in value) return Array.from(value as Iterable<unknown>, toJsonValue);
  return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, toJsonValue(field)]));
}

/** A name as text, for a property or a message. Bytes are read as UTF-8 if they are that, and else shown as hex. */
export function formatName(name: unknown): string {
  if (name instanceof Uint8Array) {
    const bytes = Buffer.from(name);
    return isUtf8(bytes) ? bytes.toString() : `0x${bytes.toString('hex')}`;
  }
  const plain = toJsonValue(name);
  return typeof plain === 'string' ? plain : JSON.stringify(plain);
}

export function quoteName(name: unknown): string {
  return quote(formatName(name));
}

/** Decodes for display, and falls back to the bytes, since bad data is what people most need to see. */
export function decodeOrKeepRaw(decode: () => unknown, raw: () => unknown): unknown {
  try {
    return decode();
  } catch (error) {
    if (error instanceof DecodeError) return raw();
    throw error;
  }
}
