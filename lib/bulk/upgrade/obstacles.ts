// What a schema can hold that a later Cassandra refuses, cannot load or reads differently.

import { quoteLiteral, writeMapLiteral } from '../../cassandra/cql-text.js';
import { LAST_EXPIRY_SECOND } from '../../cassandra/limits.js';
import { COMPACTION_OPTIONS, MIN_BLOOM_FILTER_CHANCE } from '../../cassandra/table-options.js';
import { type AnyType, types } from '../../index.js';
import { formatAlter, quoteName } from './statements.js';
import type { Plugin, StoredFunction, StoredSchema, StoredTable } from './stored-schema.js';

export interface Obstacle {
  /** What would go wrong, in a sentence. */
  readonly reason: string;
  readonly step: string;
  /** Set if only 3.11 can take the step. The others come before any upgrade. */
  readonly needs311?: boolean | undefined;
}

/** An obstacle that an option of ALTER TABLE removes. */
type OptionChange = Omit<Obstacle, 'step'> & { readonly option: string };

const SASI = 'org.apache.cassandra.index.sasi.SASIIndex';
const LEGACY_AUTH_TABLES = ['credentials', 'permissions', 'users'];
const INSTALL = 'install a build of it for each later release';

const isThirdParty = (className: string) => className.includes('.');
const describeMissingClass = (className: string) => `Cassandra does not start without the class ${className}.`;

function writeCompaction(className: string, options: Plugin['options']): string {
  const known = Object.entries(options).filter(([option]) => COMPACTION_OPTIONS.get(className)?.includes(option));
  return `compaction = ${writeMapLiteral({ class: className, ...Object.fromEntries(known) })}`;
}

function checkCompaction({ className, options }: Plugin): OptionChange | undefined {
  if (className === 'DateTieredCompactionStrategy') {
    const hours = Math.ceil(Number(options.max_window_size_seconds ?? 86_400) / 3_600) || 1;
    const window = { compaction_window_unit: 'HOURS', compaction_window_size: String(hours) };
    const option = writeCompaction('TimeWindowCompactionStrategy', { ...options, ...window });
    return { reason: `Cassandra 5 has no ${className}, and does not start with it.`, option, needs311: true };
  }
  if (isThirdParty(className)) {
    const reason = `${describeMissingClass(className)} Change the strategy, or ${INSTALL}.`;
    return { reason, option: writeCompaction('SizeTieredCompactionStrategy', options) };
  }
  const removed = Object.keys(options).filter((name) => COMPACTION_OPTIONS.get(className)?.includes(name) === false);
  if (removed.length === 0) return undefined;
  const reason = `Cassandra 3 refuses to alter a table with the compaction option ${removed.join(' or ')}.`;
  return { reason, option: writeCompaction(className, options) };
}

function checkCompressor({ compressor, thriftTypes }: StoredTable): OptionChange | undefined {
  if (compressor === undefined || !isThirdParty(compressor)) return undefined;
  const reason = `${describeMissingClass(compressor)} Change it and run nodetool upgradesstables -a on every node, or ${INSTALL}.`;
  const classOption = thriftTypes ? 'sstable_compression' : 'class';
  return { reason, option: `compression = ${writeMapLiteral({ [classOption]: 'LZ4Compressor' })}` };
}

/** Cassandra 4 takes only percentiles strictly between 0 and 100, and milliseconds in plain digits. */
function checkSpeculativeRetry(text = 'NONE'): OptionChange | undefined {
  const percentile = Number(/^(.*)PERCENTILE$/i.exec(text)?.[1] ?? Number.NaN);
  const isOddDelay = /ms$/i.test(text) && !/^[\d.]+ms$/i.test(text);
  if (!(percentile <= 0 || percentile >= 100 || isOddDelay)) return undefined;
  const nearest = percentile <= 0 || text.startsWith('-') ? 'ALWAYS' : 'NONE';
  const reason = `Cassandra 4 does not start with a speculative_retry of ${text}.`;
  return { reason, option: `speculative_retry = ${quoteLiteral(nearest)}` };
}

function checkOptions(table: StoredTable): OptionChange[] {
  const { bloomFilterFpChance = 1, gcGraceSeconds = 0 } = table;
  return [
    checkCompaction(table.compaction),
    checkCompressor(table),
    checkSpeculativeRetry(table.speculativeRetry),
    bloomFilterFpChance <= MIN_BLOOM_FILTER_CHANCE && {
      reason: `With a bloom_filter_fp_chance of ${bloomFilterFpChance} no memtable can be flushed, which can stop a start.`,
      option: 'bloom_filter_fp_chance = 0.0001',
    },
    gcGraceSeconds < 0 && {
      reason: 'Cassandra 3 refuses to alter a table with a negative gc_grace_seconds.',
      option: 'gc_grace_seconds = 0',
    },
  ].flatMap((change) => change || []);
}

/** The server checks all of a table's options in each ALTER, so those that can change together have to. */
function joinChanges(keyspace: string, table: StoredTable, changes: readonly OptionChange[]): Obstacle[] {
  const waits = (change: OptionChange) => change.needs311 === true && table.thriftTypes !== undefined;
  return [changes.filter((change) => !waits(change)), changes.filter(waits)]
    .filter((group) => group.length > 0)
    .map((group) => {
      const options = group.map(({ option }) => option);
      const reason = group.map((change) => change.reason).join(' ');
      const needs311 = group.some((change) => change.needs311);
      return { reason, step: `Run: ${formatAlter(keyspace, table, options)}`, needs311 };
    });
}

function checkTypes(notations: readonly string[]): Obstacle[] {
  const classNames = notations.flatMap((text) => text.replace(/"[^"]*"/g, '').match(/(?:\w+\.)+[\w$]+/g) ?? []);
  return [...new Set(classNames)]
    .filter((className) => !className.startsWith('org.apache.cassandra.db.marshal.'))
    .map((className) => ({
      reason: describeMissingClass(className),
      step: `Build the type ${className} for each later release and install it, or copy the data to a table without it.`,
    }));
}

function checkIndexesAndTriggers(keyspace: string, { name: table, customIndexes, triggers }: StoredTable): Obstacle[] {
  const indexes = customIndexes.filter(({ className }) => className !== SASI);
  return [
    ...indexes.map(({ name, className }) => ({
      reason: describeMissingClass(className),
      step: `Unless you ${INSTALL}, drop the index ${name}. Run: DROP INDEX ${quoteName(keyspace, name)};`,
    })),
    ...triggers.map(({ name, className }) => ({
      reason: `Every write fails without the trigger's class ${className}.`,
      step: `Unless you ${INSTALL}, drop the trigger. Run: DROP TRIGGER ${quoteName(name)} ON ${quoteName(keyspace, table)};`,
    })),
  ];
}

function checkDefaultTtl({ defaultTtl = 0 }: StoredTable): Obstacle[] {
  if (Date.now() / 1_000 + defaultTtl <= LAST_EXPIRY_SECOND) return [];
  const reason = `Its default TTL of ${defaultTtl} seconds ends after January 2038, so CQL writes are refused or expire then.`;
  const step = 'Lower default_time_to_live, or plan to set storage_compatibility_mode: NONE once every node is on 5.0.';
  return [{ reason, step }];
}

const isOnePartComposite = ({ shape }: AnyType) => shape.kind === 'composite' && shape.parts.length === 1;

/** Cassandra 3 translates Thrift's types to CQL's, and does not rewrite the data where the two differ. */
function checkThriftTypes({ thriftTypes, types: notations }: StoredTable): Obstacle[] {
  if (thriftTypes === undefined) return [];
  const { key, name, subName } = thriftTypes;
  const copyTo = (what: string) => `copy it to a new cluster, or to a new family whose ${what}, and drop the old one.`;
  return [
    /\bDateType\b/.test(`${name} ${subName}`) && {
      reason: 'Cassandra 3 sorts DateType as TimestampType, and misreads rows with names from both sides of 1970.',
      step: `If any name lies before 1970, then before Cassandra 3 ${copyTo('names are TimestampType')}`,
    },
    subName !== undefined &&
      notations.some((notation) => /\bEmptyType\b/.test(notation)) && {
        reason: 'Cassandra 3 does not start with a super family whose sub-columns are of the empty type.',
        step: `Before Cassandra 3, ${copyTo('values are BytesType')}`,
      },
    subName !== undefined && {
      reason:
        'On Cassandra 3, Thrift fails every slice of its super columns that has a bound, so it cannot page a wide row.',
      step: 'As soon as the nodes are on 3.11, move the code that reads or deletes slices of super columns to cql://.',
      needs311: true,
    },
    isOnePartComposite(types.parse(key)) && {
      reason: 'Cassandra 3 takes a composite key of one part for that part, so that no row is found by its key.',
      step: `Before Cassandra 3, ${copyTo('keys are BytesType')}`,
    },
    subName !== undefined &&
      types.parse(subName).shape.kind === 'reversed' && {
        reason: 'Cassandra 3 gives reversed sub-columns in ascending order.',
        step: 'From Cassandra 3 on, read sub-columns with reversed: true, or copy the family to a new cluster over cql://.',
      },
  ].flatMap((obstacle) => obstacle || []);
}

export function findTableObstacles(keyspace: string, table: StoredTable): Obstacle[] {
  return [
    ...joinChanges(keyspace, table, checkOptions(table)),
    ...checkIndexesAndTriggers(keyspace, table),
    ...checkTypes(table.types),
    ...checkThriftTypes(table),
    ...checkDefaultTtl(table),
  ];
}

function checkReplication(keyspace: string, { className, options }: Plugin, datacenters: string[]): Obstacle[] {
  const isRemoved = className === 'OldNetworkTopologyStrategy';
  if (!isRemoved && !isThirdParty(className)) return [];
  const factors = datacenters.map((name) => [name, options[name] ?? options.replication_factor ?? 3] as const);
  const replication = writeMapLiteral({ class: 'NetworkTopologyStrategy', ...Object.fromEntries(factors) });
  const reason = isRemoved
    ? `Cassandra 4 has no ${className}, and does not start with it.`
    : describeMissingClass(className);
  const step =
    `Give ${keyspace} another strategy, with the factors that you need. Replicas can move, so follow it at once with ` +
    `a full nodetool repair on every node. Run: ALTER KEYSPACE ${quoteName(keyspace)} WITH replication = ${replication};`;
  return [{ reason, step }];
}

function checkFunction(keyspace: string, { name, argumentTypes, language, body }: StoredFunction): Obstacle[] {
  const signature = `${quoteName(keyspace, name)}(${argumentTypes.join(', ')})`;
  if (language.toLowerCase() !== 'java') {
    const reason = `Cassandra 5 runs only Java functions, and ${name} is in ${language}.`;
    return [{ reason, step: `Write ${signature} anew in Java, with CREATE OR REPLACE FUNCTION, or drop it.` }];
  }
  if (!body.includes('com.datastax.driver')) return [];
  const reason = `The function ${name} names classes of the Java driver, which functions cannot use from Cassandra 4 on.`;
  return [{ reason, step: `Take the package com.datastax.driver.core out of the class names in ${signature}.` }];
}

function checkReservedName(keyspace: string): Obstacle[] {
  if (keyspace !== 'system_views' && keyspace !== 'system_virtual_schema') return [];
  const reason = `Cassandra 4 has a keyspace ${keyspace} of its own.`;
  return [{ reason, step: 'Copy it to a keyspace with another name, and drop it.' }];
}

function checkAuthTables(tables: readonly string[]): Obstacle[] {
  return LEGACY_AUTH_TABLES.filter((table) => tables.includes(table)).map((table) => ({
    reason: `Cassandra 4 does not start while system_auth.${table} exists.`,
    step: `Once every node is on 3.11 and LIST ROLES shows your users, as a superuser run: DROP TABLE system_auth.${table};`,
    needs311: true,
  }));
}

/** The obstacles of the keyspace itself, and of the system keyspaces, which nobody would check by name. */
export function findKeyspaceObstacles(keyspace: string, schema: StoredSchema, datacenters: string[]): Obstacle[] {
  const checked = [...schema.replication].filter(([name]) => name === keyspace || isSystemKeyspace(name));
  return [
    ...checkReservedName(keyspace),
    ...checked.flatMap(([name, replication]) => checkReplication(name, replication, datacenters)),
    ...schema.functions.flatMap((each) => checkFunction(keyspace, each)),
    ...checkTypes(schema.fieldTypes),
    ...checkAuthTables(schema.authTables),
  ];
}

export function isSystemKeyspace(name: string): boolean {
  return /^system(?:_schema|_auth|_traces|_distributed)?$/.test(name);
}
