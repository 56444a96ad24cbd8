// The CQL that creates a model's user types, table and indexes.

import { type AnyType, ConfigurationError, types, UnsupportedError } from '../../index.js';
import { quote } from '../../errors/wording.js';
import type { Field } from '../models/field.js';
import { type Mapping, mappingOf } from '../models/mapping.js';
import { collectionKindOf, partsOf, unwrapped } from '../models/type-parts.js';
import type { Model } from '../models/typing.js';
import { columnOf, columnsOf, identifier } from './statement.js';

export interface UserType {
  readonly name: string;
  /** Each field's name and CQL type. */
  readonly fields: readonly (readonly [name: string, cql: string])[];
}

/** The server wants whatever has parts frozen in a key and in a user type. It leaves other types as they are. */
const frozenCql = (type: AnyType) => types.frozen(type).cql;

export function cqlTypeOf({ type, isKey }: Field): string {
  return isKey ? frozenCql(type) : type.cql;
}

/** `undefined` for any type but a user type. */
export function describeUserType(type: AnyType): UserType | undefined {
  const { shape } = unwrapped(type);
  if (shape.kind !== 'udt') return undefined;
  return { name: shape.name, fields: [...shape.fields].map(([name, part]) => [name, frozenCql(part)] as const) };
}

/** Each comes after those that it uses. */
export function userTypesOf(models: readonly Mapping[]): UserType[] {
  const found = new Map<string, UserType>();
  const visit = (type: AnyType) => {
    partsOf(type).forEach(visit);
    const userType = describeUserType(type);
    if (userType === undefined) return;
    if (createType(found.get(userType.name) ?? userType) !== createType(userType)) {
      throw new ConfigurationError(`Two different user types are both named ${quote(userType.name)}`);
    }
    found.set(userType.name, userType);
  };
  for (const { type } of models.flatMap(({ fields }) => fields)) visit(type);
  return [...found.values()];
}

export function createType({ name, fields }: UserType): string {
  const listed = fields.map(([field, cql]) => `${identifier(field)} ${cql}`).join(', ');
  return `CREATE TYPE IF NOT EXISTS ${identifier(name)} (${listed})`;
}

export function columnDefinition(field: Field): string {
  return `${columnOf(field)} ${cqlTypeOf(field)}${field.role === 'static' ? ' STATIC' : ''}`;
}

export function createTable({ name, fields, partitionKey, clusteringKey }: Mapping): string {
  const key = [`(${columnsOf(partitionKey)})`, ...clusteringKey.map(columnOf)].join(', ');
  const lines = [...fields.map(columnDefinition), `PRIMARY KEY (${key})`];
  const orders = clusteringKey.map((field) => `${columnOf(field)} ${field.descending ? 'DESC' : 'ASC'}`);
  const order = orders.length === 0 ? '' : ` WITH CLUSTERING ORDER BY (${orders.join(', ')})`;
  return `CREATE TABLE IF NOT EXISTS ${identifier(name)} (\n  ${lines.join(',\n  ')}\n)${order}`;
}

export function createIndex(field: Field): string {
  const target = collectionKindOf(unwrapped(field.type)) ? `FULL(${columnOf(field)})` : columnOf(field);
  return `CREATE INDEX IF NOT EXISTS ON ${identifier(field.model)} (${target})`;
}

/** The statements that create the models' user types, and then each table with its indexes. It needs no server. */
export function cqlSchema(...models: Model[]): string[] {
  const mappings = [...new Set(models)].map(mappingOf);
  const family = mappings.find(({ storage }) => storage === 'family');
  if (family !== undefined) {
    throw new UnsupportedError(
      `Model ${quote(family.name)} lives in a column family, which is not made with CQL. ` +
        'syncSchema({ dryRun: true }) tells its steps',
    );
  }
  const tables = mappings.flatMap((model) => [
    createTable(model),
    ...model.fields.filter(({ indexed }) => indexed).map(createIndex),
  ]);
  return [...userTypesOf(mappings).map(createType), ...tables];
}
