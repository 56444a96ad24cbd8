import { InvalidArgumentError } from '../errors/index.js';
import { suggestName } from '../errors/suggestions.js';
import { addErrorContext, describeKind, quote, wrongArgument } from '../errors/wording.js';
import { types } from '../types/index.js';

/** The greatest count that the server takes, and the longest delay that a timer does. */
export const MAX_INT32 = 2 ** 31 - 1;

/** Twenty years in seconds, the server's limit. */
export const MAX_TTL = 630_720_000;

/** An object of options whose values nobody has checked yet. */
export type Unchecked = Readonly<Record<string, unknown>>;

const NO_OPTIONS: Unchecked = Object.freeze({});

export function joinOptionNames(...names: (string | ReadonlySet<string>)[]): ReadonlySet<string> {
  return new Set(names.flatMap((each) => (typeof each === 'string' ? [each] : [...each])));
}

// The names that several layers accept.
export const CALL_OPTIONS = joinOptionNames('timeout', 'signal', 'onTrace');
export const TIMESTAMP_OPTIONS = joinOptionNames('timestamp');
export const COLUMN_OPTIONS = joinOptionNames(TIMESTAMP_OPTIONS, 'ttl');
export const BOUND_FIELDS = joinOptionNames('start', 'startAfter', 'finish', 'finishBefore');
export const SLICE_FIELDS = joinOptionNames(BOUND_FIELDS, 'reversed', 'count');
export const PREDICATE_FIELDS = joinOptionNames(SLICE_FIELDS, 'names');

/** An object that holds its contents as properties. A promise or a stream has none, and would pass for an empty one. */
export function isRecord(value: unknown): value is Unchecked {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return false;
  if (Symbol.iterator in value || Symbol.asyncIterator in value) return false;
  return (
    Object.getPrototypeOf(value) === Object.prototype || Object.prototype.toString.call(value) === '[object Object]'
  );
}

/** Suggests one name where a typing mistake explains the unknown one, and otherwise lists them all. */
export function adviseOnName(name: string, known: Iterable<string>): string {
  const names = [...known];
  const meant = suggestName(name, names);
  return meant === undefined ? `it takes ${names.join(', ') || 'none'}` : `did you mean ${quote(meant)}?`;
}

/** Refuses anything but `undefined` or an object whose properties are all known. */
export function checkOptions(options: unknown, known: ReadonlySet<string>, what = 'options'): Unchecked {
  if (options === undefined) return NO_OPTIONS;
  if (!isRecord(options)) throw wrongArgument(what, 'an object', options);
  for (const name in options) {
    if (known.has(name)) continue;
    throw new InvalidArgumentError(`Unknown option ${quote(name)} in ${what}; ${adviseOnName(name, known)}`);
  }
  return options;
}

/** The named properties that an object has. It checks nothing, so it cannot throw. */
export function pickOptions(options: unknown, names: ReadonlySet<string>): Unchecked {
  const picked: Record<string, unknown> = {};
  if (isRecord(options)) {
    for (const name in options) if (names.has(name)) picked[name] = options[name];
  }
  return picked;
}

function createNumberError(what: string, expected: string, value: unknown): InvalidArgumentError {
  const given = typeof value === 'number' ? String(value) : describeKind(value);
  return new InvalidArgumentError(`${what}: expected ${expected}, got ${given}`);
}

export function optionalInteger(value: unknown, what: string, min: number, max = MAX_INT32): number | undefined {
  if (value === undefined) return undefined;
  if (typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max) return value;
  throw createNumberError(what, `a whole number from ${min} to ${max}`, value);
}

export function optionalNumber(value: unknown, what: string, min: number, max: number): number | undefined {
  if (value === undefined || (typeof value === 'number' && value >= min && value <= max)) return value;
  throw createNumberError(what, `a number from ${min} to ${max}`, value);
}

export function optionalMilliseconds(value: unknown, what: string): number | undefined {
  if (value === undefined || (typeof value === 'number' && value > 0 && value <= MAX_INT32)) return value;
  throw createNumberError(what, `milliseconds above 0 and up to ${MAX_INT32}`, value);
}

export function checkOneOf<const Word extends string>(value: unknown, what: string, words: readonly Word[]): Word {
  if (words.includes(value as Word)) return value as Word;
  const given = typeof value === 'string' ? quote(value) : describeKind(value);
  throw new InvalidArgumentError(`${what}: expected one of ${words.join(', ')}, got ${given}`);
}

export function optionalBoolean(value: unknown, what: string): boolean | undefined {
  if (value === undefined || typeof value === 'boolean') return value;
  throw wrongArgument(what, 'true or false', value);
}

export function optionalString(value: unknown, what: string): string | undefined {
  if (value === undefined || typeof value === 'string') return value;
  throw wrongArgument(what, 'a string', value);
}

export function optionalFunction(value: unknown, what: string): ((...args: unknown[]) => unknown) | undefined {
  if (value === undefined || typeof value === 'function') return value as (...args: unknown[]) => unknown;
  throw wrongArgument(what, 'a function', value);
}

export function optionalSignal(value: unknown): AbortSignal | undefined {
  if (value === undefined || value instanceof AbortSignal) return value;
  throw wrongArgument('signal', 'an AbortSignal', value);
}

/** Whether a value is a collection. Text and bytes can be iterated too, but as a list they are a mistake. */
function isList(value: unknown): value is Iterable<unknown> {
  return typeof value === 'object' && value !== null && Symbol.iterator in value && !(value instanceof Uint8Array);
}

/** The items of an array or other collection. */
export function checkList(value: unknown, what: string): readonly unknown[] {
  if (Array.isArray(value)) return value;
  if (isList(value)) return [...value];
  throw wrongArgument(what, 'an array', value);
}

/** The entries of an object, a `Map` or a list of pairs. */
export function checkPairs(value: unknown, what: string, maxLength = 2): readonly (readonly unknown[])[] {
  if (isRecord(value)) return Object.entries(value);
  if (!Array.isArray(value) && !isList(value))
    throw wrongArgument(what, 'an object, a Map or an array of pairs', value);
  const pairs = checkList(value, what);
  for (const pair of pairs) {
    if (!Array.isArray(pair) || pair.length < 2 || pair.length > maxLength) throw wrongArgument(what, 'pairs', pair);
  }
  return pairs as readonly (readonly unknown[])[];
}

/** As `checkPairs`, but an object's `undefined` properties are skipped. */
export function checkDefinedPairs(value: unknown, what: string, maxLength = 2): readonly (readonly unknown[])[] {
  const pairs = checkPairs(value, what, maxLength);
  return isRecord(value) ? pairs.filter((pair) => pair[1] !== undefined) : pairs;
}

/** Drops `undefined` properties, so that spreading the result leaves defaults standing. */
export function omitUndefined<Given extends object>(given: Given): { [Name in keyof Given]?: Given[Name] & {} } {
  return Object.fromEntries(Object.entries(given).filter((entry) => entry[1] !== undefined)) as never;
}

export const isSchemaName = (name: string): boolean => /^\w{1,48}$/.test(name);

/** Keyspaces, families and indexes become directory names, so the server allows little in them. */
export function checkSchemaName(name: unknown, what: string): string {
  if (typeof name === 'string' && isSchemaName(name)) return name;
  const given = typeof name === 'string' ? quote(name) : describeKind(name);
  throw new InvalidArgumentError(`${what}: expected a name of 1 to 48 letters, digits and underscores, got ${given}`);
}

/** How cells are written. A column's own settings come before its step's, and those before the batch's. */
export interface WriteAttributes {
  readonly ttl: number | undefined;
  readonly timestamp: bigint | undefined;
}

export const NO_ATTRIBUTES: WriteAttributes = { ttl: undefined, timestamp: undefined };

function checkTimestamp(value: unknown): bigint {
  let timestamp: bigint;
  try {
    timestamp = types.long.decode(types.long.encode(value as bigint));
  } catch (error) {
    throw addErrorContext(error, 'timestamp, in microseconds');
  }
  if (timestamp !== -(2n ** 63n)) return timestamp;
  throw new InvalidArgumentError('timestamp: the server silently drops a write at -2^63');
}

/** Checks the `ttl` and `timestamp` among some options. One that is left out is taken from `defaults`. */
export function pickAttributes({ ttl, timestamp }: Unchecked, defaults = NO_ATTRIBUTES): WriteAttributes {
  if (ttl === undefined && timestamp === undefined) return defaults;
  return {
    ttl: optionalInteger(ttl, 'ttl, in seconds', 0, MAX_TTL) ?? defaults.ttl,
    timestamp: timestamp === undefined ? defaults.timestamp : checkTimestamp(timestamp),
  };
}
