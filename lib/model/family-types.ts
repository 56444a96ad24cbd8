// What the compiler infers from a family. Given by name, a family's keys, names and values are `unknown`.

import type { CounterType } from '../types/inference.js';
import type { AnyType, BoundOf, IsPlain, ReadOf, WriteOf } from '../types/type.js';
import type { FamilyDefinition, FamilyTypes } from './definition.js';
import type { Column, Row, ValueTyping } from './row.js';
import type { Rows } from './rows.js';

/** A family's name, whose codecs then come from the live schema, or its definition. */
export type Family = string | FamilyDefinition;
/** A family without super columns. */
export type StandardFamily = string | FamilyDefinition<FamilyTypes<AnyType, AnyType, AnyType, undefined>> | Described;
/** A family of super columns. */
export type SuperFamily = string | FamilyDefinition<FamilyTypes<AnyType, AnyType, AnyType, AnyType>> | Described;

/** The key that marks a definition as read from the server. */
declare const described: unique symbol;

/** A definition that was read from the server, so that its kind is not known when compiling. */
export interface Described extends FamilyDefinition {
  /** For the compiler alone. */
  readonly [described]: true;
}

/** A definition's four types. For a family given by name, each may be any type. */
type TypesOf<F> = F extends FamilyDefinition<infer Types> ? Types : FamilyTypes<AnyType, AnyType, AnyType, AnyType>;
/** The `columns` of a definition, as they were written. */
type GivenColumns<F> = F extends FamilyDefinition<FamilyTypes, infer Columns> ? Columns : unknown;

/** The types of the columns that an object named. */
type NamedTypes<F> = GivenColumns<F> extends Iterable<unknown> ? unknown : GivenColumns<F>;
/** Pairs do not tell the compiler which name has which type, so their types join the default one. */
type DefaultType<F> = TypesOf<F>['value'] | (GivenColumns<F> extends Iterable<readonly [unknown, infer T]> ? T : never);
/** The type of a column whose name is not known when compiling. */
type AnyValueType<F> = DefaultType<F> | NamedTypes<F>[keyof NamedTypes<F>];
/** The type of the values in the column called `Name`. */
type ValueType<F, Name> = Name extends keyof NamedTypes<F>
  ? NamedTypes<F>[Name]
  : string extends Name
    ? AnyValueType<F>
    : DefaultType<F>;

/** The type of a family's column names, or of its super columns' names. */
type NameType<F> = TypesOf<F>['name'];
/** The type of a super family's sub-column names. */
type SubNameType<F> = NonNullable<TypesOf<F>['subName']>;

/** What a family's keys read as. */
export type KeyOut<F> = ReadOf<TypesOf<F>['key']>;
/** What a family takes as a key. */
export type KeyIn<F> = WriteOf<TypesOf<F>['key']>;
/** What a family takes as the name of a column, or of a super column. */
export type NameIn<F> = WriteOf<NameType<F>>;
/** What a family takes at the end of a slice, such as a prefix of a composite name. */
export type NameBoundIn<F> = BoundOf<NameType<F>>;
/** What a super family takes as the name of a sub-column. */
export type SubNameIn<F> = WriteOf<SubNameType<F>>;
/** What a super family takes at the end of a slice of sub-columns. */
export type SubNameBoundIn<F> = BoundOf<SubNameType<F>>;
/** What the column called `Name` takes as its value. */
export type ValueIn<F, Name> = WriteOf<ValueType<F, Name>>;
/** What at least one column of a family takes as its value. */
export type AnyValueIn<F> = WriteOf<AnyValueType<F>>;

/** What the column `Name` may take. That is anything, unless `Name` is a literal text. */
export type NamedValueIn<F, Name> = F extends unknown
  ? Name extends string
    ? Record<never, never> extends Record<Name, true>
      ? unknown
      : ValueIn<F, Name> | (Name extends RequiredNames<NamedTypes<F>> ? never : WriteOf<DefaultType<F>>)
    : unknown
  : never;
/** An optional property or an index signature does not promise that the column has a type of its own. */
type RequiredNames<Named> = keyof {
  [Name in keyof Named as Record<never, never> extends Pick<Named, Name> ? never : Name]: true;
};

/** `true` or `false` where it is certain, and otherwise `boolean`. */
export type IsCounterFamily<F> = IsCounter<TypesOf<F>['value']>;
/** `boolean` for a type such as that of `types.long`, since a variable of that type can hold `types.counter` too. */
type IsCounter<T> = T extends { readonly counter: true }
  ? true
  : CounterType extends T
    ? boolean
    : IsPlain<T> extends true
      ? false
      : boolean;

/** What each column with a type of its own reads as. */
type NamedValues<F> = { [Name in keyof NamedTypes<F>]: ReadOf<NamedTypes<F>[Name]> };
/** A row of plain columns, whose names have the type `N`. */
type CellRow<F, Key, N> = Row<
  Key,
  ReadOf<N>,
  ReadOf<AnyValueType<F>>,
  WriteOf<N>,
  ValueTyping<NamedValues<F>, ReadOf<DefaultType<F>>>
>;

/** A row of a standard family. */
export type RowOf<F> = CellRow<F, KeyOut<F>, NameType<F>>;
/** The sub-columns of one super column. Its `key` is that of the row in which it lies. */
export type SubRowOf<F> = CellRow<F, KeyOut<F>, SubNameType<F>>;
/** A row of a super family. */
export type SuperRowOf<F> = Row<KeyOut<F>, ReadOf<NameType<F>>, SubRowOf<F>, NameIn<F>>;

/** Several rows of a family, looked up by its keys. */
export type RowsOf<F, R extends Row> = Rows<R, KeyIn<F>>;
/** A column of a standard family, or the one called `Name`. */
export type ColumnOf<F, Name = string> = Column<ReadOf<NameType<F>>, ReadOf<ValueType<F, Name>>>;
/** A sub-column of a super family, or the one called `Name`. */
export type SubColumnOf<F, Name = string> = Column<ReadOf<SubNameType<F>>, ReadOf<ValueType<F, Name>>>;
/** A super column, whose value is the row of its sub-columns. */
export type SuperColumnOf<F> = Column<ReadOf<NameType<F>>, SubRowOf<F>>;
