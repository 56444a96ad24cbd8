import type { ErrorDetails } from './base.js';
import { DecodeError } from './other.js';
import { suggestName } from './suggestions.js';
import { InvalidArgumentError, UnknownFamilyError, UnknownKeyspaceError } from './validation.js';

const MAX_QUOTED_LENGTH = 80;

/** Says what kind of value came, without showing it: users' values stay out of errors and logs. */
export function describeKind(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (Array.isArray(value)) return `an array of ${value.length}`;
  if (value instanceof Uint8Array) return `${value.length} ${value.length === 1 ? 'byte' : 'bytes'}`;
  if (value === '') return 'an empty string';
  if (typeof value !== 'object') return `a ${typeof value}`;
  if (Symbol.asyncIterator in value) return 'an async iterable';
  const className: unknown = (Object.getPrototypeOf(value) as object | null)?.constructor?.name;
  if (typeof className !== 'string' || className === '' || className === 'Object') return 'an object';
  return `${/^[AEIO]/.test(className) ? 'an' : 'a'} ${className}`;
}

/** Quotes a name for a message: cut short, and with no control character left to reach a terminal. */
export function quote(text: string): string {
  const shown = text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text;
  return JSON.stringify(shown).replace(
    /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu,
    (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`,
  );
}

/** The error for an argument of the wrong kind. */
export function wrongArgument(what: string, expected: string, given: unknown): InvalidArgumentError {
  const hint = given instanceof Promise ? '; is an await missing?' : '';
  return new InvalidArgumentError(`${what}: expected ${expected}, got ${describeKind(given)}${hint}`);
}

/** CQL folds unquoted names to lower case, so the name that was typed in cqlsh is often not the stored one. */
const CASE_HINT = '(names are case-sensitive)';

/** Ends a message about an unknown name with the known one that it resembles. It is empty if there is none. */
export function didYouMean(name: string, known: Iterable<string>): string {
  const meant = suggestName(name, known);
  return meant === undefined ? '' : `; did you mean ${quote(meant)}?`;
}

export function unknownKeyspace(
  name: string,
  details?: ErrorDetails,
  known: Iterable<string> = [],
): UnknownKeyspaceError {
  return new UnknownKeyspaceError(
    `Keyspace ${quote(name)} does not exist ${CASE_HINT}${didYouMean(name, known)}`,
    details,
  );
}

export function unknownFamily(keyspace: string, name: string, known: Iterable<string> = []): UnknownFamilyError {
  const problem = `Keyspace ${quote(keyspace)} has no column family ${quote(name)} ${CASE_HINT}`;
  return new UnknownFamilyError(problem + didYouMean(name, known));
}

/** Tells the operator of something that fails no call. Node prints it, and gives it to `process.on('warning')`. */
export function warnProcess(
  code: 'SCHEMA_DIFFERS' | 'INDEX_BUILDING' | 'MIRROR_FAILED' | 'SYNC_FLAG_LEFT',
  message: string,
): void {
  process.emitWarning(message, { type: 'TeledamusWarning', code: `TELEDAMUS_${code}` });
}

/** Prefixes a codec's error with where it happened, such as the family and column. Other errors pass unchanged. */
export function addErrorContext(error: unknown, where: string): unknown {
  if (!(error instanceof InvalidArgumentError || error instanceof DecodeError)) return error;
  const Class = error instanceof DecodeError ? DecodeError : InvalidArgumentError;
  return new Class(`${where}: ${error.message}`, { cause: error.cause });
}
