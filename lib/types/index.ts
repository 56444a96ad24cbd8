import { toCodec } from './codec.js';
import { parseCodec } from './parse.js';
import type { AnyType } from './type.js';

export { type Types, types } from './all-types.js';
export { isType } from './codec.js';
export { Decimal } from './decimal.js';
export { Duration } from './duration.js';
export type * from './inference.js';
export { LocalDate, LocalTime } from './local-date-time.js';
export { qualifiedNotation } from './notation.js';
export type { IntegerInput } from './numbers.js';
export { parseCqlType, type UdtLookup } from './parse-cql.js';
export { timeUuid } from './time-uuid.js';
export type * from './type.js';

/** Reads the server's notation, as `types.parse` does. */
export const parseType: (text: string) => AnyType = parseCodec;

/** The same codec in ascending order. Reversed parts of a composite stay as they are. */
export function withoutReversal(type: AnyType): AnyType {
  return toCodec(type, 'withoutReversal').ascending();
}

/** The type as a row key: a composite that took prefixes no longer writes them. Other types stay as they are. */
export function toRowKeyType(type: AnyType): AnyType {
  return toCodec(type, 'toRowKeyType').whole();
}

/** Throws `DecodeError` for bytes that the server would refuse under a type that `parseType` gave. */
export function validateBytes(type: AnyType, bytes: Buffer): void {
  toCodec(type, 'validateBytes').validate(bytes, 0, bytes.length);
}

/** Whether the server would take these bytes under such a type. */
export function isValid(type: AnyType, bytes: Buffer): boolean {
  try {
    validateBytes(type, bytes);
    return true;
  } catch {
    return false;
  }
}
