import { toMapKey } from '../bytes/bytes-map.js';
import type { Packable } from '../bytes/packed.js';
import { MAX_NAME_BYTES } from '../cassandra/limits.js';
import { InvalidArgumentError } from '../errors/index.js';
import { addErrorContext, quote } from '../errors/wording.js';
import { type Codec, toCodec } from '../types/codec.js';
import type { AnyType, NameBound, Side } from '../types/type.js';
import type { Cell } from './cell.js';
import { decodeOrKeepRaw, quoteName } from './display.js';
import type { FamilyHandle } from './layout.js';

/** Tests for a character beyond ASCII. That is quicker than a loop, even on a short text. */
const NOT_ASCII = /[\u0080-\uffff]/;

export function isNameLength(length: number): boolean {
  return length > 0 && length <= MAX_NAME_BYTES;
}

const keepsBytes = ({ verbatim }: Codec) => verbatim === 'ascii and bytes';

/** Whether a value is text that can stand for its own encoding. */
function isVerbatimText(value: unknown, type: Codec): value is string {
  return typeof value === 'string' && type.verbatim !== 'nothing' && !NOT_ASCII.test(value);
}

/** Encodes and decodes one family's keys, column names or super column names. */
export class NameCodec {
  readonly type: Codec;
  /** The server's type, which differs from `type` where a definition reads bytes as something else. */
  readonly order: Codec;
  /** Whether bytes are their own encoding. */
  readonly keepsBytes: boolean;
  readonly #location: string;

  constructor(family: string, role: string, type: AnyType, order: AnyType = type) {
    this.type = toCodec(type, role);
    this.order = toCodec(order, role);
    this.keepsBytes = keepsBytes(this.type);
    this.#location = `Family ${quote(family)}, ${role}`;
  }

  encode(value: unknown): Buffer {
    return this.checkLength(this.encodeForLookup(value));
  }

  encodeAll(values: readonly unknown[]): Buffer[] {
    return values.map((value) => this.encode(value));
  }

  /** As `encode`, but without a Buffer where it needs none. */
  toPackable(value: unknown): Buffer | string {
    return isVerbatimText(value, this.type) && isNameLength(value.length) ? value : this.encode(value);
  }

  /** As `encode`, without the check of length, for looking a name up in a result. */
  encodeForLookup(value: unknown): Buffer {
    try {
      return this.type.encode(value);
    } catch (error) {
      throw addErrorContext(error, this.#location);
    }
  }

  encodeBound(value: unknown, side: Side, inclusive: boolean): NameBound {
    let bound: NameBound;
    try {
      bound = this.type.bound(value, side, inclusive);
    } catch (error) {
      throw addErrorContext(error, `${this.#location} as a bound`);
    }
    if (bound.bytes.length === 0) throw this.createError('a bound must not be empty; leave it out for an open end');
    this.checkLength(bound.bytes);
    return bound;
  }

  read(buffer: Buffer, start: number, end: number): unknown {
    try {
      return this.type.read(buffer, start, end);
    } catch (error) {
      throw addErrorContext(error, this.#location);
    }
  }

  decode(bytes: Buffer): unknown {
    return this.read(bytes, 0, bytes.length);
  }

  /** The name for a message. */
  show(bytes: Buffer): string {
    return quoteName(
      decodeOrKeepRaw(
        () => this.decode(bytes),
        () => bytes,
      ),
    );
  }

  createError(reason: string): InvalidArgumentError {
    return new InvalidArgumentError(`${this.#location}: ${reason}`);
  }

  /** Throws unless the server can store a key or name of this length. */
  checkLength(bytes: Buffer): Buffer {
    if (isNameLength(bytes.length)) return bytes;
    throw this.createError(`expected 1 to ${MAX_NAME_BYTES} bytes once encoded, got ${bytes.length}`);
  }
}

/** Encodes and decodes one family's values, each by the type of its column. */
export class ValueCodec {
  /** Whether bytes are their own encoding, in every column. */
  readonly keepsBytes: boolean;
  readonly #family: string;
  readonly #names: NameCodec;
  readonly #defaultType: Codec;
  readonly #typesByName: ReadonlyMap<string, Codec>;

  constructor(family: string, names: NameCodec, defaultType: AnyType, columns: readonly TypedName[]) {
    this.#family = family;
    this.#names = names;
    this.#defaultType = toCodec(defaultType, 'value');
    this.#typesByName = new Map(columns.map(({ name, type }) => [toMapKey(name), toCodec(type, 'value')]));
    this.keepsBytes = [this.#defaultType, ...this.#typesByName.values()].every(keepsBytes);
  }

  /** The type of a column's value. The name may be given as ASCII text in place of its bytes. */
  getType(name: Buffer | string): Codec {
    if (this.#typesByName.size === 0) return this.#defaultType;
    return this.#typesByName.get(typeof name === 'string' ? name : toMapKey(name)) ?? this.#defaultType;
  }

  encode(name: Buffer | string, value: unknown, type: AnyType = this.getType(name)): Buffer {
    try {
      return type.encode(value);
    } catch (error) {
      throw addErrorContext(error, this.#describeColumn(Buffer.from(name)));
    }
  }

  /** As `encode`, but without a Buffer where it needs none. */
  toPackable(name: Buffer | string, value: unknown): Packable {
    const type = this.getType(name);
    return isVerbatimText(value, type) ? value : this.encode(name, value, type);
  }

  /** `keys` and `rawKey` name the row in an error. */
  decode(cell: Cell, keys: NameCodec, rawKey: Buffer): unknown {
    const type = this.#typesByName.size === 0 ? undefined : this.#typesByName.get(cell.readName(AS_MAP_KEY));
    try {
      return cell.readValue(type ?? this.#defaultType);
    } catch (error) {
      throw addErrorContext(error, `${this.#describeColumn(cell.name)}, row ${keys.show(rawKey)}`);
    }
  }

  #describeColumn(name: Buffer): string {
    return `Family ${quote(this.#family)}, column ${this.#names.show(name)}`;
  }
}

/** How to read the entries of one row or of one super column. */
export interface ColumnCodecs {
  readonly keys: NameCodec;
  readonly names: NameCodec;
  readonly values: ValueCodec;
  /** Present where the entries are super columns. */
  readonly inner: ColumnCodecs | undefined;
}

/** A live family together with the codecs that a caller reads and writes it with. */
export interface FamilyCodec {
  readonly layout: FamilyHandle;
  /** The row's own entries. */
  readonly top: ColumnCodecs;
  /** The level that holds values: `top`, or in a super family the one below. */
  readonly cells: ColumnCodecs;
}

/** The codecs for a row's own entries or, given a super column's name, for its sub-columns. */
export function getColumnCodecs({ layout, top, cells }: FamilyCodec, superName: Buffer | undefined): ColumnCodecs {
  if (superName === undefined) return top;
  if (layout.subComparator === undefined) throw new InvalidArgumentError(`${quote(layout.name)} has no super columns`);
  top.names.checkLength(superName);
  return cells;
}

export interface TypedName {
  readonly name: Buffer;
  readonly type: AnyType;
}

const AS_MAP_KEY = { read: (buffer: Buffer, start: number, end: number) => buffer.toString('latin1', start, end) };
