// How CQL sees a column family on Cassandra 1.2 to 3.11. Thrift's calls do not tell that, so it is read from the system
// tables, which 3.0 renamed and reshaped. Callers run the queries, and this module interprets the rows.

import { type AliasRow, describeByAliases } from './column-aliases.js';
import type { Release } from './release.js';

/** A family or table as CQL sees it. */
export interface CqlTable {
  /** Whether each column is a CQL row. Otherwise CQL shows only the declared columns. */
  readonly dense: boolean;
  /** Whether it has no compact storage. Before 3.0, Thrift still lists such a table if it has only key columns. */
  readonly plain: boolean;
  readonly keyColumns: readonly string[];
  readonly clusteringColumns: readonly string[];
  /** The column that holds the values of a dense table. */
  readonly valueColumn: string | undefined;
  /** The names of all its CQL columns. */
  readonly columns: readonly string[];
}

/** A row of the system table that lists tables. */
export interface SystemTableRow {
  // From Cassandra 3 on:
  readonly flags?: ReadonlySet<string> | null;
  readonly crc_check_chance?: number;
  // Before:
  readonly is_dense?: boolean | null;
  readonly type?: string;
  readonly comparator?: string;
}

/** A row of the system table that lists columns. Cassandra 1.2 lists only declared columns, and without a kind. */
export interface SystemColumnRow {
  readonly column_name: string;
  // From Cassandra 3 on:
  readonly column_name_bytes?: Buffer;
  readonly kind?: string;
  readonly position?: number;
  /** The column's kind before Cassandra 3, and its CQL type from then on. */
  readonly type?: string;
  readonly component_index?: number | null;
}

const LEGACY_NAMES = {
  tables: 'system.schema_columnfamilies',
  columns: 'system.schema_columns',
  types: 'system.schema_usertypes',
  tableName: 'columnfamily_name',
  clusteringKind: 'clustering_key',
  valueKind: 'compact_value',
};

const SYSTEM_SCHEMA_NAMES = {
  tables: 'system_schema.tables',
  columns: 'system_schema.columns',
  types: 'system_schema.types',
  tableName: 'table_name',
  clusteringKind: 'clustering',
  valueKind: 'regular',
};

/** The names of a release's system tables, of their column for a table's name, and of two kinds of column. */
export function getSystemNames(release: Release): typeof SYSTEM_SCHEMA_NAMES {
  return release.has('systemSchema') ? SYSTEM_SCHEMA_NAMES : LEGACY_NAMES;
}

function isPlain({ flags, is_dense, type, comparator = '' }: SystemTableRow): boolean {
  if (flags) return flags.has('compound') && !flags.has('dense') && !flags.has('super');
  return is_dense === false && type === 'Standard' && /^[\w.]*\bCompositeType\(/.test(comparator);
}

/** Interprets one table's rows. Select them with `*`, since releases differ in the columns that they have. */
export function parseCqlTable(
  release: Release,
  table: SystemTableRow | undefined,
  columnRows: readonly SystemColumnRow[],
): CqlTable {
  const getPosition = (column: SystemColumnRow) => column.position ?? column.component_index ?? 0;
  const sorted = columnRows.toSorted((a, b) => getPosition(a) - getPosition(b));
  const columns = sorted.map((column) => column.column_name);
  if (table && !release.has('columnKinds')) return describeByAliases(table as AliasRow, columns);

  const { clusteringKind, valueKind } = getSystemNames(release);
  const listNames = (kind: string) =>
    sorted.filter((column) => (column.kind ?? column.type) === kind).map((column) => column.column_name);
  // Cassandra 3 keeps sub-columns in a map without a name.
  const values = listNames(valueKind).filter((name) => name !== '');
  return {
    // Early releases of 2.0 record neither.
    dense: table?.is_dense ?? table?.flags?.has('dense') ?? listNames(valueKind).length > 0,
    plain: table !== undefined && isPlain(table),
    keyColumns: listNames('partition_key'),
    clusteringColumns: listNames(clusteringKind),
    valueColumn: values.length === 1 ? values[0] : undefined,
    columns,
  };
}
