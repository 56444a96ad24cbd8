/** A map that drops its oldest entry when it is full. Setting a key again makes it the newest; reading does not. */
export class BoundedMap<Key, Value> extends Map<Key, Value> {
  readonly #capacity: number;
  readonly #onEvicted: ((value: Value) => void) | undefined;

  constructor(capacity: number, onEvicted?: (value: Value) => void) {
    super();
    this.#capacity = capacity;
    this.#onEvicted = onEvicted;
  }

  override set(key: Key, value: Value): this {
    this.delete(key);
    if (this.size >= this.#capacity) {
      const [oldestKey, oldest] = this.entries().next().value!;
      this.delete(oldestKey);
      this.#onEvicted?.(oldest);
    }
    return super.set(key, value);
  }
}
