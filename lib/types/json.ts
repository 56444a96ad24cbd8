import { isDeepStrictEqual } from 'node:util';
import { InvalidArgumentError } from '../errors/index.js';
import { invalidBytes, invalidValue, isPlainObject } from './codec.js';
import type { Conversion } from './wrappers.js';

const EXPECTED = 'JSON data (null, booleans, finite numbers, strings, arrays and plain objects)';

/** Refuses whatever JSON would drop or turn into something else. `this[key]` is the value before any `toJSON`. */
function keepExact(this: Record<string, unknown>, key: string): unknown {
  const value = this[key];
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
  if (Number.isFinite(value) || Array.isArray(value) || isPlainObject(value)) return value;
  if (value === undefined && !Array.isArray(this)) return value;
  throw invalidValue(EXPECTED, value, typeof value === 'number' ? 'that is not finite' : undefined);
}

function stringify(value: unknown): string {
  if (value === undefined) throw invalidValue(EXPECTED, value);
  try {
    return JSON.stringify(value, keepExact);
  } catch (error) {
    throw error instanceof InvalidArgumentError ? error : invalidValue(EXPECTED, value, 'that is circular or too deep');
  }
}

/** Other languages write 64-bit integers, which `JSON.parse` would round. */
function hasRoundedInteger(text: string): boolean {
  if (!/\d{16}/.test(text)) return false;
  const outsideStrings = text.replace(/\\./g, '').replace(/"[^"]*"/g, '');
  return outsideStrings.split(/[\s,:[\]{}]+/).some((token) => {
    if (!/^-?\d+$/.test(token)) return false;
    const number = Number(token);
    return String(number) !== token && (!Number.isFinite(number) || BigInt(number) !== BigInt(token));
  });
}

function parse(text: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    // The parser's own message quotes the text.
    throw invalidBytes('JSON text', Buffer.byteLength(text), 'of another form');
  }
  if (!hasRoundedInteger(text)) return value;
  throw invalidBytes('JSON whose integers a number can hold', Buffer.byteLength(text), 'with a larger one');
}

/** Whether JSON keeps a value just as it is. */
export function isJsonData(value: unknown): boolean {
  try {
    return isDeepStrictEqual(JSON.parse(JSON.stringify(value, keepExact)), value);
  } catch {
    return false;
  }
}

export const JSON_CONVERSION: Conversion = { encode: stringify, decode: parse };
