import { InvalidArgumentError } from '../errors/index.js';
import { int32At, putInt32 } from '../types/scalar.js';
import { copyOfBytes, putBytes, viewIn } from '../types/bytes.js';

const MAX_DEPTH = 200;

/**
 * A copy of an argument as it is now. Arguments are encoded and sent later, and by then a caller may have reused its
 * Buffer or array for the next call. Instances of users' own classes cannot be copied and are kept as they are.
 */
export function snapshot<Value>(value: Value): Value {
  return typeof value === 'object' ? (copy(value, 0) as Value) : value;
}

function copy(value: unknown, depth: number): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Uint8Array) return copyOfBytes(value);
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
    case null: {
      const copied: Record<string, unknown> = { ...value };
      for (const name in copied) copied[name] = copyPart(copied[name]);
      return copied;
    }
    default:
      return value;
  }
}

const PACKED = Symbol('packed');
/** Packing so few saves no Buffer. */
const FEW_VALUES = 4;

/**
 * Snapshots of many arguments, with all their byte arrays in one Buffer. A large batch waits for its reply with these,
 * and a Buffer for each name and value would cost more in garbage collection than all the rest of the write.
 */
export class Snapshots {
  readonly #values: unknown[];
  /** For each `PACKED` among the values, a length and so many bytes. */
  readonly #packed: Buffer | undefined;

  /** It takes the array over. */
  constructor(values: unknown[]) {
    let size = 0;
    if (values.length > FEW_VALUES)
      for (const value of values) if (value instanceof Uint8Array) size += 4 + value.length;
    const packed = size === 0 ? undefined : Buffer.allocUnsafe(size);
    for (let index = 0, at = 0; index < values.length; index++) {
      const value = values[index];
      if (packed !== undefined && value instanceof Uint8Array) {
        putInt32(packed, at, value.length);
        putBytes(packed, at + 4, value);
        at += 4 + value.length;
        values[index] = PACKED;
      } else values[index] = snapshot(value);
    }
    this.#values = values;
    this.#packed = packed;
  }

  get length(): number {
    return this.#values.length;
  }

  unpack(): readonly unknown[] {
    const packed = this.#packed;
    if (packed === undefined) return this.#values;
    const { buffer: memory, byteOffset } = packed;
    let end = 0;
    return this.#values.map((value) => {
      if (value !== PACKED) return value;
      const start = end + 4;
      end = start + int32At(packed, end);
      return viewIn(memory, byteOffset + start, end - start);
    });
  }
}
