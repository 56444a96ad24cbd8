import { type AnyType, DecodeError, InvalidArgumentError, types } from '../../index.js';
import { quote } from '../../errors/wording.js';

export type Role = 'partition' | 'clustering' | 'static' | 'regular';
export type CollectionKind = 'list' | 'set' | 'map';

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
  /** The same bytes as the server reads them, with no custom conversion. */
  readonly plain: AnyType;
  readonly isKey: boolean;
  readonly isCounter: boolean;
  /** Set for a collection that is not frozen. */
  readonly collection: CollectionKind | undefined;
  /** Whether a value may share memory with its bytes, as a Buffer does. */
  readonly aliases: boolean;
  /** What a missing value reads as, where that is not `null`. */
  readonly blank: Buffer | undefined;
}

const EMPTY_COLLECTION = Buffer.alloc(4);
const ZERO_COUNT = Buffer.alloc(8);

/** The type without the wrappers that change none of its bytes. */
export function unwrapped(type: AnyType): AnyType {
  const { shape } = type;
  return shape.kind === 'frozen' || shape.kind === 'reversed' ? unwrapped(shape.of) : type;
}

export function collectionKindOf({ shape: { kind } }: AnyType): CollectionKind | undefined {
  return kind === 'list' || kind === 'set' || kind === 'map' ? kind : undefined;
}

/** The types directly inside a container. */
export function partsOf(type: AnyType): readonly AnyType[] {
  const { shape } = unwrapped(type);
  if ('of' in shape) return [shape.of];
  if ('parts' in shape) return shape.parts;
  if (shape.kind === 'map') return [shape.key, shape.value];
  return shape.kind === 'udt' ? [...shape.fields.values()] : [];
}

function holdsBytes(type: AnyType): boolean {
  return (
    type.notation.includes(types.bytes.notation) || type.shape.kind === 'unknown' || partsOf(type).some(holdsBytes)
  );
}

export function fieldOf(settings: FieldSettings): Field {
  const { type, role } = settings;
  const isCounter = type.notation === types.counter.notation;
  const emptyCollection = collectionKindOf(unwrapped(type)) && EMPTY_COLLECTION;
  return {
    ...settings,
    plain: isCounter ? types.counter : types.parse(type.notation),
    isKey: role === 'partition' || role === 'clustering',
    isCounter,
    collection: collectionKindOf(type),
    aliases: holdsBytes(type),
    blank: isCounter ? ZERO_COUNT : emptyCollection,
  };
}

export function placeOf({ model, name }: Field): string {
  return `Model ${quote(model)}, field ${quote(name)}`;
}

/** A type's error, with the place where it happened. */
export function located(error: unknown, place: string): unknown {
  const Class = [DecodeError, InvalidArgumentError].find((each) => error instanceof each);
  return Class ? new Class(`${place}: ${(error as Error).message}`, { cause: (error as Error).cause }) : error;
}

export function namesOf(fields: readonly Field[]): string {
  return fields.map(({ name }) => quote(name)).join(', ');
}

export function readField(field: Field, stored: Buffer | null | undefined): unknown {
  const bytes = stored ?? field.blank;
  if (bytes === undefined) return null;
  try {
    // The stored bytes are kept for a later save to compare with, so a change in place must not reach them.
    return field.type.read(field.aliases ? Buffer.from(bytes) : bytes, 0, bytes.length);
  } catch (error) {
    throw located(error, placeOf(field));
  }
}

/** Other bytes may read as the same value: a missing collection and an empty one, or JSON with spaces. */
export function readsAs(field: Field, stored: Buffer | null, bytes: Buffer | null): boolean {
  if (stored === bytes || (stored && bytes?.equals(stored))) return true;
  const value = readField(field, stored);
  if (value === null || bytes === null) return value === bytes;
  try {
    return field.type.encode(value).equals(bytes);
  } catch {
    // A stored value that could not be written again differs from any that can.
    return false;
  }
}

/** Bytes as a value that the client's own calls take. */
export function plainValue(field: Field, bytes: Buffer): unknown {
  return field.plain.decode(bytes);
}

/** The values of the first fields, from their bytes. */
export function plainValues(fields: readonly Field[], bytes: readonly Buffer[]): unknown[] {
  return bytes.map((each, index) => plainValue(fields[index]!, each));
}
