import { wrongArgument } from '../errors/wording.js';
import type { FamilySettings } from './layout.js';
import {
  checkOptions,
  omitUndefined,
  isRecord,
  MAX_TTL,
  optionalInteger,
  optionalNumber,
  optionalString,
  type Unchecked,
} from '../calls/options.js';

type Checks = { [Name in keyof FamilySettings]-?: (value: unknown, what: string) => FamilySettings[Name] };

const checkChance = (value: unknown, what: string) => optionalNumber(value, what, 0, 1);
const createIntegerCheck = (min: number, max?: number) => (value: unknown, what: string) =>
  optionalInteger(value, what, min, max);

function checkClassName(value: unknown, what: string): string {
  if (typeof value === 'string' && value !== '') return value;
  throw wrongArgument(`${what}.class`, 'a class name', value);
}

function checkCaching(value: unknown, what: string): FamilySettings['caching'] {
  const { keys, rows } = checkOptions(value, new Set(['keys', 'rows']), what);
  if (keys !== 'all' && keys !== 'none') throw wrongArgument(`${what}.keys`, "'all' or 'none'", keys);
  if (rows === 'all' || rows === 'none') return { keys, rows };
  return { keys, rows: optionalInteger(rows, `${what}.rows`, 1) ?? 'none' };
}

function checkCompaction(value: unknown, what: string): FamilySettings['compaction'] {
  const { class: name, options } = checkOptions(value, new Set(['class', 'options']), what);
  if (options === undefined) return { class: checkClassName(name, what) };
  if (!isRecord(options) || Object.values(options).some((option) => typeof option !== 'string')) {
    throw wrongArgument(`${what}.options`, 'an object of strings', options);
  }
  return { class: checkClassName(name, what), options: { ...(options as Record<string, string>) } };
}

function checkCompression(value: unknown, what: string): FamilySettings['compression'] {
  if (value === false) return false;
  const given = checkOptions(value, new Set(['class', 'chunkLengthKb']), what);
  const chunkLengthKb = optionalInteger(given.chunkLengthKb, `${what}.chunkLengthKb`, 1);
  return { class: checkClassName(given.class, what), ...omitUndefined({ chunkLengthKb }) };
}

const CHECKS: Checks = {
  comment: optionalString,
  defaultTtl: createIntegerCheck(0, MAX_TTL),
  gcGraceSeconds: createIntegerCheck(0),
  bloomFilterFpChance: checkChance,
  readRepairChance: checkChance,
  localReadRepairChance: checkChance,
  speculativeRetry: optionalString,
  memtableFlushPeriodMs: createIntegerCheck(0),
  minIndexInterval: createIntegerCheck(1),
  maxIndexInterval: createIntegerCheck(1),
  caching: checkCaching,
  compaction: checkCompaction,
  compression: checkCompression,
};

export const FAMILY_SETTING_NAMES: ReadonlySet<string> = new Set(Object.keys(CHECKS));

/** The family settings among some options, checked. */
export function checkFamilySettings(options: Unchecked): FamilySettings {
  const given = Object.entries(CHECKS).filter(([name]) => options[name] !== undefined);
  return Object.fromEntries(given.map(([name, check]) => [name, check(options[name], name)]));
}
