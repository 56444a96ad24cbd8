import { sameBytes } from '../types/bytes.js';

/** Unknown outside the process, so that nobody can choose keys that collide. */
const SEED = (Math.random() * 2 ** 32) | 0;

/** Beyond this length, Node makes a string of the bytes faster than a loop goes through them. */
const SHORT_KEY = 48;

/** Until the first key comes, for which new arrays are made. */
const EMPTY: never[] = [];

/** Small enough to be no object to V8. */
function hashBytes(bytes: Buffer): number {
  let hash = SEED;
  for (let index = 0; index < bytes.length; index++) {
    hash = Math.imul(hash ^ bytes[index]!, 0x5bd1e995);
    hash ^= hash >>> 15;
  }
  return hash >> 2;
}

/** A map whose keys are compared by their bytes. It spares short keys the string that a `Map` would need. */
export class BytesMap<Value> {
  /** In the order in which their keys were added. */
  values: Value[] = EMPTY;
  #keys: Buffer[] = EMPTY;
  /** By a key's hash; by its text if it is long, or if another key had that hash first. Most writes need none. */
  #indexes: Map<number | string, number> | undefined;

  get(key: Buffer): Value | undefined {
    const index = this.values.length === 0 ? undefined : this.#getIndexes().get(this.#findSlot(key));
    return index === undefined ? undefined : this.values[index];
  }

  /** The value that the key has already, or else the given one, which it then gets. The key must not change. */
  getOrAdd(key: Buffer, value: Value): Value {
    if (this.values.length === 0) {
      this.#keys = [key];
      this.values = [value];
      return value;
    }
    const indexes = this.#getIndexes();
    const slot = this.#findSlot(key);
    const index = indexes.get(slot);
    if (index !== undefined) return this.values[index] as Value;
    indexes.set(slot, this.values.length);
    this.#keys.push(key);
    this.values.push(value);
    return value;
  }

  /** Made when a second key has to be compared with the first. */
  #getIndexes(): Map<number | string, number> {
    return (this.#indexes ??= new Map<number | string, number>().set(this.#findSlot(this.#keys[0]!), 0));
  }

  #findSlot(key: Buffer): number | string {
    if (key.length <= SHORT_KEY) {
      const hash = hashBytes(key);
      const index = this.#indexes?.get(hash);
      if (index === undefined || sameBytes(this.#keys[index]!, key)) return hash;
    }
    return key.toString('latin1');
  }
}
