// Cassandra 1.2 does not record how CQL sees a family. It works that out from the family's types and from the names,
// called aliases, that a CQL statement gave to the parts of its key, its column names and its values. So does this.

import { type AnyType, types } from '../types/index.js';
import type { CqlTable } from './system-tables.js';
import { listPartTypes } from './type-parts.js';

/** A row of `system.schema_columnfamilies` on Cassandra 1.2. Lists of aliases are JSON. */
export interface AliasRow {
  readonly type: 'Standard' | 'Super';
  readonly key_validator: string;
  readonly comparator: string;
  /** Set in place of `key_aliases` by Cassandra 1.1. */
  readonly key_alias: string | null;
  readonly key_aliases: string | null;
  readonly column_aliases: string | null;
  readonly value_alias: string | null;
}

const parseAliases = (json: string | null) => JSON.parse(json ?? '[]') as (string | null)[];

/** Whether the last part of each cell's name is the name of a CQL column, as in a table without compact storage. */
function isPlainTable({ shape }: AnyType, aliasCount: number): boolean {
  if (shape.kind !== 'composite') return false;
  const { notation } = shape.parts.at(-1) as AnyType;
  return (
    notation.includes('ColumnToCollectionType') || (notation === 'UTF8Type' && aliasCount === shape.parts.length - 1)
  );
}

export function describeByAliases(row: AliasRow, declared: readonly string[]): CqlTable {
  const comparator = types.parse(row.comparator);
  const keyAliases = row.key_aliases === null ? [row.key_alias] : parseAliases(row.key_aliases);
  const columnAliases = parseAliases(row.column_aliases);
  const isSuper = row.type === 'Super';
  // A family that Thrift made with the comparator CompositeType(UTF8Type) also looks plain, but is none.
  const plain = !isSuper && row.key_aliases !== '[]' && isPlainTable(comparator, columnAliases.length);
  const isStatic = comparator.shape.kind !== 'composite' && columnAliases.length === 0 && declared.length > 0;
  const dense = !isStatic && !isPlainTable(comparator, columnAliases.length);
  const keyColumns = listPartTypes(types.parse(row.key_validator)).map(
    (_, index) => keyAliases[index] ?? (index === 0 ? 'key' : `key${index + 1}`),
  );
  const clusteringCount = dense ? listPartTypes(comparator).length : columnAliases.length;
  const clusteringColumns = Array.from({ length: clusteringCount }, (_, at) => columnAliases[at] ?? `column${at + 1}`);
  // CQL cannot read super columns on 1.2. An empty alias marks a table that has only key columns.
  const valueColumn = dense && !isSuper ? (row.value_alias ?? 'value') || undefined : undefined;
  // The system table shows names of BytesType in hex, but a statement must spell their bytes.
  const spell = (name: string) => (comparator.notation === 'BytesType' ? Buffer.from(name, 'hex').toString() : name);
  const others = valueColumn === undefined ? declared.map(spell) : [valueColumn];
  return {
    dense,
    plain,
    keyColumns,
    clusteringColumns,
    valueColumn,
    columns: [...keyColumns, ...clusteringColumns, ...others],
  };
}
