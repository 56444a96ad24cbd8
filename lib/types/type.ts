/** One end of a slice: the names on its inner side belong to the slice, and `bytes` itself if it is inclusive. */
export interface NameBound {
  /** The encoded name at which the slice ends. */
  readonly bytes: Buffer;
  /** Whether a column with exactly that name belongs to the slice. */
  readonly inclusive: boolean;
}

/** Which end of a slice, in comparator order, whatever the direction of travel. */
export type Side = 'low' | 'high';

/** How the server sees a type. `nullable`, `json` and `custom` have the shape of the type underneath. */
export type Shape =
  | { readonly kind: 'scalar'; readonly className: string }
  | { readonly kind: 'reversed' | 'frozen' | 'list' | 'set'; readonly of: AnyType }
  | { readonly kind: 'vector'; readonly of: AnyType; readonly length: number }
  | { readonly kind: 'map'; readonly key: AnyType; readonly value: AnyType }
  | { readonly kind: 'composite' | 'tuple'; readonly parts: readonly AnyType[] }
  | { readonly kind: 'dynamicComposite'; readonly aliases: ReadonlyMap<string, AnyType> }
  | {
      readonly kind: 'udt';
      readonly keyspace: string | undefined;
      readonly name: string;
      readonly fields: ReadonlyMap<string, AnyType>;
    }
  | { readonly kind: 'unknown'; readonly text: string };

/** Turns a part of a buffer into a value, with no Buffer in between. */
export interface SpanReader<Value> {
  /** Decodes the bytes from `start` up to, but not including, `end`. */
  read(buffer: Buffer, start: number, end: number): Value;
}

/** A Cassandra type: it reads as `Read`, takes `Write`, and takes `Bound` at the ends of a slice. */
export interface Type<Read, Write = Read, Bound = Write> extends SpanReader<Read> {
  /** The server's notation without package prefixes, such as `CompositeType(UTF8Type,LongType)`. */
  readonly notation: string;
  /** The name in CQL, such as `bigint` or `frozen<list<text>>`; a quoted class name where CQL has none. */
  readonly cql: string;
  /** The type's structure as data, for code that looks at the parts of a composite or a collection. */
  readonly shape: Shape;
  /**
   * The bytes to store, which may share memory with `value`. It throws `InvalidArgumentError` for a value that does not
   * fit.
   */
  encode(value: Write): Buffer;
  /** The value of stored bytes. It throws `DecodeError` for bytes that are no value of this type. */
  decode(bytes: Uint8Array): Read;
  /** The server's order: negative, zero or positive. */
  compare(bytesA: Uint8Array, bytesB: Uint8Array): number;
  /** The end of a slice that takes in, or leaves out, every name that `value` covers. */
  bound(value: Bound, side: Side, inclusive: boolean): NameBound;
}

/** The key that marks a `PlainType`. */
declare const plain: unique symbol;

/** A type that cannot hold counters. `types.bytes`, and what is built on it, can: it reads any family. */
export interface PlainType<Read, Write = Read, Bound = Write> extends Type<Read, Write, Bound> {
  /** For the compiler alone. */
  readonly [plain]?: true;
}

/** The mark is optional, so that any `Type` still fits where a `PlainType` is expected. Only its key tells. */
export type IsPlain<T> = typeof plain extends keyof T ? true : false;

/** Any type at all. Method parameters are bivariant, so every `Type` fits. */
export type AnyType = Type<unknown, unknown, unknown>;

/** What a type reads as. */
export type ReadOf<T> = T extends { decode(bytes: Uint8Array): infer Read } ? Read : never;
/** What a type takes. */
export type WriteOf<T> = T extends { encode(value: infer Write): Buffer } ? Write : never;
/** What a type takes at the end of a slice. */
export type BoundOf<T> = T extends { bound(value: infer Bound, side: Side, inclusive: boolean): NameBound }
  ? Bound
  : never;
