import { inspect, type InspectOptions } from 'node:util';
import { checkOptions, omitUndefined, optionalBoolean } from '../calls/options.js';
import { UnsupportedError } from '../errors/index.js';
import { quote } from '../errors/wording.js';
import type { JsonOf } from '../types/inference.js';
import type { Cell, Entries, Entry, SuperCell } from './cell.js';
import type { ColumnCodecs } from './codecs.js';
import { decodeOrKeepRaw, formatName, toJsonValue } from './display.js';
import { nameToJson, valueToJson } from './json.js';
import { decodeEach, defineUnreadable } from './unreadable.js';

const NOT_DECODED = Symbol('not decoded');
const NO_BYTES = Buffer.alloc(0);
const TO_OBJECT_OPTIONS = new Set(['json']);

/** The key under which the compiler keeps a row's `ValueTyping`. */
declare const typing: unique symbol;

/** What the compiler knows of a row's values: those of the columns that its definition names, and all others. */
export interface ValueTyping<Named = unknown, Other = unknown> {
  /** What each column with a type of its own reads as. */
  readonly named: Named;
  /** What every other column reads as. */
  readonly other: Other;
}

/** A row as its methods see it through `this`. Used directly, the typing would keep it from being a plain `Row`. */
type Typed<Named, Other> = { readonly [typing]?: ValueTyping<Named, Other> };

/** What the column called `Name` reads as. */
type ValueUnder<Name, Named, Other> = Name extends keyof Named
  ? Named[Name]
  : string extends Name
    ? Other | Named[keyof Named]
    : Other;

/** A value as `toObject` gives it: a super column's row becomes an object. */
type Plain<Value> = Value extends Row<unknown, unknown, infer Inner> ? Record<string, Inner> : Value;

/** What `toObject` gives without `json`. */
type PlainRecord<Named, Other> = Partial<Named> & Record<string, Plain<Other | Named[keyof Named]>>;

/** What `toObject` gives with `json`. */
type JsonRecord<Named, Other> = { [Name in keyof Named]?: JsonOf<Named[Name]> } & Record<
  string,
  JsonOf<Plain<Other | Named[keyof Named]>>
>;

/** Prints as `Label { … }`, at the depth that is left. */
export function inspectAs(label: string, shown: unknown, depth: number, options: InspectOptions): string {
  return `${label} ${inspect(shown, { ...options, depth: options.depth === null ? null : depth })}`;
}

/** One column. Its name and value are decoded when they are first touched. */
export class Column<Name = unknown, Value = unknown> {
  readonly #entry: Entry;
  readonly #codecs: ColumnCodecs;
  readonly #rawKey: Buffer;
  #name: unknown = NOT_DECODED;
  #value: unknown = NOT_DECODED;

  /** @internal */
  constructor(entry: Entry, level: ColumnCodecs, rawKey: Buffer) {
    this.#entry = entry;
    this.#codecs = level;
    this.#rawKey = rawKey;
  }

  /** The decoded name. It throws `DecodeError` if the stored bytes are no value of the names' type. */
  get name(): Name {
    if (this.#name === NOT_DECODED) {
      const { names } = this.#codecs;
      this.#name = this.#cell === undefined ? names.decode(this.#entry.name) : this.#cell.readName(names);
    }
    return this.#name as Name;
  }

  /** The decoded value. It throws `DecodeError` if the stored bytes are no value of the column's type. */
  get value(): Value {
    if (this.#value === NOT_DECODED) {
      const { inner, keys, values } = this.#codecs;
      this.#value = inner
        ? new Row(this.#rawKey, (this.#entry as SuperCell).columns, inner, false)
        : values.decode(this.#entry as Cell, keys, this.#rawKey);
    }
    return this.#value as Value;
  }

  /** The name's stored bytes, which are there even if they do not decode. */
  get rawName(): Buffer {
    return this.#entry.name;
  }

  /** The value's stored bytes, which are there even if they do not decode. A super column's are empty. */
  get rawValue(): Buffer {
    return this.#cell?.value ?? NO_BYTES;
  }

  /** The write's timestamp, usually in microseconds since 1970. Counters and super columns have none. */
  get timestamp(): bigint | undefined {
    return this.#cell?.timestamp;
  }

  /** Seconds, as written and not the time left. CQL does not tell it. */
  get ttl(): number | undefined {
    return this.#cell?.ttl || undefined;
  }

  /**
   * When the column expires, or `undefined` if it never does. Over Thrift this is the timestamp plus the TTL, so it is
   * right only for timestamps in microseconds.
   */
  get expiresAt(): Date | undefined {
    const known = this.#cell?.expiresAt;
    if (known !== undefined) return new Date(known);
    const { ttl, timestamp } = this;
    if (ttl === undefined || timestamp === undefined) return undefined;
    return new Date(Number(timestamp / 1000n) + ttl * 1000);
  }

  /** What `JSON.stringify` shows: the name, the value, and the timestamp and expiry if there are any. */
  toJSON(): unknown {
    return toJsonValue(this.#toPrintable());
  }

  /** Has `console.log` show the name, value and times. What does not decode is shown as bytes. */
  [inspect.custom](depth: number, options: InspectOptions): string {
    return inspectAs('Column', this.#toPrintable(), depth, options);
  }

  get #cell(): Cell | undefined {
    return this.#codecs.inner === undefined ? (this.#entry as Cell) : undefined;
  }

  #toPrintable(): object {
    const { timestamp, ttl, expiresAt } = this;
    return {
      name: getPrintableName(this),
      value: getPrintableValue(this),
      ...omitUndefined({ timestamp, ttl, expiresAt }),
    };
  }
}

function getPrintableName(column: Column): unknown {
  return decodeOrKeepRaw(
    () => column.name,
    () => column.rawName,
  );
}

function getPrintableValue(column: Column): unknown {
  return decodeOrKeepRaw(
    () => column.value,
    () => column.rawValue,
  );
}

/** A column's name as that of a property. One that does not decode is its bytes in hex. */
function toPropertyName(column: Column): string {
  const name = decodeOrKeepRaw(
    () => column.name,
    () => `0x${column.rawName.toString('hex')}`,
  );
  return typeof name === 'string' ? name : formatName(name);
}

function toPlainValue({ value }: Column): unknown {
  return value instanceof Row ? value.toObject() : value;
}

/** As `toPropertyName`, in a form that keeps different names apart. */
function toJsonName(column: Column, { names }: ColumnCodecs): string {
  return decodeOrKeepRaw(
    () => nameToJson(names.type, column.name),
    () => `0x${column.rawName.toString('hex')}`,
  ) as string;
}

function toJsonProperty({ rawName, value }: Column, { inner, values }: ColumnCodecs): unknown {
  return inner ? (value as Row).toObject({ json: true }) : valueToJson(values.getType(rawName), value);
}

export function getPrintableKey(row: Row): unknown {
  return decodeOrKeepRaw(
    () => row.key,
    () => row.rawKey,
  );
}

/** Makes each column as it is reached, so that those of a wide row are not all alive at once. */
class ColumnIterator<Name, Value> implements IterableIterator<Column<Name, Value>> {
  readonly #entries: Entries;
  readonly #codecs: ColumnCodecs;
  readonly #rawKey: Buffer;
  #index = 0;

  constructor(entries: Entries, level: ColumnCodecs, rawKey: Buffer) {
    this.#entries = entries;
    this.#codecs = level;
    this.#rawKey = rawKey;
  }

  next(): IteratorResult<Column<Name, Value>> {
    const done = this.#index === this.#entries.length;
    const value = done ? undefined : new Column(this.#entries.at(this.#index++)!, this.#codecs, this.#rawKey);
    return { value, done } as IteratorResult<Column<Name, Value>>;
  }

  [Symbol.iterator](): this {
    return this;
  }
}

/** The columns of one row, in the order in which they were read. Names are looked up by value. */
export class Row<Key = unknown, Name = unknown, Value = unknown, NameIn = Name, Typing = ValueTyping<unknown, Value>>
  implements Iterable<Column<Name, Value>>
{
  /** For the compiler alone. */
  declare readonly [typing]?: Typing;
  readonly #rawKey: Buffer;
  readonly #entries: Entries;
  readonly #codecs: ColumnCodecs;
  readonly #reversed: boolean;
  #key: unknown = NOT_DECODED;

  /** @internal */
  constructor(rawKey: Buffer, entries: Entries, level: ColumnCodecs, reversed: boolean) {
    this.#rawKey = rawKey;
    this.#entries = entries;
    this.#codecs = level;
    this.#reversed = reversed;
  }

  /** The decoded row key. It throws `DecodeError` if the stored bytes are no value of the keys' type. */
  get key(): Key {
    if (this.#key === NOT_DECODED) this.#key = this.#codecs.keys.decode(this.#rawKey);
    return this.#key as Key;
  }

  /** The key's stored bytes, which are there even if they do not decode. */
  get rawKey(): Buffer {
    return this.#rawKey;
  }

  /** How many columns were read. It is 0 for a row that does not exist. */
  get size(): number {
    return this.#entries.length;
  }

  /** Gives each `Column`, in the order in which they were read. */
  [Symbol.iterator](): IterableIterator<Column<Name, Value>> {
    return new ColumnIterator(this.#entries, this.#codecs, this.#rawKey);
  }

  /** The value of a column, or `undefined` if the row has none of that name. */
  get<const N extends NameIn, Named, Other>(
    this: Typed<Named, Other>,
    name: N,
  ): ValueUnder<N, Named, Other> | undefined;
  get(name: NameIn): unknown {
    return (this as Row).column(name)?.value;
  }

  /** A column with its timestamp and TTL, or `undefined` if the row has none of that name. */
  column<const N extends NameIn, Named, Other>(
    this: Typed<Named, Other>,
    name: N,
  ): Column<Name, ValueUnder<N, Named, Other>> | undefined;
  column(name: NameIn): Column | undefined {
    const entry = this.#find(name);
    return entry && new Column(entry, this.#codecs, this.#rawKey);
  }

  /** Whether a column of this name was read. It decodes no value. */
  has(name: NameIn): boolean {
    return this.#find(name) !== undefined;
  }

  /** The names of the columns, in order. One that does not decode throws when its element is read. */
  names(): Name[] {
    return decodeEach(this.#listColumns(), (column) => column.name);
  }

  /** The values of the columns, in order. One that does not decode throws when its element is read. */
  values(): Value[] {
    return decodeEach(this.#listColumns(), (column) => column.value);
  }

  /** With `json`, each value has a form that `JSON.stringify` keeps: a bigint is text, and a Set an array. */
  toObject<Named, Other, Json extends boolean = false>(
    this: Typed<Named, Other>,
    options: { readonly json?: Json | undefined },
  ): Json extends true ? JsonRecord<Named, Other> : PlainRecord<Named, Other>;
  /**
   * The values under their names as text. An object does not keep the order of names that look like integers.
   * A value that does not decode throws when its property is read.
   */
  toObject<Named>(this: Typed<Named, unknown>): Partial<Named> & Record<string, Plain<Value>>;
  toObject(options?: unknown): object {
    const json = optionalBoolean(checkOptions(options, TO_OBJECT_OPTIONS).json, 'json');
    const [toName, toValue] = json ? [toJsonName, toJsonProperty] : [toPropertyName, toPlainValue];
    const properties = new Map<string, unknown>();
    let unreadable: [string, unknown][] | undefined;
    for (const column of this) {
      const text = toName(column, this.#codecs);
      if (properties.has(text)) {
        throw new UnsupportedError(`Two names are both ${quote(text)} as text; iterate over the row instead`);
      }
      try {
        properties.set(text, toValue(column, this.#codecs));
      } catch (error) {
        properties.set(text, undefined);
        (unreadable ??= []).push([text, error]);
      }
    }
    const object = Object.fromEntries(properties);
    for (const [text, error] of unreadable ?? []) defineUnreadable(object, text, error);
    return object;
  }

  /** What `JSON.stringify` shows: an array of the columns. For an object of values, use `toObject({ json: true })`. */
  toJSON(): unknown[] {
    return this.#listColumns().map((column) => column.toJSON());
  }

  /** Has `console.log` show the key, and each name with its value. */
  [inspect.custom](depth: number, options: InspectOptions): string {
    const shown = new Map(this.#listColumns().map((column) => [getPrintableName(column), getPrintableValue(column)]));
    const columns = inspect(shown, { ...options, depth: options.depth === null ? null : Math.max(depth, 1) });
    return `Row(${inspect(getPrintableKey(this as Row), options)}) ${columns.replace(/^Map\(\d+\) /, '')}`;
  }

  #listColumns(): Column<Name, Value>[] {
    return [...this];
  }

  #find(name: unknown): Entry | undefined {
    const { names } = this.#codecs;
    const wanted = names.encodeForLookup(name);
    // Only the server knows the order of an unknown class.
    if (names.order.shape.kind === 'unknown') return [...this.#entries].find((entry) => entry.name.equals(wanted));
    let low = 0;
    let high = this.#entries.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      const entry = this.#entries.at(middle) as Entry;
      const order = names.order.compare(entry.name, wanted);
      if (order === 0) return entry;
      if (order < 0 !== this.#reversed) low = middle + 1;
      else high = middle;
    }
    return undefined;
  }
}
