// Looks inside types that are made of other types.

import type { AnyType } from '../../index.js';

export type CollectionKind = 'list' | 'set' | 'map';

/** The type without the wrappers that change none of its bytes. */
export function unwrap(type: AnyType): AnyType {
  const { shape } = type;
  return shape.kind === 'frozen' || shape.kind === 'reversed' ? unwrap(shape.of) : type;
}

export function getCollectionKind({ shape: { kind } }: AnyType): CollectionKind | undefined {
  return kind === 'list' || kind === 'set' || kind === 'map' ? kind : undefined;
}

/** The types directly inside a container. */
export function getPartTypes(type: AnyType): readonly AnyType[] {
  const { shape } = unwrap(type);
  if ('of' in shape) return [shape.of];
  if ('parts' in shape) return shape.parts;
  if (shape.kind === 'map') return [shape.key, shape.value];
  return shape.kind === 'udt' ? [...shape.fields.values()] : [];
}

export function containsUserType(type: AnyType): boolean {
  return type.notation.includes('UserType(');
}
