import { InvalidArgumentError } from '../errors/index.js';
import { quote, wrongArgument } from '../errors/wording.js';
import { isType, types } from '../types/index.js';
import type { AnyType, WriteOf } from '../types/type.js';
import { FAMILY_SETTING_NAMES, checkFamilySettings } from './family-settings.js';
import type { FamilySettings } from './layout.js';
import { checkOptions, checkSchemaName, checkList, optionalBoolean, checkPairs } from '../calls/options.js';
import { snapshot } from '../calls/snapshot.js';

/** The type of whatever a definition leaves out. */
type BytesType = typeof types.bytes;

/** The value types of particular columns: an object, or pairs where names are not text. */
export type ColumnTypes = Readonly<Record<string, AnyType>> | Iterable<readonly [name: unknown, type: AnyType]>;

/** The four types of a family. In a super family `name` is the super column's. */
export interface FamilyTypes<Key = AnyType, Name = AnyType, Value = AnyType, SubName = AnyType | undefined> {
  /** The type of row keys. */
  readonly key: Key;
  /** The type of column names, which also orders the columns. Cassandra calls it the comparator. */
  readonly name: Name;
  /** The type of sub-column names, or `undefined` in a standard family. */
  readonly subName: SubName;
  /** The type of values, except in the columns that have a type of their own. */
  readonly value: Value;
}

/** What `defineFamily` takes. A type that is left out is `types.bytes`. */
export interface FamilySpec<Key, Name, Value, SubName, Columns> {
  /** The type of row keys. The default is `types.bytes`. */
  key?: Key;
  /** The type of column names, which also orders the columns of a row. The default is `types.bytes`. */
  name?: Name;
  /** The type of sub-column names. Giving it makes a super family. */
  subName?: SubName;
  /** The type of values. The default is `types.bytes`, and `types.counter` makes a counter family. */
  value?: Value;
  /** Columns, or in a super family sub-columns, whose values have another type than `value`. */
  columns?: Columns;
  /** The columns that `createFamily` indexes. */
  indexes?: readonly NoInfer<WriteOf<Name>>[];
  /** Whether `createFamily` declares all of `columns` to the server, and not only the indexed ones. */
  declareColumns?: boolean;
  /** The settings that `createFamily` gives the family. */
  settings?: FamilySettings;
}

/** The key under which the compiler keeps the types of a definition's `columns`. */
declare const columnTypes: unique symbol;

/** A family's name and types. It comes from `defineFamily` or `db.schema.describeFamily`. */
export interface FamilyDefinition<Types extends FamilyTypes = FamilyTypes, Columns = unknown> {
  /** The family's name on the server, in which case matters. */
  readonly name: string;
  /** The types of its keys, names and values. */
  readonly types: Types;
  /** The columns whose values have a type of their own, each with that type. */
  readonly columns: readonly (readonly [name: unknown, type: AnyType])[];
  /** The names of the indexed columns. */
  readonly indexes: readonly unknown[];
  /** Whether all of `columns` are declared to the server, and not only the indexed ones. */
  readonly declareColumns: boolean;
  /** The options on the server that `createFamily` and `sync` give the family. */
  readonly settings: Readonly<FamilySettings>;
  /** For the compiler alone. */
  readonly [columnTypes]?: Columns;
}

const SPEC_FIELDS = new Set(['key', 'name', 'subName', 'value', 'columns', 'indexes', 'declareColumns', 'settings']);

const definitions = new WeakSet<object>();

export function isDefinition(value: unknown): value is FamilyDefinition {
  return definitions.has(value as object);
}

export function isCounter(type: AnyType): boolean {
  return type.shape.kind === 'scalar' && type.notation === types.counter.notation;
}

export function checkType(type: unknown, what: string): AnyType {
  if (isType(type)) return type;
  throw wrongArgument(what, 'a type such as types.utf8', type);
}

/** The name of a family that was given by name or by definition. */
export function getFamilyName(family: unknown): string {
  if (isDefinition(family)) return family.name;
  if (typeof family === 'string') return checkSchemaName(family, 'family');
  throw wrongArgument('family', 'a name or a definition from defineFamily', family);
}

function checkCounters({ name, types: { key, name: comparator, subName, value }, columns }: FamilyDefinition): void {
  if ([key, comparator, subName].some((type) => type !== undefined && isCounter(type))) {
    throw new InvalidArgumentError(`Family ${quote(name)}: only values can be counters, not keys or names`);
  }
  if (columns.some(([, type]) => isCounter(type) !== isCounter(value))) {
    throw new InvalidArgumentError(`Family ${quote(name)}: either all values are counters or none is`);
  }
}

/**
 * Describes a column family: its name, and the types of its keys, names and values. The compiler checks calls against
 * the definition, and `db.schema.sync` creates the family from it. This itself sends nothing.
 *
 * @example
 * ```ts
 * import { defineFamily, types } from 'teledamus';
 *
 * const Users = defineFamily('Users', {
 *   key: types.utf8,
 *   name: types.utf8,
 *   value: types.utf8,
 *   columns: { age: types.int },
 * });
 * await db.schema.sync(Users);
 * ```
 */
export function defineFamily<
  Key extends AnyType = BytesType,
  Name extends AnyType = BytesType,
  Value extends AnyType = BytesType,
  SubName extends AnyType | undefined = undefined,
  Columns extends ColumnTypes = Record<never, never>,
>(
  name: string,
  spec?: FamilySpec<Key, Name, Value, SubName, Columns>,
): NoInfer<FamilyDefinition<FamilyTypes<Key, Name, Value, SubName>, Columns>> {
  const where = `the definition of ${quote(checkSchemaName(name, 'family'))}`;
  const given = checkOptions(spec, SPEC_FIELDS, where);
  // A misspelt type, such as `types.text`, is undefined, and must not pass for bytes.
  const typeOf = (field: string) => (field in given ? checkType(given[field], `${field} in ${where}`) : types.bytes);
  const columns = checkPairs(given.columns ?? [], `columns in ${where}`);
  const definition: FamilyDefinition = {
    name,
    types: Object.freeze({
      key: typeOf('key'),
      name: typeOf('name'),
      subName: given.subName === undefined ? undefined : typeOf('subName'),
      value: typeOf('value'),
    }),
    columns: columns.map(([column, type]) => [snapshot(column), checkType(type, `columns in ${where}`)]),
    indexes: snapshot(checkList(given.indexes ?? [], `indexes in ${where}`)),
    declareColumns: optionalBoolean(given.declareColumns, 'declareColumns') ?? false,
    settings: checkFamilySettings(checkOptions(given.settings, FAMILY_SETTING_NAMES, `settings in ${where}`)),
  };
  checkCounters(definition);
  definitions.add(Object.freeze(definition));
  return definition as never;
}
