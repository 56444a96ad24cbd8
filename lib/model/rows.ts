import { inspect, type InspectOptions } from 'node:util';
import { toMapKey } from '../bytes/bytes-map.js';
import type { NameCodec } from './codecs.js';
import { toJsonValue } from './display.js';
import { getPrintableKey, inspectAs, type Row } from './row.js';
import { decodeEach } from './unreadable.js';

/** Several rows, in the order asked for or in token order. Keys are looked up by value. */
export class Rows<R extends Row = Row, KeyIn = unknown> implements Iterable<R> {
  readonly #rows: readonly R[];
  readonly #keys: NameCodec;
  #byKey: Map<string, R> | undefined;

  /** @internal */
  constructor(rows: readonly R[], keys: NameCodec) {
    this.#rows = rows;
    this.#keys = keys;
  }

  get size(): number {
    return this.#rows.length;
  }

  [Symbol.iterator](): IterableIterator<R> {
    return this.#rows.values();
  }

  get(key: KeyIn): R | undefined {
    this.#byKey ??= new Map(this.#rows.map((row) => [toMapKey(row.rawKey), row]));
    return this.#byKey.get(toMapKey(this.#keys.encodeForLookup(key)));
  }

  has(key: KeyIn): boolean {
    return this.get(key) !== undefined;
  }

  keys(): R['key'][] {
    return decodeEach(this.#rows, (row) => row.key);
  }

  toJSON(): unknown[] {
    return this.#rows.map((row) => ({ key: toJsonValue(getPrintableKey(row)), columns: row.toJSON() }));
  }

  [inspect.custom](depth: number, options: InspectOptions): string {
    return inspectAs(`Rows(${this.size})`, this.#rows, depth, options);
  }
}

/** A count for each key that was asked for, in that order; 0 for a row that does not exist. */
export class Counts<Key = unknown, KeyIn = Key> implements Iterable<[Key, number]> {
  readonly #byKey: ReadonlyMap<string, number>;
  readonly #keys: NameCodec;

  /** @internal */
  constructor(rawKeys: readonly Buffer[], counts: readonly number[], keys: NameCodec) {
    this.#byKey = new Map(rawKeys.map((key, index) => [toMapKey(key), counts[index] ?? 0]));
    this.#keys = keys;
  }

  get size(): number {
    return this.#byKey.size;
  }

  *[Symbol.iterator](): IterableIterator<[Key, number]> {
    for (const [key, count] of this.#byKey) yield [this.#keys.decode(Buffer.from(key, 'latin1')) as Key, count];
  }

  /** `undefined` for a key that was not asked for. */
  get(key: KeyIn): number | undefined {
    return this.#byKey.get(toMapKey(this.#keys.encodeForLookup(key)));
  }

  toJSON(): unknown {
    return toJsonValue([...this]);
  }

  [inspect.custom](depth: number, options: InspectOptions): string {
    return inspectAs(`Counts(${this.size})`, [...this], depth + 1, options);
  }
}
