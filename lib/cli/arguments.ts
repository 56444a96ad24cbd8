// Keys, names and values as people type them, and as `get` prints them.

import { bytesFromJson, JSON_TEXT, looksLikeHex } from '../bulk/common/json.js';
import { quote } from '../errors/wording.js';
import { type AnyType, type Condition, InvalidArgumentError, types } from '../index.js';

const HEX = /^0x((?:[\da-f]{2})*)$/i;
const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

function getBaseNotation({ shape, notation }: AnyType): string {
  return shape.kind === 'reversed' ? getBaseNotation(shape.of) : notation;
}

export function holdsBytes(type: AnyType): boolean {
  return getBaseNotation(type) === types.bytes.notation;
}

function isTextType(type: AnyType): boolean {
  return type !== JSON_TEXT && [types.utf8.notation, types.ascii.notation].includes(getBaseNotation(type));
}

/** JSON, with the numbers and booleans that it is too strict for: `+5`, `.5`, `007` and `TRUE`. */
function parseLoosely(text: string): unknown {
  if (NUMBER.test(text)) return Number.isFinite(Number(text)) ? Number(text) : undefined;
  try {
    return JSON.parse(/^(?:true|false)$/i.test(text) ? text.toLowerCase() : text);
  } catch {
    return undefined;
  }
}

/** The bytes of `0x00ff` or `{"hex":"00ff"}`, which is how tables and JSON show bytes. Under a text type these are text. */
export function findHexBytes(type: AnyType, text: string): Buffer | undefined {
  if (isTextType(type)) return undefined;
  const digits = HEX.exec(text)?.[1];
  const json = digits === undefined ? parseLoosely(text) : { hex: digits };
  return looksLikeHex(json) ? bytesFromJson(types.bytes, json) : undefined;
}

/** The time in a bound of UUIDs, where it stands for all the time UUIDs of its millisecond. */
export function findTimeBound(type: AnyType, text: string): Date | undefined {
  const isUuid = [types.uuid.notation, types.timeuuid.notation].includes(getBaseNotation(type));
  return isUuid && /^\s*\d{4}-/.test(text) ? types.timestamp.decode(parseArgument(types.timestamp, text)) : undefined;
}

/** JSON is stored as it was typed, so that its numbers keep all their digits. */
function parseDocument(text: string): Buffer {
  try {
    JSON.parse(text);
  } catch {
    throw new InvalidArgumentError('expected JSON, in which text has double quotes around it');
  }
  return types.utf8.encode(text);
}

/** The bytes that an argument stands for: text as itself, and anything else as in an export. */
export function parseArgument(type: AnyType, text: string): Buffer {
  const bytes = findHexBytes(type, text);
  if (bytes) return bytes;
  if (type === JSON_TEXT) return parseDocument(text);
  if (isTextType(type) || holdsBytes(type)) return bytesFromJson(type, text);
  try {
    return bytesFromJson(type, text.trim().replace(/^\+(?=\d)/, ''));
  } catch (error) {
    const json = parseLoosely(text.trim());
    if (json === undefined) throw error;
    return bytesFromJson(type, json);
  }
}

/** The three parts of `--where NAME=VALUE`. The name ends at the first operator. */
export function splitCondition(text: string): [name: string, operator: Condition[1], value: string] {
  const [, name, operator, value] = /^([^<>=]+)(<=|>=|[<>=])(.*)$/s.exec(text) ?? [];
  if (name !== undefined && value !== undefined) return [name, operator as Condition[1], value];
  throw new InvalidArgumentError(`--where: expected NAME=VALUE, or <, <=, > or >= in place of =, got ${quote(text)}`);
}
