// The static types of containers, worked out from those of their parts.

import type Long from 'long';
import type { ExactValue } from './exact-value.js';
import type { IntegerInput } from './numbers.js';
import type { AnyType, BoundOf, PlainType, ReadOf, Type, WriteOf } from './type.js';

/** Types by name. */
export type NamedTypes = Readonly<Record<string, AnyType>>;

/** What each of several types reads as. */
type Reads<Each extends readonly AnyType[], Or = never> = { -readonly [At in keyof Each]: ReadOf<Each[At]> | Or };
/** What each of several types takes. */
type Writes<Each extends readonly AnyType[], Or = never> = { readonly [At in keyof Each]: WriteOf<Each[At]> | Or };

/** Every prefix that is not empty. */
type Prefixes<Values extends readonly unknown[]> = Values extends readonly [...infer Head, unknown]
  ? Values | Prefixes<Head>
  : number extends Values['length']
    ? Values
    : never;

/** Every prefix that is not empty, with a bound as its last part. */
export type CompositeBound<Each extends readonly AnyType[]> = Each extends readonly [
  ...infer Head extends readonly AnyType[],
  infer Last,
]
  ? readonly [...Writes<Head>, BoundOf<Last>] | CompositeBound<Head>
  : number extends Each['length']
    ? readonly BoundOf<Each[number]>[]
    : never;

/** The type of a counter family's values. */
export interface CounterType extends Type<bigint, IntegerInput> {
  /** Tells counters from `types.long`, whose values are alike. */
  readonly counter: true;
}

/** An integer of up to 32 bits. Unlike a float, it is always a number in JSON. */
export interface SmallIntegerType extends PlainType<number> {
  /** For the compiler alone. */
  readonly integer?: true;
}

/** A composite whose values may stop short of the last part. */
export type PartialCompositeType<Each extends readonly AnyType[]> = PlainType<
  Prefixes<Reads<Each>>,
  Readonly<Prefixes<Writes<Each>>>,
  CompositeBound<Each>
>;

/** What `types.composite` makes: whole arrays as values, and prefixes as bounds. */
export interface CompositeType<Each extends readonly AnyType[]>
  extends PlainType<Reads<Each>, Writes<Each>, CompositeBound<Each>> {
  /** The same composite, for names that may stop short of the last part. */
  partial(): PartialCompositeType<Each>;
}

/** A part that names its type in full, such as `['UTF8Type', 'text']`. */
type SpelledOutPart = [type: `${string}Type${string}`, value: unknown];
/** One part of a dynamic composite as it is read: an alias and its value. */
type ReadPart<Aliases> = { [Alias in keyof Aliases]: [Alias, ReadOf<Aliases[Alias]>] }[keyof Aliases];
/** One part of a dynamic composite as it is written. */
type WritePart<Aliases> = { [Alias in keyof Aliases]: [Alias, WriteOf<Aliases[Alias]>] }[keyof Aliases];
/** One part of a dynamic composite at the end of a slice. */
type BoundPart<Aliases> = { [Alias in keyof Aliases]: [Alias, BoundOf<Aliases[Alias]>] }[keyof Aliases];

/** What `types.dynamicComposite` makes: arrays of `[alias, value]`. */
export type DynamicCompositeType<Aliases extends NamedTypes> = PlainType<
  (ReadPart<Aliases> | SpelledOutPart)[],
  readonly Readonly<WritePart<Aliases> | SpelledOutPart>[],
  readonly Readonly<BoundPart<Aliases> | SpelledOutPart>[]
>;

/** What `types.tuple` makes. Any field may be `null`. */
export type TupleType<Each extends readonly AnyType[]> = PlainType<Reads<Each, null>, Writes<Each, null>>;

/** What `types.list` makes. */
export type ListType<Of> = PlainType<ReadOf<Of>[], readonly WriteOf<Of>[]>;

/** What `types.set` makes. It takes a `Set` or an array. */
export type SetType<Of> = PlainType<Set<ReadOf<Of>>, ReadonlySet<WriteOf<Of>> | readonly WriteOf<Of>[]>;

/** What `types.map` makes. It takes a `Map`, pairs, or an object if the keys are text. */
export type MapType<Key, Value> = PlainType<
  Map<ReadOf<Key>, ReadOf<Value>>,
  | ReadonlyMap<WriteOf<Key>, WriteOf<Value>>
  | readonly (readonly [WriteOf<Key>, WriteOf<Value>])[]
  | (string extends WriteOf<Key> ? Readonly<Record<string, WriteOf<Value>>> : never)
>;

/** What `types.vector` makes. It takes numbers in a typed array of floats too. */
export interface VectorType<Of>
  extends PlainType<
    ReadOf<Of>[],
    readonly WriteOf<Of>[] | (number extends WriteOf<Of> ? Float32Array | Float64Array : never)
  > {
  /** For the compiler alone, which would take it for a list. */
  readonly vector?: true;
}

/** What `types.udt` makes. Any field may be `null`. */
export type UdtType<Fields extends NamedTypes> = PlainType<
  { -readonly [Name in keyof Fields]: ReadOf<Fields[Name]> | null },
  { readonly [Name in keyof Fields]?: WriteOf<Fields[Name]> | null | undefined }
>;

/** What `types.json()` reads and takes, unless it is given another type. */
export type JsonValue = null | boolean | number | string | JsonValue[] | { [key: string]: JsonValue | undefined };

/** The JSON form of a value that was read. A float that JSON has no number for is text. */
export type JsonOf<Value> = unknown extends Value
  ? JsonValue
  : JsonValue extends Value
    ? JsonValue
    : Value extends string | boolean | null | undefined
      ? Value
      : Value extends number
        ? Value | (number extends Value ? 'NaN' | 'Infinity' | '-Infinity' | '-0' : never)
        : Value extends bigint | Long | Date | Uint8Array | ExactValue
          ? string
          : JsonOfContainer<Value>;

/** An instance of any other class comes from a custom type, whose base the compiler does not know. */
type JsonOfContainer<Value> =
  Value extends ReadonlyMap<infer Key, infer Each>
    ? [JsonOf<Key>, JsonOf<Each>][]
    : Value extends ReadonlySet<infer Each>
      ? JsonOf<Each>[]
      : Value extends readonly unknown[] | Readonly<Record<string, unknown>>
        ? { -readonly [At in keyof Value]: JsonOf<Value[At]> }
        : JsonValue;

/** A user's own type, stored as `base`. */
export interface CustomTypeOptions<Base extends AnyType, Read, Write = Read> {
  /** The type that decides the stored bytes and their order. */
  readonly base: Base;
  /** Turns your value into one of `base`. What it throws becomes the `cause` of an `InvalidArgumentError`. */
  readonly encode: (value: Write) => WriteOf<Base>;
  /** Turns a value of `base` into yours. What it throws becomes the `cause` of a `DecodeError`. */
  readonly decode: (stored: ReadOf<Base>) => Read;
}
