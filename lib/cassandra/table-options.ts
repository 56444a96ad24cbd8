// The strategies and compressors that come with Cassandra, and the table options that 3.11 or 5.0 takes.

import type { FamilySettings } from '../model/layout.js';

const COMMON = [
  'enabled',
  'log_all',
  'only_purge_repaired_tombstones',
  'provide_overlapping_tombstones',
  'tombstone_compaction_interval',
  'tombstone_threshold',
  'unchecked_tombstone_compaction',
];

/** The other strategies but the unified one fall back on size tiers, and take these too. */
const SIZE_TIERED = [...COMMON, 'min_threshold', 'max_threshold', 'bucket_low', 'bucket_high', 'min_sstable_size'];
const TIMED = [...SIZE_TIERED, 'timestamp_resolution', 'expired_sstable_check_frequency_seconds'];

export const COMPACTION_OPTIONS: ReadonlyMap<string, readonly string[]> = new Map([
  ['SizeTieredCompactionStrategy', SIZE_TIERED],
  ['LeveledCompactionStrategy', [...SIZE_TIERED, 'sstable_size_in_mb', 'fanout_size', 'single_sstable_uplevel']],
  ['DateTieredCompactionStrategy', [...TIMED, 'base_time_seconds', 'max_sstable_age_days', 'max_window_size_seconds']],
  [
    'TimeWindowCompactionStrategy',
    [...TIMED, 'compaction_window_size', 'compaction_window_unit', 'unsafe_aggressive_sstable_expiration'],
  ],
  [
    'UnifiedCompactionStrategy',
    [
      ...COMMON,
      'base_shard_count',
      'expired_sstable_check_frequency_seconds',
      'flush_size_override',
      'max_sstables_to_compact',
      'min_sstable_size',
      'overlap_inclusion_method',
      'scaling_parameters',
      'sstable_growth',
      'target_sstable_size',
      'unsafe_aggressive_sstable_expiration',
    ],
  ],
]);

/** The compressors that come with Cassandra. The last two came with 4.0. */
export const COMPRESSORS = [
  'LZ4Compressor',
  'SnappyCompressor',
  'DeflateCompressor',
  'ZstdCompressor',
  'NoopCompressor',
];

/** From Cassandra 3 on, a table's `bloom_filter_fp_chance` has to be above this. */
export const MIN_BLOOM_FILTER_CHANCE = 0.0000671;

/** The server finds its own classes by their short names. Other classes keep their package. */
export function shortenClassName(className: string): string {
  return className.replace(/^org\.apache\.cassandra\.(?:locator|db\.compaction|io\.compress)\./, '');
}

/** The other way: gives a class without a package the server's own one. */
export function qualifyClassName(within: 'locator' | 'db.compaction' | 'io.compress' | 'dht', name: string): string {
  return name.includes('.') ? name : `org.apache.cassandra.${within}.${name}`;
}

/** The option behind each numeric setting of a family. Thrift's fields have the same names as CQL's options. */
export const NUMERIC_OPTIONS = {
  defaultTtl: 'default_time_to_live',
  gcGraceSeconds: 'gc_grace_seconds',
  bloomFilterFpChance: 'bloom_filter_fp_chance',
  memtableFlushPeriodMs: 'memtable_flush_period_in_ms',
  minIndexInterval: 'min_index_interval',
  maxIndexInterval: 'max_index_interval',
  readRepairChance: 'read_repair_chance',
  localReadRepairChance: 'dclocal_read_repair_chance',
} as const;

/** The settings without the two chances of read repair, which Cassandra 4 removed. */
export function omitReadRepair(settings: FamilySettings): FamilySettings {
  const { readRepairChance, localReadRepairChance, ...lasting } = settings;
  return lasting;
}
