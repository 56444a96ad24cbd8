// A family's settings, to and from the fields of a CfDef.

import type { CfDef } from '../../../../gen-thrift/index.js';
import { omitUndefined } from '../../../calls/options.js';
import { NUMERIC_OPTIONS, shortenClassName } from '../../../cassandra/table-options.js';
import type { FamilySettings } from '../../../model/layout.js';

const PLAIN_FIELDS = { comment: 'comment', speculativeRetry: 'speculative_retry', ...NUMERIC_OPTIONS } as const;
const plainFields = Object.entries(PLAIN_FIELDS) as [keyof typeof PLAIN_FIELDS, keyof CfDef][];

/** Where the IDL's defaults are not those that the server gives a table made through CQL. */
export const CQL_DEFAULTS: FamilySettings = { localReadRepairChance: 0.1, speculativeRetry: '99PERCENTILE' };

function parseCaching(definition: CfDef): FamilySettings['caching'] {
  const { caching = '', cells_per_row_to_cache = '', min_index_interval } = definition;
  const mode = caching.toUpperCase();
  const keys = mode === 'ALL' || mode === 'KEYS_ONLY' ? 'all' : 'none';
  if (mode !== 'ALL' && mode !== 'ROWS_ONLY') return { keys, rows: 'none' };
  // Both fields came with 2.1. An older server caches whole rows, and the count is only the IDL's default.
  const isLimited = min_index_interval !== undefined && /^\d+$/.test(cells_per_row_to_cache);
  return { keys, rows: isLimited ? Number(cells_per_row_to_cache) : 'all' };
}

function toCachingFields({ keys, rows }: NonNullable<FamilySettings['caching']>): Partial<CfDef> {
  if (rows === 'none') return { caching: keys === 'all' ? 'KEYS_ONLY' : 'NONE', cells_per_row_to_cache: '0' };
  return { caching: keys === 'all' ? 'ALL' : 'ROWS_ONLY', cells_per_row_to_cache: String(rows).toUpperCase() };
}

function parseCompaction(definition: CfDef): FamilySettings['compaction'] {
  const { compaction_strategy, compaction_strategy_options = [] } = definition;
  if (compaction_strategy === undefined) return undefined;
  const thresholds = omitUndefined({
    min_threshold: definition.min_compaction_threshold?.toString(),
    max_threshold: definition.max_compaction_threshold?.toString(),
  });
  const options = { ...Object.fromEntries(compaction_strategy_options), ...thresholds };
  return { class: shortenClassName(compaction_strategy), options };
}

/** The thresholds are options to Cassandra 3 and fields to Cassandra 2. Both take the fields. */
function toCompactionFields({ class: name, options = {} }: NonNullable<FamilySettings['compaction']>): Partial<CfDef> {
  const isCount = (text: string | undefined) => text !== undefined && /^\d{1,9}$/.test(text);
  const threshold = (text: string | undefined) => (isCount(text) ? Number(text) : undefined);
  const isField = ([option, text]: [string, string]) => /^m(?:in|ax)_threshold$/.test(option) && isCount(text);
  return {
    compaction_strategy: name,
    compaction_strategy_options: new Map(Object.entries(options).filter((option) => !isField(option))),
    min_compaction_threshold: threshold(options.min_threshold),
    max_compaction_threshold: threshold(options.max_threshold),
  };
}

function parseCompression({ compression_options: options }: CfDef): FamilySettings['compression'] {
  const name = options?.get('sstable_compression');
  if (!name) return false;
  return { class: shortenClassName(name), chunkLengthKb: Number(options?.get('chunk_length_kb') ?? 64) };
}

function toCompressionFields(compression: NonNullable<FamilySettings['compression']>): Partial<CfDef> {
  const options = new Map([['sstable_compression', compression ? compression.class : '']]);
  if (compression && compression.chunkLengthKb) options.set('chunk_length_kb', String(compression.chunkLengthKb));
  return { compression_options: options };
}

export function parseSettings(definition: CfDef): FamilySettings {
  const isLeveled = definition.compaction_strategy?.endsWith('LeveledCompactionStrategy');
  return omitUndefined({
    ...Object.fromEntries(plainFields.map(([setting, field]) => [setting, definition[field]])),
    // Cassandra 2.0 has one interval.
    minIndexInterval: definition.min_index_interval ?? definition.index_interval,
    // Cassandra 2 writes 99.0PERCENTILE.
    speculativeRetry: definition.speculative_retry?.replace(/\.0+(?=\D)/, ''),
    // Cassandra 2 leaves it unset until it is chosen.
    bloomFilterFpChance: definition.bloom_filter_fp_chance ?? (isLeveled ? 0.1 : 0.01),
    caching: parseCaching(definition),
    compaction: parseCompaction(definition),
    compression: parseCompression(definition),
  });
}

/** The fields that the given settings change, and no others. */
export function toSettingFields(settings: FamilySettings): Partial<CfDef> {
  const { caching, compaction, compression, minIndexInterval } = settings;
  return {
    ...omitUndefined(Object.fromEntries(plainFields.map(([setting, field]) => [field, settings[setting]]))),
    // Later releases prefer `min_index_interval`.
    ...omitUndefined({ index_interval: minIndexInterval }),
    ...(caching && toCachingFields(caching)),
    ...(compaction && toCompactionFields(compaction)),
    ...(compression !== undefined && toCompressionFields(compression)),
  };
}
