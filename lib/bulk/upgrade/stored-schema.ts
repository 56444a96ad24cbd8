// What a keyspace's schema holds beyond its families' types, in one shape for every release up to 3.11.

import type { Release } from '../../cassandra/release.js';
import { shortenClassName } from '../../cassandra/table-options.js';
import { type Client, type Described, UnknownFamilyError } from '../../index.js';
import { type RequestOptions, toCallOptions } from '../common/options.js';

/** A class that the server loads, with its options. Cassandra's own classes have no package here. */
export interface Plugin {
  readonly className: string;
  readonly options: Readonly<Record<string, string>>;
}

export interface NamedClass {
  readonly name: string;
  readonly className: string;
}

export interface StoredTable {
  readonly name: string;
  readonly isView: boolean;
  /** With its marker, if it has one. */
  readonly comment: string;
  readonly compaction: Plugin;
  readonly compressor: string | undefined;
  readonly speculativeRetry: string | undefined;
  readonly defaultTtl: number | undefined;
  readonly gcGraceSeconds: number | undefined;
  readonly bloomFilterFpChance: number | undefined;
  /** The types of all its columns, dropped ones too, as the server writes them. */
  readonly types: readonly string[];
  readonly customIndexes: readonly NamedClass[];
  /** The other indexes, each with its column as CQL writes it. Cassandra 3 and later tell them. */
  readonly plainIndexes?: readonly { readonly name: string; readonly target: string }[];
  readonly triggers: readonly NamedClass[];
  /** Before Cassandra 3: the types as Thrift has them. */
  readonly thriftTypes?: { readonly key: string; readonly name: string; readonly subName: string | undefined };
}

export interface StoredFunction {
  readonly name: string;
  readonly argumentTypes: readonly string[];
  readonly language: string;
  readonly body: string;
}

export interface StoredSchema {
  /** Of every keyspace in the cluster. */
  readonly replication: ReadonlyMap<string, Plugin>;
  readonly authTables: readonly string[];
  /** CQL tables and views too. */
  readonly tables: readonly StoredTable[];
  readonly functions: readonly StoredFunction[];
  /** The types of the fields of its user types. */
  readonly fieldTypes: readonly string[];
}

type TextMap = ReadonlyMap<string, string>;

/** The columns that are read of any schema table. A row has only its table's, and older releases lack some. */
interface SchemaRow {
  readonly keyspace_name: string;
  readonly table_name?: string;
  readonly view_name?: string;
  readonly columnfamily_name?: string;
  readonly comment?: string | null;
  readonly speculative_retry?: string | null;
  readonly default_time_to_live?: number | null;
  readonly gc_grace_seconds?: number | null;
  readonly bloom_filter_fp_chance?: number | null;
  readonly index_name: string;
  readonly trigger_name: string;
  readonly function_name: string;
  readonly language: string;
  readonly body: string;
  readonly field_types: readonly string[];
  // From Cassandra 3 on.
  readonly replication: TextMap;
  readonly compaction: TextMap;
  readonly compression: TextMap;
  readonly options: TextMap | null;
  readonly type: string;
  readonly argument_types: readonly string[] | null;
  // Before it, where maps are JSON.
  readonly strategy_class: string;
  readonly strategy_options: string | null;
  readonly compaction_strategy_class: string;
  readonly compaction_strategy_options: string | null;
  readonly compression_parameters: string | null;
  readonly key_validator: string;
  readonly comparator: string;
  readonly subcomparator: string | null;
  readonly default_validator: string;
  readonly validator: string;
  readonly index_options: string | null;
  readonly trigger_options: TextMap | null;
  readonly signature: readonly string[] | null;
}

/** Reads the rows of one keyspace, or of all. A table that this release lacks has none. */
type Select = (table: string, keyspace?: string) => Promise<SchemaRow[]>;

const parseOptions = (json: string | null) => (JSON.parse(json ?? 'null') ?? {}) as Record<string, string>;
const getTableName = (row: SchemaRow) => row.table_name ?? row.view_name ?? row.columnfamily_name ?? '';

function splitPlugin(map: TextMap): Plugin {
  const { class: className = '', ...options } = Object.fromEntries(map);
  return { className: shortenClassName(className), options };
}

function readCommonOptions(row: SchemaRow) {
  return {
    name: getTableName(row),
    isView: row.view_name !== undefined,
    comment: row.comment ?? '',
    speculativeRetry: row.speculative_retry ?? undefined,
    defaultTtl: row.default_time_to_live ?? undefined,
    gcGraceSeconds: row.gc_grace_seconds ?? undefined,
    bloomFilterFpChance: row.bloom_filter_fp_chance ?? undefined,
  };
}

const filterByTable = (table: SchemaRow, rows: readonly SchemaRow[]) =>
  rows.filter((row) => getTableName(row) === getTableName(table));

const toNamedClass = (name: string, className: string | undefined): NamedClass[] =>
  className ? [{ name, className }] : [];

function readFunction(row: SchemaRow): StoredFunction {
  const argumentTypes = ('signature' in row ? row.signature : null) ?? row.argument_types ?? [];
  return { name: row.function_name, argumentTypes, language: row.language, body: row.body };
}

async function readSystemSchema(select: Select, keyspace: string): Promise<StoredSchema> {
  const own = (table: string) => select(`system_schema.${table}`, keyspace);
  const columns = [...(await own('columns')), ...(await own('dropped_columns'))];
  const [indexes, triggers] = [await own('indexes'), await own('triggers')];
  const readTable = (row: SchemaRow): StoredTable => ({
    ...readCommonOptions(row),
    compaction: splitPlugin(row.compaction),
    compressor: splitPlugin(row.compression).className || undefined,
    types: filterByTable(row, columns).map(({ type }) => type),
    plainIndexes: filterByTable(row, indexes).flatMap(({ index_name: name, options }) =>
      options?.has('class_name') ? [] : { name, target: options?.get('target') ?? '' },
    ),
    customIndexes: filterByTable(row, indexes).flatMap((each) =>
      toNamedClass(each.index_name, each.options?.get('class_name')),
    ),
    triggers: filterByTable(row, triggers).flatMap((each) =>
      toNamedClass(each.trigger_name, each.options?.get('class')),
    ),
  });
  const keyspaces = await select('system_schema.keyspaces');
  return {
    replication: new Map(keyspaces.map((row) => [row.keyspace_name, splitPlugin(row.replication)])),
    authTables: (await select('system_schema.tables', 'system_auth')).map(getTableName),
    tables: [...(await own('tables')), ...(await own('views'))].map(readTable),
    functions: (await own('functions')).map(readFunction),
    fieldTypes: (await own('types')).flatMap((row) => row.field_types),
  };
}

async function readLegacySchema(select: Select, keyspace: string): Promise<StoredSchema> {
  const own = (table: string) => select(`system.schema_${table}`, keyspace);
  const [columns, triggers] = [await own('columns'), await own('triggers')];
  const readPlugin = (name: string, json: string | null) => ({
    className: shortenClassName(name),
    options: parseOptions(json),
  });
  const readTable = (row: SchemaRow): StoredTable => {
    const thriftTypes = { key: row.key_validator, name: row.comparator, subName: row.subcomparator ?? undefined };
    const declared = filterByTable(row, columns);
    return {
      ...readCommonOptions(row),
      compaction: readPlugin(row.compaction_strategy_class, row.compaction_strategy_options),
      compressor: shortenClassName(parseOptions(row.compression_parameters).sstable_compression ?? '') || undefined,
      types: [...Object.values(thriftTypes), row.default_validator, ...declared.map((each) => each.validator)].flatMap(
        (type) => type ?? [],
      ),
      customIndexes: declared.flatMap((each) =>
        toNamedClass(each.index_name, parseOptions(each.index_options).class_name),
      ),
      triggers: filterByTable(row, triggers).flatMap((each) =>
        toNamedClass(each.trigger_name, each.trigger_options?.get('class')),
      ),
      thriftTypes,
    };
  };
  const keyspaces = await select('system.schema_keyspaces');
  return {
    replication: new Map(
      keyspaces.map((row) => [row.keyspace_name, readPlugin(row.strategy_class, row.strategy_options)]),
    ),
    authTables: (await select('system.schema_columnfamilies', 'system_auth')).map(getTableName),
    tables: (await own('columnfamilies')).map(readTable),
    functions: (await own('functions')).map(readFunction),
    fieldTypes: (await own('usertypes')).flatMap((row) => row.field_types),
  };
}

export function readStoredSchema(
  db: Client,
  keyspace: string,
  release: Release,
  request: RequestOptions,
): Promise<StoredSchema> {
  const options = { ...toCallOptions(request), consistency: 'ONE', idempotent: true } as const;
  const select: Select = async (table, only) => {
    const [where, values] = only === undefined ? ['', []] : [' WHERE keyspace_name = ?', [only]];
    try {
      return (await db.cql<SchemaRow>(`SELECT * FROM ${table}${where}`, values, options)).rows;
    } catch (error) {
      if (error instanceof UnknownFamilyError) return [];
      throw error;
    }
  };
  return release.has('systemSchema') ? readSystemSchema(select, keyspace) : readLegacySchema(select, keyspace);
}

/** For `memory://`, which has no system tables and nothing but what a definition tells. */
export function describeStoredTable({ name, settings }: Described): StoredTable {
  const { comment = '', compaction, compression } = settings;
  return {
    name,
    isView: false,
    comment,
    compaction: { className: compaction?.class ?? '', options: compaction?.options ?? {} },
    compressor: compression ? compression.class : undefined,
    speculativeRetry: settings.speculativeRetry,
    defaultTtl: settings.defaultTtl,
    gcGraceSeconds: settings.gcGraceSeconds,
    bloomFilterFpChance: settings.bloomFilterFpChance,
    types: [],
    customIndexes: [],
    triggers: [],
  };
}
