// Stored bytes as JSON and back, without loss. Bytes that their value would not give again are written in hex.

import { isUtf8 } from 'node:buffer';
import { isRecord } from '../../calls/options.js';
import { describeKind } from '../../errors/wording.js';
import { type AnyType, InvalidArgumentError, type Shape, types } from '../../index.js';

export type Json = null | boolean | number | string | readonly Json[] | { readonly [name: string]: Json };

const INTEGERS = new Set(['LongType', 'IntegerType', 'CounterColumnType']);
const FLOATS = new Set(['FloatType', 'DoubleType']);
const INSTANTS = new Set(['TimestampType', 'DateType']);
const SPECIAL_FLOATS = new Set(['NaN', 'Infinity', '-Infinity', '-0']);
const INSTANT =
  /^((?:\d{4}|[+-]\d{6})-\d\d-\d\d)[T ](\d\d:\d\d:\d\d(?:\.\d{1,3})?)(?:(?<=\.\d{3})0*)?(?:Z|([+-]\d\d):?(\d\d))$/;
/** Control characters other than tabs and line ends tell that bytes are no text. */
const NOT_TEXT = /[^\P{Cc}\t\n\r]/u;
/** JSON spends six characters on a control character, so above this size text that has some is shorter in hex. */
const LARGE_BYTES = 1 << 20;

const toHexJson = (bytes: Buffer): Json => ({ hex: bytes.toString('hex') });

function blobToJson(bytes: Buffer): Json {
  const text = isUtf8(bytes) ? bytes.toString() : undefined;
  return text === undefined || NOT_TEXT.test(text) ? toHexJson(bytes) : text;
}

function parseHex(json: unknown): Buffer | undefined {
  if (!isRecord(json)) return undefined;
  const { hex, ...others } = json;
  const bytes = typeof hex === 'string' && Object.keys(others).length === 0 ? Buffer.from(hex, 'hex') : undefined;
  if (bytes && bytes.length * 2 === (hex as string).length && /^[\da-f]*$/i.test(hex as string)) return bytes;
  throw new InvalidArgumentError('expected {"hex": …} with pairs of hex digits, got another object');
}

function scalarToJson(value: unknown): Json {
  if (typeof value === 'string' || typeof value === 'boolean') return value;
  if (Object.is(value, -0)) return '-0';
  if (typeof value === 'number' && Number.isFinite(value)) return value;
  if (Buffer.isBuffer(value)) return blobToJson(value);
  return value instanceof Date ? value.toISOString() : (value as { toString(): string }).toString();
}

/** Parses a time that names its zone. `Date` alone would assume the local zone, and turn 30 February into March. */
export function parseDate(json: unknown): Date {
  const [, day, time, hours = '+00', minutes = '00'] = (typeof json === 'string' && INSTANT.exec(json)) || [];
  const date = new Date(`${day}T${time}${hours}:${minutes}`);
  if (day && !Number.isNaN(date.getTime()) && new Date(`${day}T00:00:00Z`).toJSON()?.startsWith(day)) return date;
  throw new InvalidArgumentError(
    `expected a time such as "2024-01-31T12:00:00Z", got ${describeKind(json)} that is none`,
  );
}

/** Parses an integer. One above 2^53 must come as text, since `JSON.parse` has rounded it otherwise. */
export function parseInteger(json: unknown): bigint {
  if (Number.isSafeInteger(json) || (typeof json === 'string' && /^-?\d+$/.test(json))) return BigInt(json as string);
  throw new InvalidArgumentError(
    `expected an integer, in quotes if it is above 2^53, got ${describeKind(json)} that is none`,
  );
}

function scalarFromJson(json: unknown, shape: Shape): unknown {
  const className = shape.kind === 'scalar' ? shape.className : 'BytesType';
  if (INTEGERS.has(className)) return parseInteger(json);
  if (INSTANTS.has(className)) return parseDate(json);
  if (FLOATS.has(className) && SPECIAL_FLOATS.has(json as string)) return Number(json);
  return (className === 'BytesType' && parseHex(json)) || json;
}

type Convert = (type: AnyType, value: unknown) => unknown;

/** Converts each item of a value that has parts. All such values are arrays on one side at least. */
function convertItems(shape: Shape, items: readonly unknown[], convert: Convert): unknown[] {
  const checkPair = (item: unknown) => {
    if (Array.isArray(item) && item.length === 2) return item as unknown[];
    throw new InvalidArgumentError(`expected a pair, got ${describeKind(item)}`);
  };
  if ('of' in shape) return items.map((item) => convert(shape.of, item));
  if (shape.kind === 'map') {
    return items.map(checkPair).map(([key, value]) => [convert(shape.key, key), convert(shape.value, value)]);
  }
  if (shape.kind === 'dynamicComposite') {
    const getType = (alias: string) => shape.aliases.get(alias) ?? types.parse(alias);
    return items.map(checkPair).map(([alias, value]) => [alias, convert(getType(alias as string), value)]);
  }
  const parts = shape.kind === 'udt' ? [...shape.fields.values()] : 'parts' in shape ? shape.parts : [];
  if (items.length <= parts.length) return items.map((item, index) => convert(parts[index] as AnyType, item));
  throw new InvalidArgumentError(`expected at most ${parts.length} parts, got ${items.length}`);
}

function valueToJson({ shape }: AnyType, value: unknown): Json {
  if (value === null) return null;
  if (shape.kind === 'reversed' || shape.kind === 'frozen') return valueToJson(shape.of, value);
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
  if (shape.kind === 'scalar' || shape.kind === 'unknown') return scalarFromJson(json, shape);
  if (!Array.isArray(json)) throw new InvalidArgumentError(`expected an array, got ${describeKind(json)}`);
  const items = convertItems(shape, json, valueFromJson);
  if (shape.kind !== 'udt') return shape.kind === 'set' ? new Set(items) : items;
  const fields = [...shape.fields.keys()];
  return Object.fromEntries(items.map((item, index) => [fields[index] as string, item]));
}

/** The bytes that some JSON stands for under a type of a live schema. */
export function bytesFromJson(type: AnyType, json: unknown): Buffer {
  return parseHex(json) ?? type.encode(valueFromJson(type, json));
}

export function bytesToJson(type: AnyType, bytes: Buffer): Json {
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
