// Looks inside types that are made of others, and inside the bytes of a composite.

import type { AnyType, Shape } from '../types/type.js';

/** The types that one is directly made of. */
export function getChildTypes(shape: Shape): readonly AnyType[] {
  if ('of' in shape) return [shape.of];
  if ('parts' in shape) return shape.parts;
  if (shape.kind === 'map') return [shape.key, shape.value];
  if (shape.kind === 'udt') return [...shape.fields.values()];
  return shape.kind === 'dynamicComposite' ? [...shape.aliases.values()] : [];
}

/** The shapes of some types and of all that they are made of. */
export function listShapes(...some: readonly (AnyType | undefined)[]): Shape[] {
  return some.flatMap((type) => (type ? [type.shape, ...listShapes(...getChildTypes(type.shape))] : []));
}

/** The types of a composite's parts. Any other type is its own one part. */
export function listPartTypes(type: AnyType): readonly AnyType[] {
  return type.shape.kind === 'composite' ? type.shape.parts : [type];
}

/**
 * Returns views of a composite's parts, or `undefined` for bytes of another form. Each part is a 16-bit length, that
 * many bytes and an end-of-component byte, which must be 0 in all but the last.
 */
export function splitComposite(bytes: Buffer): Buffer[] | undefined {
  const parts: Buffer[] = [];
  for (let at = 0; at < bytes.length; ) {
    const end = at + 2 + ((bytes[at]! << 8) | (bytes[at + 1] ?? 0));
    if (end >= bytes.length || (at > 0 && bytes[at - 1] !== 0)) return undefined;
    parts.push(bytes.subarray(at + 2, end));
    at = end + 1;
  }
  return parts;
}

/** Joins the parts before the first null. */
export function joinComposite(parts: readonly (Buffer | null)[]): Buffer {
  let size = 0;
  for (const part of parts) size += part === null ? 0 : part.length + 3;
  const bytes = Buffer.allocUnsafe(size);
  let at = 0;
  for (const part of parts) {
    if (part === null) break;
    at = bytes.writeUInt16BE(part.length, at);
    at = bytes.writeUInt8(0, at + part.copy(bytes, at));
  }
  return at === size ? bytes : bytes.subarray(0, at);
}
