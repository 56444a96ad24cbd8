// `--assume`: types for the keys, names and values that a schema calls bytes.

import { type Command, InvalidArgumentError as BadFlag } from 'commander';
import { getCellNameType, isSuper, type OpenFamily, redefine } from '../bulk/common/family.js';
import { JSON_TEXT } from '../bulk/common/json.js';
import { quote } from '../errors/wording.js';
import { type AnyType, DecodeError, type Described, InvalidArgumentError, types } from '../index.js';

const PARTS = ['key', 'super', 'name', 'value'] as const;
type Part = (typeof PARTS)[number];

/** `name` is that of the columns that hold values, and `super` that of a super column. */
export type Assumptions = { readonly [Name in Part]?: AnyType };

const SCALARS = [
  ...(['bytes', 'ascii', 'utf8', 'boolean', 'tinyint', 'smallint', 'int', 'long', 'varint', 'float'] as const),
  ...(['double', 'decimal', 'timestamp', 'date', 'time', 'uuid', 'timeuuid', 'lexicalUuid', 'inet'] as const),
];

/** The server's notation for our names of types, and for those of CQL and cassandra-cli. */
const NOTATIONS = new Map([
  ...SCALARS.map((name) => [name.toLowerCase(), types[name].notation] as const),
  ...Object.entries({ text: 'UTF8Type', varchar: 'UTF8Type', bigint: 'LongType', blob: 'BytesType' }),
  ...Object.entries({ integer: 'IntegerType', composite: 'CompositeType' }),
]);

function isUsable({ shape, notation }: AnyType): boolean {
  if ('parts' in shape) return shape.parts.every(isUsable);
  return shape.kind !== 'unknown' && notation !== types.counter.notation;
}

function parseType(part: Part, text: string): AnyType {
  if (text.toLowerCase() === 'json') {
    if (part === 'value') return JSON_TEXT;
    throw new BadFlag(`Only a value can be json, since its spacing is not shown. Give ${part}=utf8.`);
  }
  try {
    const type = types.parse(text.replace(/[\w.]+/g, (word) => NOTATIONS.get(word.toLowerCase()) ?? word));
    // A name may leave out a composite's last parts, but a key may not.
    if (isUsable(type))
      return part === 'key' && type.shape.kind === 'composite' ? types.composite(...type.shape.parts) : type;
  } catch (error) {
    if (!(error instanceof InvalidArgumentError)) throw error;
  }
  throw new BadFlag(`${quote(text)} is no type. Expected ${SCALARS.join(', ')}, json or composite(TYPE,…).`);
}

/** A repeated flag adds parts. */
export function parseAssumptions(text: string, earlier: Assumptions = {}): Assumptions {
  const assumptions = { ...earlier };
  for (const pair of text.split(/,(?=\s*\w+\s*=(?!>))/)) {
    const [, word = '', typeText = ''] = /^\s*(\w+)\s*=(.*)$/s.exec(pair) ?? [];
    const part = PARTS.find((each) => each === word.toLowerCase());
    if (!part) throw new BadFlag('Expected key=TYPE, name=TYPE, value=TYPE or super=TYPE, with commas between them.');
    if (assumptions[part]) throw new BadFlag(`The type of ${part} is given twice.`);
    assumptions[part] = parseType(part, typeText.trim());
  }
  return assumptions;
}

export function addAssumeFlag(command: Command): Command {
  const help = 'types for what the schema calls bytes, as in key=long,name=utf8,value=json';
  return command.option('--assume <types>', help, parseAssumptions);
}

/** Whether a type may stand in for the one that the schema has. */
function canAssume(assumed: AnyType, stored: AnyType): boolean {
  return stored.notation === types.bytes.notation || (assumed === JSON_TEXT && stored.notation === assumed.notation);
}

/** The assumed type where it may stand in, and otherwise the stored one. */
export function chooseType(assumed: AnyType | undefined, stored: AnyType): AnyType {
  return assumed && canAssume(assumed, stored) ? assumed : stored;
}

/** The family with the assumed types in its `typed`. Where the schema has a type of its own, that stays, with a warning. */
export function applyAssumptions(
  family: OpenFamily,
  assumptions: Assumptions | undefined,
  warn: (warning: string) => void,
): OpenFamily {
  if (assumptions === undefined) return family;
  const { live } = family;
  const choose = (part: Part, stored: AnyType) => chooseType(assumptions[part], stored);
  const storedNames = getCellNameType(live);
  const stored = {
    key: [live.types.key],
    super: isSuper(live) ? [live.types.name] : [],
    name: [storedNames],
    value: [live.types.value, ...live.columns.map(([, type]) => type)],
  };
  for (const part of PARTS) {
    const assumed = assumptions[part];
    if (!assumed || stored[part].some((type) => canAssume(assumed, type) || type.notation === assumed.notation))
      continue;
    const reason = stored[part][0] ? `gives it the type ${stored[part][0].notation}` : 'has no super columns';
    warn(`--assume ${part} has no effect: ${quote(family.name)} ${reason}`);
  }

  const names = choose('name', storedNames);
  /** A declared name under the assumed type, or nothing if that type cannot express it. */
  const rename = (name: unknown): unknown[] => {
    const bytes = storedNames.encode(name);
    try {
      return names.encode(names.decode(bytes)).equals(bytes) ? [names.decode(bytes)] : [];
    } catch (error) {
      if (error instanceof DecodeError) return [];
      throw error;
    }
  };
  const typed: Described = redefine(live, {
    types: {
      key: choose('key', live.types.key),
      ...(isSuper(live) ? { name: choose('super', live.types.name), subName: names } : { name: names }),
      value: choose('value', live.types.value),
    },
    columns: live.columns.flatMap(([name, type]) => rename(name).map((each) => [each, choose('value', type)] as const)),
    indexes: live.indexes.flatMap(rename),
  });
  return { ...family, typed };
}
