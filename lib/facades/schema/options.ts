import { CALL_OPTIONS, joinOptionNames, omitUndefined, optionalBoolean, type Unchecked } from '../../calls/options.js';
import { snapshot } from '../../calls/snapshot.js';
import { checkReplication } from '../../model/consistency.js';
import type { ColumnTypes } from '../../model/definition.js';
import { FAMILY_SETTING_NAMES } from '../../model/family-settings.js';
import type { FamilySettings, KeyspaceSettings } from '../../model/layout.js';
import type { AnyType } from '../../types/type.js';
import type { MethodSpec } from '../calls/runner.js';
import type { CallOptions } from '../options.js';

/** Options of a call that creates something. */
export interface IfNotExists extends CallOptions {
  /** Accepts it if it is there already. A difference from what is asked for is a process warning. */
  ifNotExists?: boolean | undefined;
}

/** Options of a call that changes or drops something. */
export interface IfExists extends CallOptions {
  /** Does nothing if it is not there. */
  ifExists?: boolean | undefined;
}

/** Options of `createFamily`. They override the definition. */
export interface CreateFamilyOptions<Name = unknown> extends IfNotExists, FamilySettings {
  /** The columns to index. On Cassandra 3.11 they must be declared with the family. */
  indexes?: readonly Name[] | undefined;
  /** Declares all of the definition's `columns` to the server, and not only the indexed ones. */
  declareColumns?: boolean | undefined;
}

/** What `alterFamily` changes. A setting that is left out keeps its value. */
export interface AlterFamilyOptions extends IfExists, FamilySettings {
  /** Declares the definition's `columns` that the server does not know yet. */
  declareColumns?: boolean | undefined;
  /** Further columns to declare. */
  columns?: ColumnTypes | undefined;
}

/** Options of `createIndex`. */
export interface CreateIndexOptions extends IfNotExists {
  /** The index's own name. Left out, the server picks one. */
  name?: string | undefined;
  /** The type of a column that is not declared yet. Left out, the definition or the family's validator tells it. */
  type?: AnyType | undefined;
}

/** Options of `sync`. */
export interface SchemaSyncOptions extends CallOptions {
  /** Makes every check and tells the steps, and takes none. */
  dryRun?: boolean | undefined;
}

export const KEYSPACE_SETTING_NAMES = joinOptionNames('replication', 'durableWrites');
/** Options that are recognised only to be refused with a reason. */
export const FIXED_TYPES = joinOptionNames('key', 'name', 'subName', 'value');

function describeChange(operation: string, ...options: (string | ReadonlySet<string>)[]): MethodSpec {
  return { operation, options: joinOptionNames(CALL_OPTIONS, ...options), writes: true, slow: true };
}

export function describeQuery(operation: string, ...options: string[]): MethodSpec {
  return { operation, options: joinOptionNames(CALL_OPTIONS, ...options) };
}

export const SCHEMA_CALLS = {
  createKeyspace: describeChange('createKeyspace', KEYSPACE_SETTING_NAMES, 'ifNotExists'),
  alterKeyspace: describeChange('alterKeyspace', KEYSPACE_SETTING_NAMES, 'ifExists'),
  dropKeyspace: describeChange('dropKeyspace', 'ifExists'),
  describeKeyspace: describeQuery('describeKeyspace'),
  listKeyspaces: describeQuery('listKeyspaces'),
  createFamily: describeChange('createFamily', FAMILY_SETTING_NAMES, 'ifNotExists', 'indexes', 'declareColumns'),
  describeFamily: describeQuery('describeFamily'),
  alterFamily: describeChange(
    'alterFamily',
    FAMILY_SETTING_NAMES,
    FIXED_TYPES,
    'ifExists',
    'declareColumns',
    'columns',
  ),
  dropFamily: describeChange('dropFamily', 'ifExists'),
  createIndex: describeChange('createIndex', 'ifNotExists', 'name', 'type'),
  dropIndex: describeChange('dropIndex', 'ifExists'),
  sync: describeChange('sync', 'dryRun'),
};

export function checkKeyspaceChanges({ replication, durableWrites }: Unchecked): Partial<KeyspaceSettings> {
  return omitUndefined({
    replication: replication === undefined ? undefined : snapshot(checkReplication(replication)),
    durableWrites: optionalBoolean(durableWrites, 'durableWrites'),
  });
}

export function checkKeyspaceSettings(options: Unchecked): KeyspaceSettings {
  return { replication: checkReplication(options.replication), ...checkKeyspaceChanges(options) };
}
