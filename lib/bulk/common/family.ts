import { toMapKey } from '../../bytes/bytes-map.js';
import {
  type AnyType,
  type Client,
  defineFamily,
  type Described,
  type Family,
  type FamilyDefinition,
  type FamilyTypes,
  type GetOptions,
  type GetRangeOptions,
  type Predicate,
  type Range,
  type Row,
  types,
} from '../../index.js';
import { type RequestOptions, toCallOptions } from './options.js';

export const isSuper = (definition: FamilyDefinition): boolean => definition.types.subName !== undefined;

/**
 * `Then` if `F` is the definition of a super family, and otherwise `Else`. A standard family is ruled out first, since
 * without `strictNullChecks` its `undefined` passes for the type of sub-column names.
 */
export type IfSuper<F, Then, Else> =
  F extends FamilyDefinition<FamilyTypes<AnyType, AnyType, AnyType, undefined>>
    ? Else
    : F extends FamilyDefinition<FamilyTypes<AnyType, AnyType, AnyType, AnyType>>
      ? Then
      : Else;

export function isCounterFamily(definition: FamilyDefinition): boolean {
  return definition.types.value.notation === types.counter.notation;
}

/** The type of the names that hold values. */
export function getCellNameType({ types: { name, subName } }: FamilyDefinition): AnyType {
  return subName ?? name;
}

/** Gives the type of the value under each name. */
export function createValueTypeLookup(definition: FamilyDefinition): (name: Buffer) => AnyType {
  const { value } = definition.types;
  const names = getCellNameType(definition);
  const named = new Map(definition.columns.map(([name, type]) => [toMapKey(names.encode(name)), type]));
  return named.size === 0 ? () => value : (name) => named.get(toMapKey(name)) ?? value;
}

type DefinitionChanges = Partial<Omit<FamilyDefinition, 'types'>> & { types?: Partial<FamilyTypes> };

/** A definition that differs from another in some of its parts. */
export function redefine(definition: FamilyDefinition, changes: DefinitionChanges): Described {
  const { name, columns, indexes, declareColumns, settings } = { ...definition, ...changes };
  const spec = { ...definition.types, ...changes.types, columns, indexes, declareColumns, settings };
  return defineFamily(name, spec) as FamilyDefinition as Described;
}

/** The same layout with bytes for everything, so that nothing is decoded and nothing can fail to be. */
function toRawDefinition(definition: FamilyDefinition): Described {
  const { bytes } = types;
  const value = isCounterFamily(definition) ? types.counter : bytes;
  const names = getCellNameType(definition);
  return redefine(definition, {
    types: { key: bytes, name: bytes, subName: isSuper(definition) ? bytes : undefined, value },
    columns: definition.columns.map(([name]) => [names.encode(name), value]),
    indexes: definition.indexes.map((name) => names.encode(name)),
  });
}

/** A family that exists, as its server and its user see it. */
export interface OpenFamily {
  readonly db: Client;
  readonly name: string;
  /** As the server has it. */
  readonly live: Described;
  /** The caller's definition if there is one, and otherwise `live`. */
  readonly typed: FamilyDefinition;
  readonly raw: Described;
}

/** Rejects if the family is missing, or conflicts with the definition that stands for it. */
export async function openFamily(db: Client, family: Family, request: Partial<RequestOptions>): Promise<OpenFamily> {
  const live = await db.schema.describeFamily(family, toCallOptions(request));
  return { db, name: live.name, live, typed: typeof family === 'string' ? live : family, raw: toRawDefinition(live) };
}

/** The reads that both kinds of family have. */
export interface RowReader {
  get(key: unknown, options: GetOptions<Predicate>): Promise<Row>;
  multiget(keys: unknown[], options: GetOptions<Predicate>): Promise<Iterable<Row>>;
  getRange(options: GetRangeOptions<Range, Predicate>): AsyncIterable<Row>;
}

export function getRowReader(db: Client, definition: Described): RowReader {
  return isSuper(definition) ? db.superColumnFamily(definition) : db.columnFamily(definition);
}
