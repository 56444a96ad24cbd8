// What the JSON of an export and that of an application's values have in common: all but bytes and user types.

import { InvalidArgumentError } from '../errors/index.js';
import { describeKind } from '../errors/wording.js';
import { types } from '../types/index.js';
import type { AnyType, Shape } from '../types/type.js';

const INTEGERS = new Set(['LongType', 'IntegerType', 'CounterColumnType']);
const FLOATS = new Set(['FloatType', 'DoubleType']);
const INSTANTS = new Set(['TimestampType', 'DateType']);
const SPECIAL_FLOATS = new Set(['NaN', 'Infinity', '-Infinity', '-0']);
const INSTANT =
  /^((?:\d{4}|[+-]\d{6})-\d\d-\d\d)[T ](\d\d:\d\d:\d\d(?:\.\d{1,3})?)(?:(?<=\.\d{3})0*)?(?:Z|([+-]\d\d):?(\d\d))$/;

/** Whether values of this shape are Buffers. */
export function isBytesShape(shape: Shape): boolean {
  return shape.kind === 'unknown' || (shape.kind === 'scalar' && shape.className === 'BytesType');
}

/** Takes a value of any scalar type but bytes. */
export function scalarToJson(value: unknown): string | number | boolean {
  if (typeof value === 'string' || typeof value === 'boolean') return value;
  if (Object.is(value, -0)) return '-0';
  if (typeof value === 'number' && Number.isFinite(value)) return value;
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

/** What to give the `encode` of a scalar class, which then checks it. */
export function scalarFromJson(json: unknown, className: string): unknown {
  if (INTEGERS.has(className)) return parseInteger(json);
  if (INSTANTS.has(className)) return parseDate(json);
  return FLOATS.has(className) && SPECIAL_FLOATS.has(json as string) ? Number(json) : json;
}

export function checkArray(json: unknown): readonly unknown[] {
  if (Array.isArray(json)) return json;
  throw new InvalidArgumentError(`expected an array, got ${describeKind(json)}`);
}

type Convert = (type: AnyType, value: unknown) => unknown;

/** Converts each item of a value that has parts. All such values are arrays on one side at least. */
export function convertItems(shape: Shape, items: readonly unknown[], convert: Convert): unknown[] {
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
