// The CQL that creates a model's user types, table and indexes.

import { quoteIdentifier } from '../../cassandra/cql-text.js';
import { quote } from '../../errors/wording.js';
import { type AnyType, ConfigurationError, types, UnsupportedError } from '../../index.js';
import type { Field } from '../models/field.js';
import { getModelInfo, type ModelInfo } from '../models/model-info.js';
import { getCollectionKind, getPartTypes, unwrap } from '../models/type-parts.js';
import type { Model } from '../models/typing.js';
import { quoteColumn, quoteColumns } from './statement.js';

export interface UserTypeDefinition {
  readonly name: string;
  /** Each field's name and CQL type. */
  readonly fields: readonly (readonly [name: string, cql: string])[];
}

/** The server wants whatever has parts frozen in a key and in a user type. It leaves other types as they are. */
const formatFrozen = (type: AnyType) => types.frozen(type).cql;

export function formatColumnType({ type, isKey }: Field): string {
  return isKey ? formatFrozen(type) : type.cql;
}

/** `undefined` for any type but a user type. */
export function describeUserType(type: AnyType): UserTypeDefinition | undefined {
  const { shape } = unwrap(type);
  if (shape.kind !== 'udt') return undefined;
  return { name: shape.name, fields: [...shape.fields].map(([name, part]) => [name, formatFrozen(part)] as const) };
}

/** Each comes after those that it uses. */
export function listUserTypes(models: readonly ModelInfo[]): UserTypeDefinition[] {
  const found = new Map<string, UserTypeDefinition>();
  const visit = (type: AnyType) => {
    getPartTypes(type).forEach(visit);
    const userType = describeUserType(type);
    if (userType === undefined) return;
    if (formatCreateType(found.get(userType.name) ?? userType) !== formatCreateType(userType)) {
      throw new ConfigurationError(`Two different user types are both named ${quote(userType.name)}`);
    }
    found.set(userType.name, userType);
  };
  for (const { type } of models.flatMap(({ fields }) => fields)) visit(type);
  return [...found.values()];
}

export function formatCreateType({ name, fields }: UserTypeDefinition): string {
  const listed = fields.map(([field, cql]) => `${quoteIdentifier(field)} ${cql}`).join(', ');
  return `CREATE TYPE IF NOT EXISTS ${quoteIdentifier(name)} (${listed})`;
}

export function formatColumn(field: Field): string {
  return `${quoteColumn(field)} ${formatColumnType(field)}${field.role === 'static' ? ' STATIC' : ''}`;
}

export function formatCreateTable({ name, fields, partitionKey, clusteringKey }: ModelInfo): string {
  const key = [`(${quoteColumns(partitionKey)})`, ...clusteringKey.map(quoteColumn)].join(', ');
  const lines = [...fields.map(formatColumn), `PRIMARY KEY (${key})`];
  const orders = clusteringKey.map((field) => `${quoteColumn(field)} ${field.descending ? 'DESC' : 'ASC'}`);
  const order = orders.length === 0 ? '' : ` WITH CLUSTERING ORDER BY (${orders.join(', ')})`;
  return `CREATE TABLE IF NOT EXISTS ${quoteIdentifier(name)} (\n  ${lines.join(',\n  ')}\n)${order}`;
}

export function formatCreateIndex(field: Field): string {
  const target = getCollectionKind(unwrap(field.type)) ? `FULL(${quoteColumn(field)})` : quoteColumn(field);
  return `CREATE INDEX IF NOT EXISTS ON ${quoteIdentifier(field.model)} (${target})`;
}

/** The statements that create the models' user types, and then each table with its indexes. It needs no server. */
export function cqlSchema(...models: Model[]): string[] {
  const infos = [...new Set(models)].map(getModelInfo);
  const family = infos.find(({ storage }) => storage === 'family');
  if (family !== undefined) {
    throw new UnsupportedError(
      `Model ${quote(family.name)} lives in a column family, which is not made with CQL. ` +
        'syncSchema({ dryRun: true }) tells its steps',
    );
  }
  const tables = infos.flatMap((model) => [
    formatCreateTable(model),
    ...model.fields.filter(({ indexed }) => indexed).map(formatCreateIndex),
  ]);
  return [...listUserTypes(infos).map(formatCreateType), ...tables];
}
