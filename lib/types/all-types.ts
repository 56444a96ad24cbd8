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
import type { IntegerInput } from './numbers.js';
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
  /** BytesType: any bytes, read as a `Buffer`. It also takes a string, as UTF-8. */
  readonly bytes: Type<Buffer, Uint8Array | string>;
  /** AsciiType: text without characters above U+007F. */
  readonly ascii: PlainType<string>;
  /** UTF8Type, which is CQL's `text`. It sorts by its bytes, which is not quite the order of JavaScript's `<`. */
  readonly utf8: PlainType<string>;
  /** InetAddressType: an IPv4 or IPv6 address as text, read in canonical form. It takes no host names. */
  readonly inet: PlainType<string>;
  /**
   * UUIDType: a UUID of any version, read in lower case. As a bound, a Date covers the time UUIDs of its millisecond.
   */
  readonly uuid: PlainType<string, string, string | Date>;
  /** TimeUUIDType: a version 1 UUID, as `timeUuid` makes, sorted by time. As a bound, a Date covers its millisecond. */
  readonly timeuuid: PlainType<string, string, string | Date>;
  /** LexicalUUIDType: a UUID of any version, sorted without regard to its time. */
  readonly lexicalUuid: PlainType<string>;
  /** BooleanType: one byte, with `false` before `true`. */
  readonly boolean: PlainType<boolean>;
  /** ByteType: an integer from -128 to 127. */
  readonly tinyint: Inferred.SmallIntegerType;
  /** ShortType: an integer from -32,768 to 32,767. */
  readonly smallint: Inferred.SmallIntegerType;
  /** Int32Type: a signed integer of 32 bits. A fraction or a larger number is refused. */
  readonly int: Inferred.SmallIntegerType;
  /** FloatType: a number that is rounded to 32 bits. One that would overflow is refused. */
  readonly float: PlainType<number>;
  /** DoubleType: any JavaScript number, without loss. */
  readonly double: PlainType<number>;
  /** LongType, which is CQL's `bigint`: 64 signed bits, read as a bigint. It also takes a safe integer or a `Long`. */
  readonly long: PlainType<bigint, IntegerInput>;
  /** LongType, read as a `Long` of the `long` package. */
  readonly longObject: PlainType<Long, IntegerInput>;
  /** IntegerType: an integer of any size, read as a bigint. It also takes a safe integer or a `Long`. */
  readonly varint: PlainType<bigint, IntegerInput>;
  /** CounterColumnType, read as a bigint. As a family's `value`, it makes a counter family. */
  readonly counter: Inferred.CounterType;
  /** DecimalType, read as a `Decimal`. It also takes text such as `'12.50'`, but no number, which may be inexact. */
  readonly decimal: PlainType<Decimal, Decimal | string>;
  /** TimestampType: an instant to the millisecond, as a `Date`. */
  readonly timestamp: PlainType<Date>;
  /** SimpleDateType: a day, read as a `LocalDate`. It also takes `'2012-04-09'`, but no `Date`. */
  readonly date: PlainType<LocalDate, LocalDate | string>;
  /** TimeType: a time of day, read as a `LocalTime`. It also takes text such as `'13:30:54.234'`. */
  readonly time: PlainType<LocalTime, LocalTime | string>;
  /** DurationType, read as a `Duration`. It also takes text such as `'1h30m'` or `'PT1H30M'`. */
  readonly duration: PlainType<Duration, Duration | string>;
  /** EmptyType: no bytes, read and written as `null`. It suits columns whose name is all their data. */
  readonly empty: PlainType<null>;

  /**
   * CompositeType: an array with one value for each part, sorted part by part. Any prefix of it is a bound.
   *
   * @example
   * ```ts
   * import { defineFamily, types } from 'teledamus';
   *
   * const name = types.composite(types.utf8, types.timestamp);
   * const Readings = defineFamily('Readings', { key: types.utf8, name, value: types.double });
   * const readings = db.columnFamily(Readings, { consistency: 'QUORUM' });
   * await readings.insert('boiler', [[['pressure', new Date()], 1.5]]);
   * const pressures = await readings.get('boiler', { start: ['pressure'], finish: ['pressure'] });
   * ```
   */
  readonly composite: <Each extends readonly AnyType[]>(...parts: Each) => Inferred.CompositeType<Each>;
  /** An array of `[alias, value]`. Each alias is one character. */
  readonly dynamicComposite: <Aliases extends Inferred.NamedTypes>(
    aliases: Aliases,
  ) => Inferred.DynamicCompositeType<Aliases>;
  /** An array with one value, or null, for each part. */
  readonly tuple: <Each extends readonly AnyType[]>(...parts: Each) => Inferred.TupleType<Each>;
  /** An array of elements of one type. In a column family it is one value, written and read whole. */
  readonly list: <Of extends AnyType>(of: Of) => Inferred.ListType<Of>;
  /** A `Set`, which is stored sorted. It also takes an array, but refuses two equal elements. */
  readonly set: <Of extends AnyType>(of: Of) => Inferred.SetType<Of>;
  /** A `Map`, which is stored sorted by key. It also takes pairs, or an object if the keys are text. */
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
  /** The same values and bytes under the name `frozen<…>`, for a collection that CQL keeps as one value. */
  readonly frozen: <Read, Write, Bound>(of: Type<Read, Write, Bound>) => Type<Read, Write, Bound>;
  /** Reads an empty value as null, and writes null as one. Empty text and bytes still read as empty. */
  readonly nullable: <Read, Write, Bound>(of: Type<Read, Write, Bound>) => Type<Read | null, Write | null, Bound>;
  /** JSON in UTF-8. The type `Value` is not checked at run time. */
  readonly json: <Value = Inferred.JsonValue>() => PlainType<Value>;
  /**
   * Your own values, stored and ordered as those of `base`.
   *
   * @example
   * ```ts
   * import { types } from 'teledamus';
   *
   * const url = types.custom({ base: types.utf8, encode: (value: URL) => value.href, decode: (text) => new URL(text) });
   * ```
   */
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
