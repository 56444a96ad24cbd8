// The tables that `createFamily` makes. They are a stored format, which docs/cql-back-end.md gives.

import { createHash } from 'node:crypto';
import { quoteIdentifier } from '../../../cassandra/cql-text.js';
import { askForBuiltInIndex } from '../../../cassandra/indexes.js';
import type { Release } from '../../../cassandra/release.js';
import { ConfigurationError } from '../../../errors/index.js';
import { quote } from '../../../errors/wording.js';
import type { DeclaredColumn, FamilyLayout, FamilySettings } from '../../../model/layout.js';
import { type AnyType, types, withoutReversal } from '../../../types/index.js';
import { renameDateType } from '../../family-rules/new-families.js';
import { qualified } from '../statement.js';
import { formatMarker, joinComment, type MarkedColumn, type Marker, parseMarker } from '../tables/marker.js';
import type { Column, Table } from '../tables/table.js';
import { writeTableOptions } from './settings.js';

const PLAIN_NAME = /^[A-Za-z]\w{0,47}$/;
const RESERVED_NAME = /^(?:key\d*|column\d+|value\d*|declared_\w+)$/;

/**
 * Collections are frozen, since a cell holds one value. `blob` replaces the empty type, which needs compact storage.
 */
function toCqlType(type: AnyType, keyspace: string): string {
  const { shape, cql, notation } = withoutReversal(type);
  if (notation === types.empty.notation) return 'blob';
  if (['list', 'set', 'map', 'udt'].includes(shape.kind)) return `frozen<${cql}>`;
  return cql.replaceAll('UserType(,', `UserType(${keyspace},`);
}

/** The layout with the types that the server will really store. */
export function renameDateTypes(layout: FamilyLayout): FamilyLayout {
  const { key, comparator, subComparator, validator, declared } = layout;
  return {
    ...layout,
    key: renameDateType(key),
    comparator: renameDateType(comparator),
    subComparator: subComparator && renameDateType(subComparator),
    validator: renameDateType(validator),
    declared: declared.map((column) => ({ ...column, type: renameDateType(column.type) })),
  };
}

/** The static column for a declared name: the name itself where other CQL clients could use it. */
export function nameStaticColumn({ name }: DeclaredColumn): string {
  const text = name.toString('latin1');
  if (PLAIN_NAME.test(text) && !RESERVED_NAME.test(text)) return text;
  return `declared_${createHash('sha256').update(name).digest('hex').slice(0, 16)}`;
}

export function toMarkedColumn({ name, type }: DeclaredColumn, column: string | undefined): MarkedColumn {
  return { name: name.toString('hex'), type: type.notation, column };
}

export function defineStaticColumn(column: DeclaredColumn, keyspace: string): string {
  return `${quoteIdentifier(nameStaticColumn(column))} ${toCqlType(column.type, keyspace)} STATIC`;
}

/** An index without a name uses IF NOT EXISTS, since another client may create the same one at the same moment. */
export function createIndexStatement(
  table: string,
  { id, type }: Column,
  name: string | undefined,
  release: Release,
): string {
  const { shape } = type.shape.kind === 'frozen' ? type.shape.of : type;
  const target = ['list', 'set', 'map'].includes(shape.kind) ? `FULL(${id})` : id;
  const naming = name === undefined ? 'IF NOT EXISTS' : quoteIdentifier(name);
  return `CREATE INDEX ${naming} ON ${table} (${target})${askForBuiltInIndex(release)}`;
}

export function createTableStatement(
  keyspace: string,
  layout: FamilyLayout,
  isCassandra3: boolean,
  retired?: FamilySettings,
): string {
  const { comparator, subComparator, declared, settings } = layout;
  const keyTypes = chooseKeyTypes(layout);
  const firstKey = layout.keyAlias !== undefined && keyTypes.length === 1 ? quoteIdentifier(layout.keyAlias) : 'key';
  const key = keyTypes.map((type, at) => ({ name: at === 0 ? firstKey : `key${at + 1}`, type }));
  const clustering = [comparator, ...(subComparator ? [subComparator] : [])].map((type, at) => ({
    name: `column${at + 1}`,
    type,
  }));
  const joinNames = (columns: typeof key) => columns.map(({ name }) => name).join(', ');
  const value = { name: 'value', type: chooseValueType(layout) };
  const definitions = [
    ...[...key, ...clustering, value].map(({ name, type }) => `${name} ${toCqlType(type, keyspace)}`),
    ...(subComparator ? [] : declared.map((column) => defineStaticColumn(column, keyspace))),
    `PRIMARY KEY ((${joinNames(key)}), ${joinNames(clustering)})`,
  ];
  const order = clustering.map(({ name, type }) => `${name} ${type.shape.kind === 'reversed' ? 'DESC' : 'ASC'}`);
  const comment = joinComment({
    text: settings.comment ?? '',
    marker: formatMarker({ ...createMarker(layout), retired }),
  });
  const options = [
    `CLUSTERING ORDER BY (${order.join(', ')})`,
    ...writeTableOptions({ ...settings, comment }, isCassandra3),
  ];
  return `CREATE TABLE ${qualified(keyspace, layout.name)} (${definitions.join(', ')}) WITH ${options.join(' AND ')}`;
}

/**
 * A composite key gets a column for each part, which gives the same token. With one part it would not, so that key is
 * stored as the composite's bytes.
 */
function chooseKeyTypes({ key }: FamilyLayout): readonly AnyType[] {
  const { shape } = withoutReversal(key);
  if (shape.kind !== 'composite') return [key];
  return shape.parts.length > 1 ? shape.parts : [types.bytes];
}

/** Declared sub-columns share the value column with all the others. */
function chooseValueType({ subComparator, declared, validator }: FamilyLayout): AnyType {
  const isMixed = subComparator && declared.some(({ type }) => type.notation !== validator.notation);
  return isMixed ? types.bytes : validator;
}

function createMarker({ key, comparator, subComparator, validator, declared }: FamilyLayout): Marker {
  const columns = declared.map((column) =>
    toMarkedColumn(column, subComparator ? undefined : nameStaticColumn(column)),
  );
  return {
    layout: subComparator ? 'super' : 'standard',
    key: key.notation,
    name: comparator.notation,
    subName: subComparator?.notation,
    value: validator.notation,
    ...(columns.length > 0 && { declared: columns, noStrays: true }),
  };
}

const COPY = 'Create a new family with `indexes` or `declareColumns`, and copy the data to it';

export function createDeclarationError({ layout }: Table, reason: string, wayOut = COPY): ConfigurationError {
  return new ConfigurationError(`Family ${quote(layout.name)}: ${reason}. ${wayOut}`);
}

export function checkTakesColumns(table: Table): void {
  const { subComparator, comparator } = table.layout;
  if (subComparator) throw createDeclarationError(table, 'sub-columns cannot be declared later');
  if (withoutReversal(comparator).shape.kind === 'composite') {
    throw createDeclarationError(table, 'columns cannot be declared under a composite name');
  }
  if (table.isCompact) throw createDeclarationError(table, 'CQL cannot add a column to a table with compact storage');
}

/**
 * Adds declared columns to a marker, and clears `noStrays`: other clients go on writing these names as undeclared cells
 * until they read the schema again.
 */
export function addToMarker(stored: string, { layout }: Table, columns: readonly DeclaredColumn[]): string {
  const marker: Marker = parseMarker(stored, layout.name) ?? { layout: 'standard' };
  const added = columns.map((column) => toMarkedColumn(column, nameStaticColumn(column)));
  const kept = (marker.declared ?? []).filter(({ name }) => !added.some((column) => column.name === name));
  return formatMarker({ ...marker, declared: [...kept, ...added], noStrays: undefined });
}
