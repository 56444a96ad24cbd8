// Looks inside types that are made of other types.

import { getChildTypes } from '../../cassandra/type-parts.js';
import { type AnyType, types } from '../../index.js';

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
  return shape.kind === 'dynamicComposite' ? [] : getChildTypes(shape);
}

export function containsUserType(type: AnyType): boolean {
  return type.notation.includes('UserType(');
}

/** The server spells a class that we do not know with or without packages and spaces. */
const normalize = ({ notation }: AnyType) => notation.replace(/org\.apache\.cassandra\.db\.marshal\.|\s/g, '');

/** The names of a user type's fields, and none for another type. */
export function listFieldNames(type: AnyType): string[] {
  const { shape } = unwrap(type);
  return shape.kind === 'udt' ? [...shape.fields.keys()] : [];
}

/** How a vector's bytes are laid out. Blobs have their sizes before them, so they cannot stand in for other elements. */
function describeVectorLayout({ shape }: AnyType): string | undefined {
  return shape.kind === 'vector' ? `${shape.length} ${unwrap(shape.of).shape.kind}` : undefined;
}

/** Whether two types are of one kind, whatever their parts are. */
export function isSameKind(wanted: AnyType, stored: AnyType): boolean {
  const [ours, theirs] = [unwrap(wanted), unwrap(stored)];
  if (['unknown', 'vector'].includes(theirs.shape.kind) && ours.notation === types.bytes.notation) return true;
  if (ours.shape.kind !== theirs.shape.kind || describeVectorLayout(ours) !== describeVectorLayout(theirs))
    return false;
  return getPartTypes(theirs).length > 0 || ours.notation === theirs.notation || normalize(ours) === normalize(theirs);
}

/** Whether bytes of the live type mean the same under ours. Either side's user type may have grown at its end. */
export function canRead(wanted: AnyType, stored: AnyType): boolean {
  if (!isSameKind(wanted, stored)) return false;
  const liveParts = getPartTypes(stored);
  if (liveParts.length === 0) return true;
  const [names, liveNames] = [listFieldNames(wanted), listFieldNames(stored)];
  return getPartTypes(wanted).every(
    (part, at) => !liveParts[at] || (names[at] === liveNames[at] && canRead(part, liveParts[at])),
  );
}
