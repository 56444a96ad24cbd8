import { sameBytes } from '../types/bytes.js';

/** Unknown outside the process, so that nobody can choose keys that collide. */
const SEED = (Math.random() * 2 ** 32) | 0;

/** Beyond this length, Node makes a string of the bytes faster than a loop goes through them. */
const SHORT_KEY = 48;

/** Returns a 30-bit hash, which V8 stores without allocating. */
function hashBytes(bytes: Buffer): number {
  let hash = SEED;
  for (let index = 0; index < bytes.length; index++) {
    hash = Math.imul(hash ^ bytes[index]!, 0x5bd1e995);
    hash ^= hash >>> 15;
  }
  return hash >> 2;
}

/** Bytes as the key of a `Map`. */
export function toMapKey(bytes: Buffer): string {
  return bytes.toString('latin1');
}

/** A map whose keys are compared by their bytes. A `Map` would need a string for each; here only long keys do. */
export class BytesMap<Value> {
  /** In the order in which their keys were added. */
  readonly values: Value[] = [];
  readonly #keys: Buffer[] = [];
  /** By a key's hash, or by its text if it is long or another key had that hash first. */
  readonly #indexes = new Map<number | string, number>();

  get(key: Buffer): Value | undefined {
    const index = this.#indexes.get(this.#findSlot(key));
    return index === undefined ? undefined : this.values[index];
  }

  /** Adds the value unless the key has one already, and returns the key's value. The key must not change. */
  getOrAdd(key: Buffer, value: Value): Value {
    const slot = this.#findSlot(key);
    const index = this.#indexes.get(slot);
    if (index !== undefined) return this.values[index] as Value;
    this.#indexes.set(slot, this.values.length);
    this.#keys.push(key);
    this.values.push(value);
    return value;
  }

  #findSlot(key: Buffer): number | string {
    if (key.length <= SHORT_KEY) {
      const hash = hashBytes(key);
      const index = this.#indexes.get(hash);
      if (index === undefined || sameBytes(this.#keys[index]!, key)) return hash;
    }
    return toMapKey(key);
  }
}
