import type { AnyType, Shape } from './type.js';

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
