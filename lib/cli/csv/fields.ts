// Stored bytes as a field of CSV and back, without loss.

import { bytesFromJson, bytesToJson, escapeControls, JSON_TEXT, looksLikeHex } from '../../bulk/common/json.js';
import { quote } from '../../errors/wording.js';
import { type AnyType, InvalidArgumentError, types } from '../../index.js';
import type { Spelling } from './flags.js';
import { normalizeNumber, parseFloatingPoint, parseWholeNumber } from './numbers.js';
import { createMomentParser, parseDate, parseTimeOfDay } from './times.js';

/** A spreadsheet shows a field that begins with this as text. */
const ESCAPE = "'";
/** What a spreadsheet may run as a formula. */
const FORMULA = /^\s*[=+\-@＝＋－＠]/;
/** Text that gets an escape before it: a formula, nothing but spaces, or what would read as escaped itself. */
const NEEDS_ESCAPE = /^'*(?:\s*(?:[=+\-@＝＋－＠]|$)|[\t\r])|^'+0x[\da-f]*$/i;
const HEX = /^0x[\da-f]*$/i;
const NEGATIVE_NUMBER = /^-\d[\d.]*(?:e[+-]?\d+)?$/i;
/** What a terminal would act on. */
const CONTROL = /[^\P{Cc}\t\n\r]|\r(?!\n)/u;

const TEXT_CLASSES = new Set(['UTF8Type', 'AsciiType', 'BytesType']);
const BOOLEANS = new Map([
  ...'true t yes y on 1 wahr vrai verdadero'.split(' ').map((word) => [word, true] as const),
  ...'false f no n off 0 falsch faux falso'.split(' ').map((word) => [word, false] as const),
]);

/** The class of a type that has no parts. */
function getClassName({ shape }: AnyType): string | undefined {
  if (shape.kind === 'reversed' || shape.kind === 'frozen') return getClassName(shape.of);
  if (shape.kind === 'unknown') return 'BytesType';
  return shape.kind === 'scalar' ? shape.className : undefined;
}

export const holdsText = (type: AnyType): boolean => TEXT_CLASSES.has(getClassName(type) ?? '');

const isHex = (text: string) => HEX.test(text) && text.length % 2 === 0;

/** The form in which any bytes can be written, whatever their type. */
export const formatRaw = (bytes: Buffer): string => `${ESCAPE}0x${bytes.toString('hex')}`;

/** A field of the input that may be written again: it means the same, and is no formula. */
export function defuse(field: string): string {
  return FORMULA.test(field) && !NEGATIVE_NUMBER.test(field) ? ESCAPE + field : field;
}

export function formatField(type: AnyType, bytes: Buffer): string {
  if (bytes.length === 0) return ESCAPE;
  const className = getClassName(type);
  if (type === JSON_TEXT && looksLikeHex(bytesToJson(type, bytes))) return formatRaw(bytes);
  const json = bytesToJson(className ? types.parse(className) : type, bytes);
  if (Array.isArray(json)) return escapeControls(JSON.stringify(json));
  const text = typeof json === 'object' ? undefined : String(json);
  if (text === undefined || CONTROL.test(text) || (className === 'BytesType' && isHex(text)))
    return className === 'BytesType' ? `0x${bytes.toString('hex')}` : formatRaw(bytes);
  if (!holdsText(type)) return defuse(text);
  return NEEDS_ESCAPE.test(text) ? ESCAPE + text : text;
}

function parseBoolean(text: string): boolean {
  const value = BOOLEANS.get(text.toLowerCase());
  if (value !== undefined) return value;
  throw new InvalidArgumentError(`${quote(text)} is neither true nor false`);
}

function parseJson(text: string, advice: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new InvalidArgumentError(`${quote(text)} is no JSON; ${advice}`);
  }
}

/** Gives a field's bytes, or `undefined` if it holds no value. */
export type FieldParser = (field: string) => Buffer | undefined;

/** Reads the fields of one file. */
export class FieldParsers {
  readonly #spelling: Spelling;
  readonly #onWarning: ((warning: string) => void) | undefined;
  readonly #isPointUsual: boolean;
  readonly #parsers = new Map<AnyType, FieldParser>();

  /** Where the comma is the decimal mark, spreadsheets put something else between the fields. */
  constructor(spelling: Spelling, delimiter: string, onWarning?: (warning: string) => void) {
    this.#spelling = spelling;
    this.#onWarning = onWarning;
    this.#isPointUsual = delimiter === ',';
  }

  get(type: AnyType): FieldParser {
    const parser = this.#parsers.get(type) ?? this.#create(type);
    this.#parsers.set(type, parser);
    return parser;
  }

  #create(type: AnyType): FieldParser {
    const className = getClassName(type);
    const isText = holdsText(type);
    const plain = className ? types.parse(className) : type;
    const parse = className ? this.#chooseReading(className) : undefined;
    return (field) => {
      let text = isText ? field : field.trim();
      if (text === '') return undefined;
      if (text.startsWith(ESCAPE)) {
        const rest = text.slice(1);
        if (rest === '' || isHex(rest)) return Buffer.from(rest.slice(2), 'hex');
        if (!isText) text = rest.trim();
        else if (NEEDS_ESCAPE.test(rest)) text = rest;
      }
      if (type === JSON_TEXT) parseJson(text, 'text has double quotes around it');
      return parse
        ? plain.encode(parse(text))
        : bytesFromJson(type, parseJson(text, 'a value with parts is written as ["eu",1]'));
    };
  }

  /** Returns a function that turns text into what the class's `encode` takes, which then checks it. */
  #chooseReading(className: string): (text: string) => unknown {
    const spelling = this.#spelling;
    switch (className) {
      case 'BytesType':
        return (text) => (isHex(text) ? Buffer.from(text.slice(2), 'hex') : Buffer.from(text));
      case 'ByteType':
      case 'ShortType':
      case 'Int32Type':
        return (text) => Number(parseWholeNumber(text, spelling));
      case 'LongType':
      case 'IntegerType':
      case 'CounterColumnType':
        return (text) => parseWholeNumber(text, spelling);
      case 'FloatType':
      case 'DoubleType':
        return (text) => parseFloatingPoint(text, spelling, this.#isPointUsual);
      case 'DecimalType':
        return (text) => normalizeNumber(text, spelling, this.#isPointUsual);
      case 'BooleanType':
        return parseBoolean;
      case 'TimestampType':
      case 'DateType':
        return createMomentParser(spelling, this.#onWarning);
      case 'SimpleDateType':
        return (text) => parseDate(text, spelling);
      case 'TimeType':
        return parseTimeOfDay;
      default:
        return (text) => text;
    }
  }
}
