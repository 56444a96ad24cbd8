// Thrift's definitions of keyspaces and families, as a server takes and gives them.

import { type CfDef, type ColumnDef, IndexType, type KsDef } from '../../../gen-thrift/index.js';
import type { PlainCfDef, PlainKsDef } from '../../../gen-thrift/server.js';
import type { KeyspaceDefinition } from '../../backends/backend.js';
import { parseCfDef, toCfDef, toStrategyFields } from '../../backends/thrift/schema/definitions.js';
import { checkSchemaName, omitUndefined } from '../../calls/options.js';
import { toStrategy } from '../../cassandra/placement.js';
import { COMPACTION_OPTIONS, qualifyClassName, shortenClassName } from '../../cassandra/table-options.js';
import { canReadAs, isBytesType } from '../../model/compatibility.js';
import { checkKindOfFamily } from '../../model/definition-layout.js';
import type { FamilyHandle, FamilyLayout, FamilySettings, KeyspaceDescription } from '../../model/layout.js';
import { type AnyType, qualifiedNotation } from '../../types/index.js';
import { echo, refuse } from '../calls/exceptions.js';
import { checkBytes } from './checks.js';

/** What Cassandra 3.11 takes for a field that a definition leaves out, in an update too. */
const DEFAULTS = {
  comment: '',
  read_repair_chance: 0,
  dclocal_read_repair_chance: 0.1,
  gc_grace_seconds: 864_000,
  default_time_to_live: 0,
  memtable_flush_period_in_ms: 0,
  bloom_filter_fp_chance: 0.01,
  caching: 'keys_only',
  cells_per_row_to_cache: '100',
  speculative_retry: 'NONE',
  compaction_strategy: 'SizeTieredCompactionStrategy',
  compression_options: new Map([['sstable_compression', 'LZ4Compressor']]),
} satisfies Partial<CfDef>;

const THRESHOLDS = { min_threshold: '4', max_threshold: '32' };

/** Cassandra 3 also takes the names that the options have in CQL. */
function toThriftCompression(options: ReadonlyMap<string, string>): ReadonlyMap<string, string> {
  const name = options.get('enabled') === 'false' ? '' : (options.get('sstable_compression') ?? options.get('class'));
  const length = options.get('chunk_length_kb') ?? options.get('chunk_length_in_kb') ?? '64';
  if (name === undefined && options.size > 0) refuse('The compression_options need sstable_compression');
  if (!/^\d+$/.test(length)) refuse('chunk_length_kb must be a whole number');
  return new Map(Object.entries({ sstable_compression: name ?? '', chunk_length_kb: length }));
}

function checkColumnDef(column: ColumnDef): ColumnDef {
  if (column.index_type === IndexType.CUSTOM)
    refuse('The gateway makes no custom index. Create it through CQL, for the server in use');
  return { ...column, index_name: column.index_name || undefined };
}

function completeCfDef(given: PlainCfDef): CfDef {
  const definition = { ...given, ...DEFAULTS, ...omitUndefined(given) };
  const { column_type: kind = 'Standard', caching, cells_per_row_to_cache, index_interval = 128 } = definition;
  const { min_index_interval = index_interval, max_index_interval = Math.max(min_index_interval, 2048) } = definition;
  if (!/^(?:standard|super)$/i.test(kind)) refuse(`The column_type is Standard or Super, and not ${echo(kind)}`);
  if (!/^(?:all|none|keys_only|rows_only)$/i.test(caching))
    refuse(`caching is all, none, keys_only or rows_only, and not ${echo(caching)}`);
  if (!/^(?:ALL|\d+)$/.test(cells_per_row_to_cache)) refuse('cells_per_row_to_cache is ALL or a whole number');
  const chances = [definition.read_repair_chance, definition.dclocal_read_repair_chance];
  if (!chances.every((chance) => chance >= 0 && chance <= 1)) refuse('A chance of read repair is from 0 to 1');
  if (definition.gc_grace_seconds < 0 || definition.default_time_to_live < 0) {
    refuse('gc_grace_seconds and default_time_to_live must not be negative');
  }
  if (definition.triggers?.length)
    refuse('The gateway adds no trigger. Add it through CQL, with a class that suits the server in use');
  return {
    ...definition,
    column_type: /^super$/i.test(kind) ? 'Super' : 'Standard',
    comparator_type: definition.comparator_type || undefined,
    subcomparator_type: definition.subcomparator_type || undefined,
    key_validation_class: definition.key_validation_class || undefined,
    default_validation_class: definition.default_validation_class || undefined,
    column_metadata: definition.column_metadata?.map(checkColumnDef),
    compression_options: toThriftCompression(definition.compression_options),
    min_index_interval,
    max_index_interval,
  };
}

/** Thrift always has thresholds, but only some strategies take them. The leveled one does not on Cassandra 3. */
function takesThresholds(strategy: string): boolean {
  if (strategy === 'LeveledCompactionStrategy') return false;
  return COMPACTION_OPTIONS.get(strategy)?.includes('min_threshold') ?? true;
}

function completeCompaction({ class: name, options }: NonNullable<FamilySettings['compaction']>) {
  const { min_threshold, max_threshold, ...others } = { ...THRESHOLDS, ...options };
  return { class: name, options: takesThresholds(name) ? { ...others, min_threshold, max_threshold } : others };
}

/** An update keeps each type that it leaves out, as on Cassandra 3.11. Clients send BytesType for those. */
function keepTypes(wanted: FamilyLayout, current: FamilyLayout): FamilyLayout {
  const keeps = (type: AnyType, old: AnyType) => isBytesType(type) || (!isBytesType(old) && canReadAs(type, old));
  const choose = (type: AnyType, old: AnyType) => (keeps(type, old) ? old : type);
  const { comparator, subComparator, counter, name } = current;
  if (!wanted.subComparator !== !subComparator) refuse(`The column_type of ${name} cannot change`);
  if (!keeps(wanted.comparator, comparator) || (subComparator && !keeps(wanted.subComparator!, subComparator))) {
    refuse(`The comparators of ${name} cannot change, since its columns are stored in their order`);
  }
  if (wanted.counter !== counter && !isBytesType(wanted.validator)) refuse(`${name} cannot change to or from counters`);
  const [key, validator] = [choose(wanted.key, current.key), choose(wanted.validator, current.validator)];
  return { ...wanted, key, comparator, subComparator, validator, counter };
}

/** The family that a definition creates or, given the `current` one, makes of that. */
export function toWantedLayout(given: PlainCfDef, current?: FamilyLayout): FamilyLayout {
  checkSchemaName(given.name, "A family's name");
  const parsed = parseCfDef(completeCfDef(given));
  const keyAlias = given.key_alias?.length ? parsed.keyAlias : current?.keyAlias;
  const settings = { ...parsed.settings, compaction: completeCompaction(parsed.settings.compaction!) };
  const typed = current ? keepTypes(parsed, current) : parsed;
  // Beside the key's name, 3.11 takes even BytesType at its word.
  const dropsKeyType = given.key_alias?.length && given.key_validation_class && isBytesType(parsed.key);
  const layout = { ...typed, key: dropsKeyType ? parsed.key : typed.key, keyAlias, settings };
  const order = layout.subComparator ?? layout.comparator;
  for (const { name } of layout.declared) checkBytes(layout, 'The name of a declared column', order, name);
  checkKindOfFamily(layout);
  return layout;
}

/** A retired strategy is shown for as long as the family has the one that took its place. */
function restoreSettings({ settings, retiredSettings = {} }: FamilyHandle): FamilySettings {
  const { compaction, ...chances } = retiredSettings;
  const isReplaced = compaction !== undefined && settings.compaction?.class === 'TimeWindowCompactionStrategy';
  return { readRepairChance: 0, ...settings, ...chances, ...(isReplaced && { compaction }) };
}

export function describeFamily(keyspace: string, family: FamilyHandle): CfDef {
  const settings = restoreSettings(family);
  const { compaction = { class: DEFAULTS.compaction_strategy }, compression, speculativeRetry } = settings;
  const { min_threshold, max_threshold, ...others } = { ...THRESHOLDS, ...compaction.options };
  const { index_interval: _, ...definition } = toCfDef({ ...family, settings }, keyspace);
  const { key, comparator, subComparator, validator } = family;
  return {
    ...definition,
    key_validation_class: qualifiedNotation(key),
    comparator_type: qualifiedNotation(comparator),
    subcomparator_type: subComparator && qualifiedNotation(subComparator),
    default_validation_class: qualifiedNotation(validator),
    key_alias: key.shape.kind === 'composite' ? undefined : Buffer.from(family.keyAlias ?? 'key'),
    compaction_strategy: qualifyClassName('db.compaction', compaction.class),
    compaction_strategy_options: new Map(
      Object.entries(takesThresholds(compaction.class) ? (compaction.options ?? {}) : others),
    ),
    min_compaction_threshold: Number(min_threshold),
    max_compaction_threshold: Number(max_threshold),
    compression_options: new Map(
      compression
        ? Object.entries({
            sstable_compression: qualifyClassName('io.compress', compression.class),
            chunk_length_kb: String(compression.chunkLengthKb ?? 64),
          })
        : [],
    ),
    speculative_retry: speculativeRetry === 'NEVER' ? 'NONE' : speculativeRetry,
    triggers: [],
  };
}

export function toKeyspaceDefinition(given: PlainKsDef): KeyspaceDefinition {
  const name = shortenClassName(given.strategy_class);
  const options = Object.fromEntries(given.strategy_options ?? []);
  const durableWrites = given.durable_writes ?? true;
  if (name !== 'SimpleStrategy' && name !== 'NetworkTopologyStrategy')
    return { replication: {}, strategy: { name, options }, durableWrites };
  if (!Object.values(options).every((factor) => /^\d{1,9}$/.test(factor)))
    refuse('Replication factors are whole numbers');
  const factors = Object.fromEntries(Object.entries(options).map(([option, factor]) => [option, Number(factor)]));
  if (name === 'NetworkTopologyStrategy') return { replication: factors, durableWrites };
  if (Object.keys(factors).join() !== 'replication_factor')
    refuse('SimpleStrategy requires a replication_factor among the strategy_options, and no other');
  return { replication: factors.replication_factor!, durableWrites };
}

export function describeKeyspace(
  { name, strategy, replication, durableWrites }: KeyspaceDescription,
  cf_defs: CfDef[],
): KsDef {
  const fields = toStrategyFields({ ...toStrategy(replication), name: strategy });
  return { name, ...fields, durable_writes: durableWrites, cf_defs };
}
