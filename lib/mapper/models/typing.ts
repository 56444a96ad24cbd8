// What the compiler works out from a model. Nothing here exists at run time.

import type { Refused } from '../../calls/refusals.js';
import type { AnyType, BoundOf, ReadOf, WriteOf } from '../../index.js';

/** The type of each field, by name. */
export type Fields = Readonly<Record<string, AnyType>>;
/** Where a model's objects are stored: in a CQL table, or in a column family. */
export type StorageKind = 'table' | 'family';

/** All that `defineModel` infers. The last four are unions of field names. */
export interface Typing {
  /** The type of each field, by name. */
  fields: Fields;
  /** Whether the objects lie in a table or in a family. */
  storage: StorageKind;
  /** The names of the partition key's fields, in order. */
  partitionKey: readonly string[];
  /** The names of the clustering fields, in order. */
  clusteringKey: readonly string[];
  /** An instance of the model's `class`, or `unknown` if it has none. */
  instance: unknown;
  /** The fields that have a default. */
  defaulted: PropertyKey;
  /** The fields outside the key that cannot be missing. */
  required: PropertyKey;
  /** The fields that have a secondary index. */
  indexed: PropertyKey;
  /** The fields that all objects of a partition share. */
  static: PropertyKey;
}

/** The key under which the compiler keeps a model's `Typing`. */
declare const typing: unique symbol;

/** Describes one kind of object, and how it is stored. It comes from `defineModel`, and belongs to no client. */
export interface Model<T extends Typing = Typing> {
  /** The name of the table or column family that holds the objects. */
  readonly name: string;
  /** `'table'` for a CQL table, or `'family'` for a column family. */
  readonly storage: T['storage'];
  /** For the compiler alone. */
  readonly [typing]: T;
}

/** What `defineModel` inferred for a model. */
type TypingOf<M extends Model> = M[typeof typing];
/** The Cassandra type of the field called `Name`. */
export type TypeOf<M extends Model, Name> = TypingOf<M>['fields'][Name & keyof TypingOf<M>['fields']];
/** The name of any field, in the key or outside it. */
export type FieldName<M extends Model> = keyof TypingOf<M>['fields'] & string;
/** The name of a field of the partition key. */
export type PartitionName<M extends Model> = TypingOf<M>['partitionKey'][number];
/** The name of a field of the partition key or the clustering key. */
export type KeyName<M extends Model> = PartitionName<M> | TypingOf<M>['clusteringKey'][number];
/** The name of a field outside the key. */
export type ValueName<M extends Model> = Exclude<FieldName<M>, KeyName<M>>;
/** The name of a field that has a secondary index. */
export type IndexedName<M extends Model> = TypingOf<M>['indexed'] & string;
/** The name of a field that all objects of a partition share. */
export type StaticName<M extends Model> = TypingOf<M>['static'] & string;
/** The name of a field that is never `null`: one of the key, or a required one. */
type NeededName<M extends Model> = KeyName<M> | (TypingOf<M>['required'] & string);
/** The fields that a new object must be given. */
export type GivenName<M extends Model> = Exclude<NeededName<M>, TypingOf<M>['defaulted']>;
/** What the model's `class` adds to its objects, such as methods. */
export type InstanceOf<M extends Model> = TypingOf<M>['instance'];
/** The same properties as one object type, which an editor shows spelled out. */
type Flat<T> = { [Name in keyof T]: T[Name] } & {};

/** JSON may read as an array too, but only collections also take a read-only one. */
type KindOf<T> = T extends { readonly counter: true }
  ? 'counter'
  : 'vector' extends keyof T
    ? 'single'
    : readonly never[] extends WriteOf<T>
      ? CollectionKind<ReadOf<T>>
      : 'single';

/** Which collection reads as `Read`. A dynamic composite is an array too, but a single value. */
type CollectionKind<Read> = [Read] extends [ReadonlyMap<unknown, unknown>]
  ? 'map'
  : [Read] extends [ReadonlySet<unknown>]
    ? 'set'
    : [Read] extends [readonly (infer Element)[]]
      ? ['UTF8Type', unknown] extends Element
        ? 'single'
        : 'list'
      : 'single';

/** The fields outside the key that are of one kind, such as `'list'` or `'counter'`. */
type NamesOfKind<M extends Model, Kind> = {
  [Name in ValueName<M>]: KindOf<TypeOf<M, Name>> extends Kind ? Name : never;
}[ValueName<M>];

/** The name of a field that can be given a value: any outside the key but a counter. */
export type SettableName<M extends Model> = Exclude<ValueName<M>, NamesOfKind<M, 'counter'>>;
/** `null` if the field may be missing. */
type OrNull<M extends Model, Name> = Name extends NeededName<M> ? never : null;

/** These fields as they are read. */
export type ValuesOf<M extends Model, Names extends string> = Flat<{
  [Name in Names]: ReadOf<TypeOf<M, Name>> | (KindOf<TypeOf<M, Name>> extends 'single' ? OrNull<M, Name> : never);
}>;

/** A value for each of these fields, in any form that its type takes. */
export type Given<M extends Model, Names extends string> = { readonly [Name in Names]: WriteOf<TypeOf<M, Name>> };

/** Values for any of these fields, with `null` for those that may be missing. */
type Optional<M extends Model, Names extends string> = {
  readonly [Name in Names]?: WriteOf<TypeOf<M, Name>> | OrNull<M, Name> | undefined;
};

/** An object as it is read. A missing field is `null`, an empty collection or a count of 0. */
export type ObjectOf<M extends Model> = ValuesOf<M, FieldName<M>> & TypingOf<M>['instance'];

/** What names one object. Any object of the model is its own key. */
export type KeyOf<M extends Model> = Flat<Given<M, KeyName<M>>>;

/** What `create` takes: the key and the required fields, unless they have defaults, and any others. */
export type InputOf<M extends Model> = Flat<Given<M, GivenName<M>> & Optional<M, KeyName<M> | SettableName<M>>>;

/** New values for fields. `null` clears one, and `undefined` leaves it. */
export type Assignments<M extends Model, Names extends string = ValueName<M>> = Optional<M, Names & SettableName<M>>;

/** What `updateIf` expects. `null` expects a field to be missing. */
export type Expectations<M extends Model, Names extends string> = {
  readonly [Name in Names]: WriteOf<TypeOf<M, Name>> | null;
};

/** An object type without properties would take anything. */
type Operands<Names, Each> = [Names] extends [never] ? never : Partial<Each>;
/** The operand of a change in place: values of the fields' own types. */
type Whole<M extends Model, Names extends string> = Operands<Names, Given<M, Names>>;

/** What `$remove` takes for one field: elements, or the keys of a map. */
type Removal<T> = WriteOf<T> extends infer Write ? (KindOf<T> extends 'map' ? MapKeys<Write> : Write) : never;
/** Some keys of a map, as an array or a `Set`. */
type MapKeys<Write> = Write extends ReadonlyMap<infer Key, unknown> ? readonly Key[] | ReadonlySet<Key> : never;
/** The operand of `$remove`. */
type Removals<M extends Model, Names extends string> = Operands<
  Names,
  { readonly [Name in Names]: Removal<TypeOf<M, Name>> }
>;

/** A family keeps a collection as one value, which cannot change in place. */
type InPlace<M extends Model, Kind> = 'table' extends M['storage'] ? NamesOfKind<M, Kind> : never;

/** What `update` takes: new values, and changes in place under the operators. */
export type ChangesOf<M extends Model, Names extends string = ValueName<M>> = Assignments<M, Names> & {
  /** Adds elements to the end of lists. */
  readonly $append?: Whole<M, Names & InPlace<M, 'list'>>;
  /** Adds elements to the start of lists. */
  readonly $prepend?: Whole<M, Names & InPlace<M, 'list'>>;
  /** Adds elements to sets. */
  readonly $add?: Whole<M, Names & InPlace<M, 'set'>>;
  /** Adds entries to maps, in place of any with the same keys. */
  readonly $put?: Whole<M, Names & InPlace<M, 'map'>>;
  /** Removes elements from lists and sets, and keys from maps. */
  readonly $remove?: Removals<M, Names & InPlace<M, 'list' | 'set' | 'map'>>;
  /** Adds to counters. An amount may be negative. */
  readonly $increment?: Whole<M, Names & NamesOfKind<M, 'counter'>>;
};

/** What `update` takes beside a partition key alone. */
export type StaticChanges<M extends Model> = [StaticName<M>] extends [never] ? never : ChangesOf<M, StaticName<M>>;

/** The first of `Names` that a query has not fixed. */
type FirstOpen<Names, Fixed> = Names extends readonly [infer First, ...infer Rest]
  ? First extends Fixed
    ? FirstOpen<Rest, Fixed>
    : First
  : never;

/** Where nobody knows which fields are fixed, any clustering field may be the next. */
type NextName<M extends Model, Fixed> = string extends Fixed
  ? TypingOf<M>['clusteringKey'][number]
  : FirstOpen<TypingOf<M>['clusteringKey'], Fixed>;

/** What bounds a query that has fixed these fields. */
export type NextBound<M extends Model, Fixed> = [NextName<M, Fixed>] extends [never]
  ? Refused<'no clustering field is left to bound'>
  : BoundOf<TypeOf<M, NextName<M, Fixed>>>;

/** The names of all key fields, in order. */
type KeyNames<M extends Model> = [...TypingOf<M>['partitionKey'], ...TypingOf<M>['clusteringKey']];

/** The child's key fields that hold its parent's key. */
export type InheritedName<Parent extends Model, Child extends Model> = KeyNames<Child>[Extract<
  keyof KeyNames<Parent>,
  `${number}`
> &
  keyof KeyNames<Child>] &
  string;
