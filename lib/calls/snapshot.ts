import { InvalidArgumentError } from '../errors/index.js';
import { copyBytes } from '../types/bytes.js';
import { getUnknownFields, setUnknownFields } from '../types/unknown-fields.js';

const MAX_DEPTH = 200;

/**
 * A copy of an argument as it is now. Arguments are encoded and sent later, and by then a caller may have reused its
 * Buffer or array for the next call. Instances of users' own classes cannot be copied and are kept as they are.
 */
export function snapshot<Value>(value: Value): Value {
  return typeof value === 'object' ? (copy(value, 0) as Value) : value;
}

/** A plain object with snapshots of the fields of any object. */
export function snapshotFields(value: object, depth = 1): Record<string, unknown> {
  const copied: Record<string, unknown> = { ...value };
  for (const name in copied) copied[name] = copy(copied[name], depth);
  const unknown = getUnknownFields(value);
  if (unknown !== undefined) setUnknownFields(copied, unknown);
  return copied;
}

function copy(value: unknown, depth: number): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Uint8Array) return copyBytes(value);
  if (depth === MAX_DEPTH) throw new InvalidArgumentError(`An argument is circular, or nested over ${MAX_DEPTH} deep`);
  return copyContainer(value, depth + 1);
}

function copyContainer(value: object, depth: number): unknown {
  const copyPart = (part: unknown) => copy(part, depth);
  switch (Object.getPrototypeOf(value)) {
    case Array.prototype:
      return (value as unknown[]).map(copyPart);
    case Date.prototype:
      return new Date((value as Date).getTime());
    case Set.prototype:
      return new Set(Array.from(value as Set<unknown>, copyPart));
    case Map.prototype:
      return new Map(Array.from(value as Map<unknown, unknown>, ([key, item]) => [copyPart(key), copyPart(item)]));
    case Object.prototype:
    case null:
      return snapshotFields(value, depth);
    default:
      return value;
  }
}
