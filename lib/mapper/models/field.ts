import { isDeepStrictEqual } from 'node:util';
import { addErrorContext, quote } from '../../errors/wording.js';
import { type AnyType, types } from '../../index.js';
import { acceptEncoded, Encoded } from '../../model/encoded.js';
import { type CollectionKind, containsUserType, getCollectionKind, getPartTypes, unwrap } from './type-parts.js';
import { keepUnknownFields } from './unknown-fields.js';

/** One object's values as bytes, each at its field's `index`: `null` if it is missing, `undefined` if not known. */
export type Cells = readonly (Buffer | null | undefined)[];

/** The bytes of a key's fields, or of its first fields. */
export type Key = readonly Buffer[];

export type Role = 'partition' | 'clustering' | 'static' | 'regular';

export interface FieldSettings {
  readonly model: string;
  readonly name: string;
  readonly index: number;
  readonly type: AnyType;
  readonly column: string;
  readonly role: Role;
  readonly descending: boolean;
  readonly required: boolean;
  readonly indexed: boolean;
  readonly makeDefault: (() => unknown) | undefined;
  readonly validate: ((value: unknown) => unknown) | undefined;
}

/** One field of a model. Storages see its values as bytes alone. */
export interface Field extends FieldSettings {
  /** The same bytes as the server reads them, with no custom conversion. It also takes an `Encoded`. */
  readonly plain: AnyType;
  readonly isKey: boolean;
  readonly isCounter: boolean;
  /** Set for a collection that is not frozen. */
  readonly collection: CollectionKind | undefined;
  /** Whether a value may share memory with its bytes, as a Buffer does. */
  readonly sharesMemory: boolean;
  readonly hasUserType: boolean;
  /** Whether decoding and encoding always gives the same bytes back. */
  readonly hasOneEncoding: boolean;
  /** What a missing value reads as, where that is not `null`. */
  readonly emptyValue: Buffer | undefined;
}

const EMPTY_COLLECTION = Buffer.alloc(4);
const ZERO_COUNT = Buffer.alloc(8);

/** Under these types, a value that decodes has no other encoding. */
const ONE_ENCODING = /^(?:UTF8|Ascii|Bytes|UUID|TimeUUID|Timestamp|SimpleDate|Time|Byte|Short|Int32|Long)Type$/;

function holdsBytes(type: AnyType): boolean {
  return (
    type.notation.includes(types.bytes.notation) || type.shape.kind === 'unknown' || getPartTypes(type).some(holdsBytes)
  );
}

export function createField(settings: FieldSettings): Field {
  const { type, role } = settings;
  const isCounter = type.notation === types.counter.notation;
  const emptyCollection = getCollectionKind(unwrap(type)) && EMPTY_COLLECTION;
  return {
    ...settings,
    plain: isCounter ? types.counter : acceptEncoded(types.parse(type.notation)),
    isKey: role === 'partition' || role === 'clustering',
    isCounter,
    collection: getCollectionKind(type),
    sharesMemory: holdsBytes(type),
    hasUserType: containsUserType(type),
    hasOneEncoding: ONE_ENCODING.test(type.notation),
    emptyValue: isCounter ? ZERO_COUNT : emptyCollection,
  };
}

export function describeField({ model, name }: Field): string {
  return `Model ${quote(model)}, field ${quote(name)}`;
}

export function quoteFields(fields: readonly Field[]): string {
  return fields.map(({ name }) => quote(name)).join(', ');
}

/** As `readField`, but its error names no place. */
export function decodeField(field: Field, stored: Buffer | null | undefined): unknown {
  const bytes = stored ?? field.emptyValue;
  if (bytes === undefined) return null;
  // The stored bytes are kept for a later save to compare with, so a change in place must not reach them.
  return field.type.read(field.sharesMemory ? Buffer.from(bytes) : bytes, 0, bytes.length);
}

export function readField(field: Field, stored: Buffer | null | undefined): unknown {
  try {
    return decodeField(field, stored);
  } catch (error) {
    throw addErrorContext(error, describeField(field));
  }
}

/**
 * Other bytes may read as the same value: a missing collection and an empty one, JSON with spaces, or a user type with
 * fields that the model lacks.
 */
export function isSameValue(field: Field, stored: Buffer | null, bytes: Buffer | null): boolean {
  if (stored === bytes || (stored && bytes?.equals(stored))) return true;
  try {
    const value = decodeField(field, stored);
    if (value === null || bytes === null) return value === bytes;
    const again = field.type.encode(value);
    if (!field.hasUserType || stored === null) return again.equals(bytes);
    const [before, now] = [again, bytes].map((each) =>
      keepUnknownFields(field.type, stored, padUserTypes(field, each)),
    );
    return before !== undefined && now !== undefined && before.equals(now);
  } catch {
    // A stored value that cannot be read, or written again, differs from any that can.
    return false;
  }
}

/**
 * Whether `value` is what the stored bytes read as. It serves values that cannot be encoded, such as a custom type's
 * stand-in for a code that it does not know.
 */
export function isStoredValue(field: Field, stored: Buffer, value: unknown): boolean {
  try {
    return isDeepStrictEqual(decodeField(field, stored), value);
  } catch {
    return false;
  }
}

/** The bytes as they get stored: fields that were left off the end of a user type are written as null. */
export function padUserTypes({ hasUserType, plain }: Field, bytes: Buffer): Buffer {
  return hasUserType ? plain.encode(plain.decode(bytes)) : bytes;
}

/** A value that the client's own calls take, and that they turn into exactly these bytes. */
export function toPlainValue({ plain, hasOneEncoding }: Field, bytes: Buffer): unknown {
  try {
    const value = plain.decode(bytes);
    if (value !== null && (hasOneEncoding || plain.encode(value).equals(bytes))) return value;
  } catch {
    // The server stores values that JavaScript cannot hold. As keys they must still be paged past, and deleted.
  }
  return new Encoded(bytes);
}

/** The values of the first fields, from their bytes. */
export function toPlainValues(fields: readonly Field[], bytes: readonly Buffer[]): unknown[] {
  return bytes.map((each, index) => toPlainValue(fields[index]!, each));
}
