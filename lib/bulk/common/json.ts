// Stored bytes as JSON and back, without loss. Bytes that their value would not give again are written in hex.

import { isUtf8 } from 'node:buffer';
import { isRecord } from '../../calls/options.js';
import { type AnyType, InvalidArgumentError, types } from '../../index.js';
import { checkArray, convertItems, isBytesShape, scalarFromJson, scalarToJson } from '../../model/json-parts.js';

/** Any value that JSON can hold. */
export type Json = null | boolean | number | string | readonly Json[] | { readonly [name: string]: Json };

/** Control characters other than tabs and line ends tell that bytes are no text. */
const NOT_TEXT = /[^\P{Cc}\t\n\r]/u;
/** JSON spends six characters on a control character, so above this size text that has some is shorter in hex. */
const LARGE_BYTES = 1 << 20;

/** The type of values that are JSON themselves. No schema has it; a user assumes it. */
export const JSON_TEXT: AnyType = types.json();

const toHexJson = (bytes: Buffer): Json => ({ hex: bytes.toString('hex') });

function blobToJson(bytes: Buffer): Json {
  const text = isUtf8(bytes) ? bytes.toString() : undefined;
  return text === undefined || NOT_TEXT.test(text) ? toHexJson(bytes) : text;
}

/** Whether some JSON has the form that stands for bytes. */
export function looksLikeHex(json: unknown): json is { hex: string } {
  return isRecord(json) && typeof json.hex === 'string' && Object.keys(json).length === 1;
}

/** Stored JSON as itself, without its spacing. What is no JSON, or would pass for bytes, is written in hex. */
function documentToJson(bytes: Buffer): Json {
  try {
    const json = JSON_TEXT.decode(bytes) as Json;
    return looksLikeHex(json) ? toHexJson(bytes) : json;
  } catch {
    return toHexJson(bytes);
  }
}

function parseHex(json: unknown): Buffer | undefined {
  if (!isRecord(json)) return undefined;
  const { hex, ...others } = json;
  const bytes = typeof hex === 'string' && Object.keys(others).length === 0 ? Buffer.from(hex, 'hex') : undefined;
  if (bytes && bytes.length * 2 === (hex as string).length && /^[\da-f]*$/i.test(hex as string)) return bytes;
  throw new InvalidArgumentError('expected {"hex": …} with pairs of hex digits, got another object');
}

function valueToJson({ shape }: AnyType, value: unknown): Json {
  if (value === null) return null;
  if (shape.kind === 'reversed' || shape.kind === 'frozen') return valueToJson(shape.of, value);
  if (Buffer.isBuffer(value)) return blobToJson(value);
  if (shape.kind === 'scalar' || shape.kind === 'unknown') return scalarToJson(value);
  const items =
    shape.kind === 'udt'
      ? Array.from(shape.fields.keys(), (field) => (value as Record<string, unknown>)[field])
      : [...(value as Iterable<unknown>)];
  return convertItems(shape, items, valueToJson) as Json[];
}

function valueFromJson({ shape }: AnyType, json: unknown): unknown {
  if (json === null) return null;
  if (shape.kind === 'reversed' || shape.kind === 'frozen') return valueFromJson(shape.of, json);
  if (isBytesShape(shape) || (shape.kind === 'vector' && !Array.isArray(json))) return parseHex(json) ?? json;
  if (shape.kind === 'scalar') return scalarFromJson(json, shape.className);
  const items = convertItems(shape, checkArray(json), valueFromJson);
  if (shape.kind !== 'udt') return shape.kind === 'set' ? new Set(items) : items;
  const fields = [...shape.fields.keys()];
  return Object.fromEntries(items.map((item, index) => [fields[index] as string, item]));
}

/** The bytes that some JSON stands for under a type of a live schema. */
export function bytesFromJson(type: AnyType, json: unknown): Buffer {
  if (type === JSON_TEXT && !looksLikeHex(json)) return type.encode(json);
  return parseHex(json) ?? type.encode(valueFromJson(type, json));
}

export function bytesToJson(type: AnyType, bytes: Buffer): Json {
  if (type === JSON_TEXT) return documentToJson(bytes);
  if (type.notation === types.bytes.notation || (bytes.length > LARGE_BYTES && type.notation === types.utf8.notation)) {
    return blobToJson(bytes);
  }
  if (bytes.length > LARGE_BYTES) return toHexJson(bytes);
  try {
    const json = valueToJson(type, type.decode(bytes));
    // Text that decodes has only one form, and is most of what is exported.
    if (type.notation === types.utf8.notation || bytesFromJson(type, json).equals(bytes)) return json;
  } catch {
    // Whatever keeps bytes from being a value, they can still be written.
  }
  return toHexJson(bytes);
}

const UNPRINTABLE = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;

/** Text in which nothing is left that a terminal would act on, or another program take for the end of a line. */
export function escapeControls(text: string): string {
  const escapeUnit = (unit: string) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return text.replace(UNPRINTABLE, (character) => character.split('').map(escapeUnit).join(''));
}

export function toJsonLine(value: unknown): string {
  return `${escapeControls(JSON.stringify(value))}\n`;
}
