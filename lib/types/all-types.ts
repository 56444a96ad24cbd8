import { isMap } from 'node:util/types';
import type Long from 'long';
import { InvalidArgumentError } from '../errors/index.js';
import { quote, wrongArgument } from '../errors/wording.js';
import { type Codec, isPlainObject, toCodec } from './codec.js';
import { ListCodec, MapCodec, SetCodec } from './collections.js';
import { Composite } from './composite.js';
import type { Decimal } from './decimal.js';
import type { Duration } from './duration.js';
import { DynamicComposite, isAlias } from './dynamic-composite.js';
import type * as Inferred from './inference.js';
import { JSON_CONVERSION } from './json.js';
import type { LocalDate, LocalTime } from './local-date-time.js';
import * as numbers from './numbers.js';
import { parseCodec } from './parse.js';
import * as temporal from './temporal.js';
import * as text from './text.js';
import { Tuple, UserType } from './tuples.js';
import type { AnyType, PlainType, Type } from './type.js';
import * as uuids from './uuid.js';
import { canBeVectorElement, isVectorLength, VECTOR_LENGTHS, VectorCodec } from './vector.js';
import { type Conversion, Converted, Frozen, Nullable, Reversed, wrapConversionErrors } from './wrappers.js';

/** Every Cassandra type, and the means to build more. */
export interface Types {
  /** Takes a string as UTF-8. */
  readonly bytes: Type<Buffer, Uint8Array | string>;
  readonly ascii: PlainType<string>;
  readonly utf8: PlainType<string>;
  readonly inet: PlainType<string>;
  /** As a bound, a Date covers the time UUIDs of its millisecond. */
  readonly uuid: PlainType<string, string, string | Date>;
  /** Version 1 only. As a bound, a Date covers its whole millisecond. */
  readonly timeuuid: PlainType<string, string, string | Date>;
  readonly lexicalUuid: PlainType<string>;
  readonly boolean: PlainType<boolean>;
  readonly tinyint: Inferred.SmallIntegerType;
  readonly smallint: Inferred.SmallIntegerType;
  readonly int: Inferred.SmallIntegerType;
  /** Rounds to 32 bits of precision; refuses what would overflow. */
  readonly float: PlainType<number>;
  readonly double: PlainType<number>;
  readonly long: PlainType<bigint, numbers.IntegerInput>;
  /** LongType, read as a `Long` of the `long` package. */
  readonly longObject: PlainType<Long, numbers.IntegerInput>;
  readonly varint: PlainType<bigint, numbers.IntegerInput>;
  /** As a family's `value`, it makes a counter family. */
  readonly counter: Inferred.CounterType;
  readonly decimal: PlainType<Decimal, Decimal | string>;
  readonly timestamp: PlainType<Date>;
  readonly date: PlainType<LocalDate, LocalDate | string>;
  readonly time: PlainType<LocalTime, LocalTime | string>;
  readonly duration: PlainType<Duration, Duration | string>;
  /** For columns whose name is all their data. */
  readonly empty: PlainType<null>;

  /** An array with one value for each part. Any prefix of it is a bound. */
  readonly composite: <Each extends readonly AnyType[]>(...parts: Each) => Inferred.CompositeType<Each>;
  /** An array of `[alias, value]`. Each alias is one character. */
  readonly dynamicComposite: <Aliases extends Inferred.NamedTypes>(
    aliases: Aliases,
  ) => Inferred.DynamicCompositeType<Aliases>;
  /** An array with one value, or null, for each part. */
  readonly tuple: <Each extends readonly AnyType[]>(...parts: Each) => Inferred.TupleType<Each>;
  readonly list: <Of extends AnyType>(of: Of) => Inferred.ListType<Of>;
  readonly set: <Of extends AnyType>(of: Of) => Inferred.SetType<Of>;
  readonly map: <Key extends AnyType, Value extends AnyType>(key: Key, value: Value) => Inferred.MapType<Key, Value>;
  /** An array of exactly `length` elements, none of them null. Servers have the type from Cassandra 5 on. */
  readonly vector: <Of extends AnyType>(of: Of, length: number) => Inferred.VectorType<Of>;
  /** A user-defined type. Give the fields in the server's order; as a Map if a name looks like an integer. */
  readonly udt: <Fields extends Inferred.NamedTypes = Inferred.NamedTypes>(
    name: string,
    fields: Fields | ReadonlyMap<string, AnyType>,
  ) => Inferred.UdtType<Fields>;

  /** The same values in descending order. */
  readonly reversed: <Read, Write, Bound>(of: Type<Read, Write, Bound>) => Type<Read, Write, Bound>;
  readonly frozen: <Read, Write, Bound>(of: Type<Read, Write, Bound>) => Type<Read, Write, Bound>;
  /** Reads an empty value as null, and writes null as one. Empty text and bytes still read as empty. */
  readonly nullable: <Read, Write, Bound>(of: Type<Read, Write, Bound>) => Type<Read | null, Write | null, Bound>;
  /** JSON in UTF-8. The type `Value` is not checked at run time. */
  readonly json: <Value = Inferred.JsonValue>() => PlainType<Value>;
  /** Your own values, stored and ordered as those of `base`. */
  readonly custom: <Base extends AnyType, Read, Write = Read>(
    options: Inferred.CustomTypeOptions<Base, Read, Write>,
  ) => Type<Read, Write>;
  /** Reads the server's notation. Empty values read as null, composites may be prefixes, unknown classes are bytes. */
  readonly parse: (text: string) => AnyType;
}

function checkPartType(type: unknown, what: string): Codec {
  const codec = toCodec(type, what);
  if (codec.notation !== numbers.counter.notation) return codec;
  throw new InvalidArgumentError(`${what}: a counter cannot be part of another type; use types.long`);
}

function checkPartTypes(parts: readonly unknown[], what: string): Codec[] {
  if (parts.length === 0) throw new InvalidArgumentError(`${what}: expected one or more types, got none`);
  return parts.map((part, index) => checkPartType(part, `${what}, part ${index + 1}`));
}

function checkNamedTypes(named: unknown, what: string): Map<string, Codec> {
  if (!isMap(named) && !isPlainObject(named)) throw wrongArgument(what, 'an object of types', named);
  const entries = isMap(named) ? [...named] : Object.entries(named);
  return new Map(
    entries.map(([name, type]) => {
      if (typeof name !== 'string' || name === '') throw wrongArgument(what, 'a name', name);
      return [name, checkPartType(type, `${what}, ${quote(name)}`)];
    }),
  );
}

function dynamicComposite(aliases: unknown): Codec {
  const named = checkNamedTypes(aliases, 'types.dynamicComposite');
  const bad = [...named.keys()].find((alias) => !isAlias(alias));
  if (bad === undefined) return new DynamicComposite(named, parseCodec);
  throw new InvalidArgumentError(`types.dynamicComposite: expected an alias of one letter or digit, got ${quote(bad)}`);
}

function udt(name: unknown, fields: unknown): Codec {
  if (typeof name !== 'string' || name === '') throw wrongArgument('types.udt', 'a name', name);
  const named = checkNamedTypes(fields, 'types.udt');
  if (named.size === 0) throw new InvalidArgumentError('types.udt: expected one or more fields, got none');
  return new UserType(undefined, name, named);
}

function vector(of: unknown, length: unknown): Codec {
  const element = checkPartType(of, 'types.vector');
  if (!canBeVectorElement(element)) {
    throw new InvalidArgumentError(`types.vector: ${element.notation} cannot be an element of a vector`);
  }
  if (isVectorLength(length)) return new VectorCodec(element, length);
  throw wrongArgument('types.vector, length', VECTOR_LENGTHS, length);
}

function custom(options: unknown): Codec {
  if (typeof options !== 'object' || options === null) {
    throw wrongArgument('types.custom', '{ base, encode, decode }', options);
  }
  const given = options as Record<string, unknown>;
  for (const name of ['encode', 'decode']) {
    if (typeof given[name] !== 'function') throw wrongArgument(`types.custom, ${name}`, 'a function', given[name]);
  }
  return new Converted(checkPartType(given.base, 'types.custom, base'), wrapConversionErrors(options as Conversion));
}

/** Containers handle unknown values, and check them as they run; `Types` tells the compiler what they hold. */
const builders = {
  composite: (...parts: unknown[]) => new Composite(checkPartTypes(parts, 'types.composite'), 'never'),
  dynamicComposite,
  tuple: (...parts: unknown[]) => new Tuple(checkPartTypes(parts, 'types.tuple')),
  list: (of: unknown) => new ListCodec(checkPartType(of, 'types.list')),
  set: (of: unknown) => new SetCodec(checkPartType(of, 'types.set')),
  map: (key: unknown, value: unknown) =>
    new MapCodec(checkPartType(key, 'types.map, key'), checkPartType(value, 'types.map, value')),
  vector,
  udt,
  reversed: (of: unknown) => new Reversed(checkPartType(of, 'types.reversed')),
  frozen: (of: unknown) => new Frozen(checkPartType(of, 'types.frozen')),
  nullable: (of: unknown) => new Nullable(checkPartType(of, 'types.nullable')),
  json: () => new Converted(text.utf8, JSON_CONVERSION),
  custom,
};

/** The codecs for keys, names and values. */
export const types: Types = Object.freeze({
  bytes: text.bytes,
  ascii: text.ascii,
  utf8: text.utf8,
  inet: text.inet,
  uuid: uuids.uuid,
  timeuuid: uuids.timeuuid,
  lexicalUuid: uuids.lexicalUuid,
  boolean: text.boolean,
  tinyint: numbers.tinyint,
  smallint: numbers.smallint,
  int: numbers.int,
  float: numbers.float,
  double: numbers.double,
  long: numbers.long,
  longObject: numbers.longObject,
  varint: numbers.varint,
  counter: numbers.counter,
  decimal: numbers.decimal,
  timestamp: temporal.timestamp,
  date: temporal.date,
  time: temporal.time,
  duration: temporal.duration,
  empty: text.empty,
  ...(builders as unknown as Pick<Types, keyof typeof builders>),
  parse: parseCodec,
});
