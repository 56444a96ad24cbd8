// Keyspaces and families, to and from Thrift's definitions of them.

import { type CfDef, type ColumnDef, IndexType, type KsDef } from '../../../../gen-thrift/index.js';
import { parseReplication, type Strategy } from '../../../cassandra/placement.js';
import { qualifyClassName, shortenClassName } from '../../../cassandra/table-options.js';
import type { DeclaredColumn, FamilyLayout, KeyspaceDescription } from '../../../model/layout.js';
import { parseType } from '../../../types/index.js';
import type { AnyType } from '../../../types/type.js';
import { toStoredNotation } from '../../family-rules/new-families.js';
import { CQL_DEFAULTS, parseSettings, toSettingFields } from './settings.js';

const parseTypeOrBytes = (notation = 'BytesType') => parseType(notation);

function parseColumnDef({ name, validation_class, index_type, index_name }: ColumnDef): DeclaredColumn {
  // A copy, so that a cached layout does not keep the whole reply in memory.
  const column = { name: Buffer.from(name), type: parseTypeOrBytes(validation_class) };
  return index_type === undefined ? column : { ...column, index: { name: index_name } };
}

export function parseCfDef(definition: CfDef): FamilyLayout {
  const comparator = parseTypeOrBytes(definition.comparator_type);
  const subComparator =
    definition.column_type === 'Super' ? parseTypeOrBytes(definition.subcomparator_type) : undefined;
  const validator = parseTypeOrBytes(definition.default_validation_class);
  // Cassandra 3 lists the nameless map in which it keeps sub-columns as if it were a declared one.
  const declared = (definition.column_metadata ?? []).filter(({ name }) => name.length > 0).map(parseColumnDef);
  const alias = definition.key_alias?.toString() ?? 'key';
  return {
    name: definition.name,
    key: parseTypeOrBytes(definition.key_validation_class),
    ...(alias !== 'key' && { keyAlias: alias }),
    comparator,
    subComparator,
    validator,
    counter: validator.notation === 'CounterColumnType',
    declared: declared.sort((a, b) => (subComparator ?? comparator).compare(a.name, b.name)),
    settings: parseSettings(definition),
  };
}

export function toIndexFields(index: DeclaredColumn['index']): Partial<ColumnDef> {
  return { index_type: index && IndexType.KEYS, index_name: index?.name, index_options: undefined };
}

export function toColumnDef({ name, type, index }: DeclaredColumn, keyspace: string): ColumnDef {
  return { name, validation_class: toStoredNotation(type, keyspace), ...toIndexFields(index) };
}

export function toCfDef(layout: FamilyLayout, keyspace: string): CfDef {
  const notation = (type: AnyType) => toStoredNotation(type, keyspace);
  return {
    keyspace,
    name: layout.name,
    column_type: layout.subComparator ? 'Super' : 'Standard',
    key_validation_class: notation(layout.key),
    key_alias: layout.keyAlias === undefined ? undefined : Buffer.from(layout.keyAlias),
    comparator_type: notation(layout.comparator),
    subcomparator_type: layout.subComparator && notation(layout.subComparator),
    default_validation_class: notation(layout.validator),
    column_metadata: layout.declared.map((column) => toColumnDef(column, keyspace)),
    ...toSettingFields(CQL_DEFAULTS),
    ...toSettingFields(layout.settings),
  };
}

export function parseKsDef(definition: KsDef): KeyspaceDescription {
  const strategy = shortenClassName(definition.strategy_class);
  return {
    name: definition.name,
    strategy,
    replication: parseReplication(strategy, definition.strategy_options),
    durableWrites: definition.durable_writes ?? true,
    families: definition.cf_defs.map(({ name }) => name).sort(),
  };
}

export function toStrategyFields({ name, options }: Strategy): Pick<KsDef, 'strategy_class' | 'strategy_options'> {
  return {
    strategy_class: qualifyClassName('locator', name),
    strategy_options: new Map(Object.entries(options).map(([option, factor]) => [option, String(factor)])),
  };
}
