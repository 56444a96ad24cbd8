// What the compiler works out from a model. Nothing here exists at run time.

import type { Refused } from '../../calls/refusals.js';
import type { AnyType, BoundOf, ReadOf, WriteOf } from '../../index.js';

export type Fields = Readonly<Record<string, AnyType>>;
export type StorageKind = 'table' | 'family';

/** All that `defineModel` infers. The last four are unions of field names. */
export interface Typing {
  fields: Fields;
  storage: StorageKind;
  partitionKey: readonly string[];
  clusteringKey: readonly string[];
  instance: unknown;
  defaulted: PropertyKey;
  required: PropertyKey;
  indexed: PropertyKey;
  static: PropertyKey;
}

declare const typing: unique symbol;

/** Describes one kind of object, and how it is stored. It comes from `defineModel`, and belongs to no client. */
export interface Model<T extends Typing = Typing> {
  readonly name: string;
  readonly storage: T['storage'];
  /** For the compiler alone. */
  readonly [typing]: T;
}

type TypingOf<M extends Model> = M[typeof typing];
export type TypeOf<M extends Model, Name> = TypingOf<M>['fields'][Name & keyof TypingOf<M>['fields']];
export type FieldName<M extends Model> = keyof TypingOf<M>['fields'] & string;
export type PartitionName<M extends Model> = TypingOf<M>['partitionKey'][number];
export type KeyName<M extends Model> = PartitionName<M> | TypingOf<M>['clusteringKey'][number];
export type ValueName<M extends Model> = Exclude<FieldName<M>, KeyName<M>>;
export type IndexedName<M extends Model> = TypingOf<M>['indexed'] & string;
export type StaticName<M extends Model> = TypingOf<M>['static'] & string;
type NeededName<M extends Model> = KeyName<M> | (TypingOf<M>['required'] & string);
/** The fields that a new object must be given. */
export type GivenName<M extends Model> = Exclude<NeededName<M>, TypingOf<M>['defaulted']>;
export type InstanceOf<M extends Model> = TypingOf<M>['instance'];
type Flat<T> = { [Name in keyof T]: T[Name] } & {};

/** JSON may read as an array too, but only collections also take a read-only one. */
type KindOf<T> = T extends { readonly counter: true }
  ? 'counter'
  : 'vector' extends keyof T
    ? 'single'
    : readonly never[] extends WriteOf<T>
      ? CollectionKind<ReadOf<T>>
      : 'single';

type CollectionKind<Read> = [Read] extends [ReadonlyMap<unknown, unknown>]
  ? 'map'
  : [Read] extends [ReadonlySet<unknown>]
    ? 'set'
    : [Read] extends [readonly (infer Element)[]]
      ? ['UTF8Type', unknown] extends Element
        ? 'single'
        : 'list'
      : 'single';

type NamesOfKind<M extends Model, Kind> = {
  [Name in ValueName<M>]: KindOf<TypeOf<M, Name>> extends Kind ? Name : never;
}[ValueName<M>];

export type SettableName<M extends Model> = Exclude<ValueName<M>, NamesOfKind<M, 'counter'>>;
type OrNull<M extends Model, Name> = Name extends NeededName<M> ? never : null;

export type ValuesOf<M extends Model, Names extends string> = Flat<{
  [Name in Names]: ReadOf<TypeOf<M, Name>> | (KindOf<TypeOf<M, Name>> extends 'single' ? OrNull<M, Name> : never);
}>;

export type Given<M extends Model, Names extends string> = { readonly [Name in Names]: WriteOf<TypeOf<M, Name>> };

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
type Whole<M extends Model, Names extends string> = Operands<Names, Given<M, Names>>;

type Removal<T> = WriteOf<T> extends infer Write ? (KindOf<T> extends 'map' ? MapKeys<Write> : Write) : never;
type MapKeys<Write> = Write extends ReadonlyMap<infer Key, unknown> ? readonly Key[] | ReadonlySet<Key> : never;
type Removals<M extends Model, Names extends string> = Operands<
  Names,
  { readonly [Name in Names]: Removal<TypeOf<M, Name>> }
>;

/** A family keeps a collection as one value, which cannot change in place. */
type InPlace<M extends Model, Kind> = 'table' extends M['storage'] ? NamesOfKind<M, Kind> : never;

/** What `update` takes: new values, and changes in place under the operators. */
export type ChangesOf<M extends Model, Names extends string = ValueName<M>> = Assignments<M, Names> & {
  readonly $append?: Whole<M, Names & InPlace<M, 'list'>>;
  readonly $prepend?: Whole<M, Names & InPlace<M, 'list'>>;
  readonly $add?: Whole<M, Names & InPlace<M, 'set'>>;
  readonly $put?: Whole<M, Names & InPlace<M, 'map'>>;
  /** Elements of a list or set, or keys of a map. */
  readonly $remove?: Removals<M, Names & InPlace<M, 'list' | 'set' | 'map'>>;
  readonly $increment?: Whole<M, Names & NamesOfKind<M, 'counter'>>;
};

/** What `update` takes beside a partition key alone. */
export type StaticChanges<M extends Model> = [StaticName<M>] extends [never] ? never : ChangesOf<M, StaticName<M>>;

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

type KeyNames<M extends Model> = [...TypingOf<M>['partitionKey'], ...TypingOf<M>['clusteringKey']];

/** The child's key fields that hold its parent's key. */
export type InheritedName<Parent extends Model, Child extends Model> = KeyNames<Child>[Extract<
  keyof KeyNames<Parent>,
  `${number}`
> &
  keyof KeyNames<Child>] &
  string;
