// An application's values as JSON and back, without loss. Unlike an export, it gives each type one form: bytes are
// always hex, and a user type is an object.

import { isDeepStrictEqual } from 'node:util';
import { DecodeError, InvalidArgumentError } from '../errors/index.js';
import { addErrorContext, quote } from '../errors/wording.js';
import { invalidValue, isPlainObject } from '../types/codec.js';
import { isJsonData, JSON_CONVERSION } from '../types/json.js';
import type { AnyType } from '../types/type.js';
import { Converted, Wrapper } from '../types/wrappers.js';
import { formatName } from './display.js';
import { checkArray, convertItems, isBytesShape, scalarFromJson, scalarToJson } from './json-parts.js';

/** How a name that is no text is shown. */
const HEX_NAME = /^0x(?:[\da-f]{2})+$/;

/** Takes a value as its type reads it. A custom type's value stays as it is if JSON keeps it, or else becomes its base's. */
export function valueToJson(type: AnyType, value: unknown): unknown {
  if (value === null) return null;
  if (type instanceof Converted) {
    if (type.conversion === JSON_CONVERSION || isJsonData(value)) return value;
    return valueToJson(type.inner, type.inner.decode(type.encode(value)));
  }
  if (type instanceof Wrapper) return valueToJson(type.inner, value);
  const { shape } = type;
  if (isBytesShape(shape) || Buffer.isBuffer(value)) return (value as Buffer).toString('hex');
  if (shape.kind === 'scalar') return scalarToJson(value);
  if (shape.kind !== 'udt') return convertItems(shape, [...(value as Iterable<unknown>)], valueToJson);
  const fields = value as Record<string, unknown>;
  return Object.fromEntries(Array.from(shape.fields, ([name, part]) => [name, valueToJson(part, fields[name])]));
}

/** A column's name as that of a property. Bytes are text where they can be, unless that text could pass for hex. */
export function nameToJson(type: AnyType, name: unknown): string {
  if (name instanceof Uint8Array) {
    const text = formatName(name);
    return HEX_NAME.test(text) ? `0x${Buffer.from(name).toString('hex')}` : text;
  }
  const json = valueToJson(type, name);
  return typeof json === 'string' ? json : JSON.stringify(json);
}

function parseBytes(json: unknown): Buffer {
  const expected = 'bytes as pairs of hex digits';
  if (typeof json !== 'string') throw invalidValue(expected, json);
  if (json.length % 2 === 0 && !/[^\da-f]/i.test(json)) return Buffer.from(json, 'hex');
  throw invalidValue(expected, json, 'of another form');
}

function parseFields(fields: ReadonlyMap<string, AnyType>, json: unknown): object {
  if (!isPlainObject(json)) throw invalidValue('an object', json);
  const parseField = ([name, field]: [string, unknown]) => {
    const type = fields.get(name);
    try {
      // The user type's own `encode` refuses a field that it does not have.
      return [name, type && field !== undefined ? toWritable(type, field) : field] as const;
    } catch (error) {
      throw addErrorContext(error, `field ${quote(name)}`);
    }
  };
  return Object.fromEntries(Object.entries(json).map(parseField));
}

/** Whether a custom type stores this value, and reads it back the same. */
function isOwnValue(type: Converted, value: unknown): boolean {
  try {
    return isDeepStrictEqual(type.decode(type.encode(value)), value);
  } catch (error) {
    if (error instanceof InvalidArgumentError || error instanceof DecodeError) return false;
    throw error;
  }
}

function parseCustom(type: Converted, json: unknown): unknown {
  if (type.conversion === JSON_CONVERSION || isOwnValue(type, json)) return json;
  const value = type.decode(type.inner.encode(toWritable(type.inner, json)));
  // A value that JSON keeps never has its base's form, and taking it so would turn an amount of 7 into 0.07, say.
  if (!isJsonData(value)) return value;
  throw invalidValue('a value that the custom type reads back the same', json, 'that is none');
}

/** What to give a type's `encode`, which then checks it. */
function toWritable(type: AnyType, json: unknown): unknown {
  if (json === null) return null;
  if (type instanceof Converted) return parseCustom(type, json);
  if (type instanceof Wrapper) return toWritable(type.inner, json);
  const { shape } = type;
  if (isBytesShape(shape) || (shape.kind === 'vector' && typeof json === 'string')) return parseBytes(json);
  if (shape.kind === 'scalar') return scalarFromJson(json, shape.className);
  if (shape.kind === 'udt') return parseFields(shape.fields, json);
  return convertItems(shape, checkArray(json), toWritable);
}

/** The value as its type reads it. Throws `InvalidArgumentError` for JSON that stands for none. */
export function valueFromJson(type: AnyType, json: unknown): unknown {
  try {
    return type.decode(type.encode(toWritable(type, json)));
  } catch (error) {
    // Nothing here is stored data, so what does not decode is the caller's mistake.
    throw error instanceof DecodeError ? new InvalidArgumentError(error.message, { cause: error.cause }) : error;
  }
}
