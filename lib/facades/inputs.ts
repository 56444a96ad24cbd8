// What a family's types let a caller pass.

import type {
  AnyValueIn,
  KeyIn,
  NameBoundIn,
  NameIn,
  SubNameBoundIn,
  SubNameIn,
  ValueIn,
} from '../model/family-types.js';
import type { ColumnOptions, Condition, IndexQuery, Predicate, Range } from './options.js';

/** A collection, but not a string, which could be iterated too. */
export type List<Item> = Iterable<Item> & object;

/** An object can hold only names that are text. */
type IfText<Name, Then> = string extends Name ? Then : never;

/** `Given` stands for the names in an object, so that each value is checked against its own column's type. */
type Cells<F, Name, Given extends PropertyKey, Also = never> =
  | Iterable<readonly [name: Name, value: AnyValueIn<F> | Also, options?: ColumnOptions]>
  | IfText<Name, { readonly [Each in Given]?: ValueIn<F, Each> | Also | undefined }>;

/** Columns to write: a `Map`, pairs with optional options, or an object. */
export type ColumnsIn<F, Given extends PropertyKey = string, Also = never> = Cells<F, NameIn<F>, Given, Also>;
/** Sub-columns to write, in the same forms as columns. */
export type SubColumnsIn<F, Given extends PropertyKey = string> = Cells<F, SubNameIn<F>, Given>;

/** A `Map`, pairs, or an object if the keys are text. */
export type Keyed<Key, Value> =
  Iterable<readonly [Key, Value]> | IfText<Key, Readonly<Record<string, Value | undefined>>>;

/** Super columns to write, each with its sub-columns. */
export type SuperColumnsIn<F, Given extends PropertyKey = string> = Keyed<NameIn<F>, SubColumnsIn<F, Given>>;

/** A predicate on a family's names. */
export type PredicateOf<F> = Predicate<NameIn<F>, NameBoundIn<F>>;
/** A predicate on the names inside a super column. */
export type SubPredicateOf<F> = Predicate<SubNameIn<F>, SubNameBoundIn<F>>;
/** A condition on one of a family's columns. */
export type ConditionOf<F> = Condition<NameIn<F>, AnyValueIn<F>>;
/** A range of a family's rows. */
export type RangeOf<F> = Range<KeyIn<F>, ConditionOf<F>>;
/** The rows of a super family cannot be filtered. */
export type SuperRangeOf<F> = Omit<Range<KeyIn<F>>, 'where'>;
/** An index query with a family's keys, names and values. */
export type IndexQueryOf<F> = IndexQuery<KeyIn<F>, ConditionOf<F>>;
