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

  /** How many rows were found. Empty rows do not count. */
  get size(): number {
    return this.#rows.length;
  }

  /** Gives each row, in the order asked for or in token order. */
  [Symbol.iterator](): IterableIterator<R> {
    return this.#rows.values();
  }

  /** The row with this key, or `undefined` if it was empty or not asked for. */
  get(key: KeyIn): R | undefined {
    this.#byKey ??= new Map(this.#rows.map((row) => [toMapKey(row.rawKey), row]));
    return this.#byKey.get(toMapKey(this.#keys.encodeForLookup(key)));
  }

  /** Whether a row with this key was found. */
  has(key: KeyIn): boolean {
    return this.get(key) !== undefined;
  }

  /** The keys of the rows, in order. One that does not decode throws when its element is read. */
  keys(): R['key'][] {
    return decodeEach(this.#rows, (row) => row.key);
  }

  /** What `JSON.stringify` shows: an array with `{ key, columns }` for each row. */
  toJSON(): unknown[] {
    return this.#rows.map((row) => ({ key: toJsonValue(getPrintableKey(row)), columns: row.toJSON() }));
  }

  /** Has `console.log` show the rows. */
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

  /** How many different keys were asked for. */
  get size(): number {
    return this.#byKey.size;
  }

  /** Gives `[key, count]` for each key, in the order asked for. */
  *[Symbol.iterator](): IterableIterator<[Key, number]> {
    for (const [key, count] of this.#byKey) yield [this.#keys.decode(Buffer.from(key, 'latin1')) as Key, count];
  }

  /** The count of one row, or `undefined` for a key that was not asked for. */
  get(key: KeyIn): number | undefined {
    return this.#byKey.get(toMapKey(this.#keys.encodeForLookup(key)));
  }

  /** What `JSON.stringify` shows: an array of `[key, count]`. */
  toJSON(): unknown {
    return toJsonValue([...this]);
  }

  /** Has `console.log` show each key with its count. */
  [inspect.custom](depth: number, options: InspectOptions): string {
    return inspectAs(`Counts(${this.size})`, [...this], depth + 1, options);
  }
}
