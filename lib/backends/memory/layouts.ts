// From the family that a caller asks for to the family that Cassandra 3.11 would describe.

import { ConfigurationError } from '../../errors/index.js';
import { quote } from '../../errors/wording.js';
import type { DeclaredColumn, FamilyLayout, FamilySettings } from '../../model/layout.js';
import { type AnyType, parseType } from '../../types/index.js';
import { shapesIn } from '../../types/shapes.js';
import { storedNotation } from '../family-rules/new-families.js';

const DEFAULT_SETTINGS = {
  comment: '',
  defaultTtl: 0,
  gcGraceSeconds: 864_000,
  bloomFilterFpChance: 0.01,
  readRepairChance: 0,
  localReadRepairChance: 0.1,
  speculativeRetry: '99PERCENTILE',
  memtableFlushPeriodMs: 0,
  minIndexInterval: 128,
  maxIndexInterval: 2048,
  caching: { keys: 'all', rows: 'none' },
  compaction: { class: 'SizeTieredCompactionStrategy', options: { min_threshold: '4', max_threshold: '32' } },
  compression: { class: 'LZ4Compressor', chunkLengthKb: 64 },
} as const satisfies Required<FamilySettings>;

const STRATEGY = /^(SizeTiered|Leveled|DateTiered|TimeWindow)CompactionStrategy$/;
const COMPRESSOR = /^(LZ4|Snappy|Deflate)Compressor$/;
const SPECULATIVE_RETRY = /^(NONE|ALWAYS|\d+(\.\d+)?(PERCENTILE|MS))$/i;

/** A class with a package may be the user's own. */
const isUnknownClass = (name: string, known: RegExp) => !name.includes('.') && !known.test(name);

function faultIn(settings: Required<FamilySettings>): string | undefined {
  const { compaction, compression } = settings;
  if (settings.maxIndexInterval < settings.minIndexInterval) {
    return 'maxIndexInterval must not be less than minIndexInterval';
  }
  if (settings.bloomFilterFpChance === 0) return 'bloomFilterFpChance must be above 0';
  if (!SPECULATIVE_RETRY.test(settings.speculativeRetry)) {
    return 'speculativeRetry must be NONE, ALWAYS, or a number followed by PERCENTILE or ms';
  }
  if (isUnknownClass(compaction.class, STRATEGY)) return `There is no compaction strategy ${quote(compaction.class)}`;
  if (!compression) return undefined;
  if (isUnknownClass(compression.class, COMPRESSOR)) return `There is no compressor ${quote(compression.class)}`;
  return Number.isInteger(Math.log2(compression.chunkLengthKb ?? 1)) ? undefined : 'chunkLengthKb must be a power of 2';
}

export function mergedSettings(old: FamilySettings, changes: FamilySettings): FamilySettings {
  const settings = structuredClone({ ...DEFAULT_SETTINGS, ...old, ...changes });
  const { compaction, compression } = settings;
  settings.compaction = {
    class: compaction.class,
    options: { ...DEFAULT_SETTINGS.compaction.options, ...compaction.options },
  };
  settings.compression = compression && { ...DEFAULT_SETTINGS.compression, ...compression };
  const fault = faultIn(settings);
  if (fault !== undefined) throw new ConfigurationError(fault);
  return settings;
}

/** Only the notation reaches a server, so a caller's own codecs fall away. 3.11 also renames DateType. */
function storedType(type: AnyType, keyspace: string): AnyType {
  const unknown = shapesIn(type).find((shape) => shape.kind === 'unknown');
  if (unknown) {
    throw new ConfigurationError(
      `memory:// cannot order or validate the class ${quote(unknown.text)}; use types.bytes`,
    );
  }
  return parseType(storedNotation(type, keyspace).replace(/\bDateType\b/g, 'TimestampType'));
}

/** `taken` has the keyspace's index names; this column's is added to it. */
export function storedColumn(
  column: DeclaredColumn,
  layout: FamilyLayout,
  keyspace: string,
  taken: Set<string>,
): DeclaredColumn {
  const stored = { name: Buffer.from(column.name), type: storedType(column.type, keyspace) };
  if (column.index === undefined) return stored;
  const name = column.index.name ?? freeIndexName(layout, column.name, taken);
  taken.add(name);
  return { ...stored, index: { name } };
}

function freeIndexName({ name: family, comparator }: FamilyLayout, column: Buffer, taken: ReadonlySet<string>): string {
  const isText = comparator.cql === 'text' || comparator.cql === 'ascii';
  const stem = `${family}_${column.toString(isText ? 'utf8' : 'hex')}_idx`.replace(/\W/g, '');
  let name = stem;
  for (let suffix = 1; taken.has(name); suffix++) name = `${stem}_${suffix}`;
  return name;
}

/** The family without its declared columns, which are added as in an alteration. */
export function storedLayout(layout: FamilyLayout, keyspace: string): FamilyLayout {
  return {
    name: layout.name,
    key: storedType(layout.key, keyspace),
    comparator: storedType(layout.comparator, keyspace),
    subComparator: layout.subComparator && storedType(layout.subComparator, keyspace),
    validator: storedType(layout.validator, keyspace),
    counter: layout.counter,
    declared: [],
    settings: mergedSettings({}, layout.settings),
  };
}

/** A layout that shares nothing changeable with the stored one. */
export function exportLayout(layout: FamilyLayout): FamilyLayout {
  const declared = layout.declared.map((column) => ({
    ...column,
    ...(column.index && { index: { ...column.index } }),
    name: Buffer.from(column.name),
  }));
  return { ...layout, declared, settings: structuredClone(layout.settings) };
}
