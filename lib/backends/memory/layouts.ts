// From the family that a caller asks for to the family that Cassandra 3.11 would describe.

import { ConfigurationError } from '../../errors/index.js';
import { quote } from '../../errors/wording.js';
import type { DeclaredColumn, FamilyLayout, FamilySettings } from '../../model/layout.js';
import { type AnyType, parseType, type Shape } from '../../types/index.js';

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

export function mergedSettings(old: FamilySettings, changes: FamilySettings): FamilySettings {
  const settings = structuredClone({ ...DEFAULT_SETTINGS, ...old, ...changes });
  if (settings.maxIndexInterval < settings.minIndexInterval) {
    throw new ConfigurationError('maxIndexInterval must not be less than minIndexInterval');
  }
  if (settings.bloomFilterFpChance === 0) throw new ConfigurationError('bloomFilterFpChance must be above 0');
  return settings;
}

function innerTypesOf(shape: Shape): Iterable<AnyType> {
  if ('of' in shape) return [shape.of];
  if ('parts' in shape) return shape.parts;
  if ('aliases' in shape) return shape.aliases.values();
  if ('fields' in shape) return shape.fields.values();
  return shape.kind === 'map' ? [shape.key, shape.value] : [];
}

function refuseUnknownClasses({ shape }: AnyType): void {
  if (shape.kind === 'unknown') {
    throw new ConfigurationError(`memory:// cannot order or validate the class ${quote(shape.text)}; use types.bytes`);
  }
  for (const inner of innerTypesOf(shape)) refuseUnknownClasses(inner);
}

/** Only the notation reaches a server, so a caller's own codecs fall away. 3.11 also renames DateType. */
function storedType(type: AnyType): AnyType {
  refuseUnknownClasses(type);
  return parseType(type.notation.replace(/\bDateType\b/g, 'TimestampType'));
}

/** `taken` has the keyspace's index names; one that is made up here is added to it. */
export function storedColumn(family: string, comparator: AnyType, column: DeclaredColumn, taken: Set<string>) {
  const stored = { name: Buffer.from(column.name), type: storedType(column.type) };
  if (column.index === undefined) return stored;
  const name = column.index.name ?? freeIndexName(family, comparator, column.name, taken);
  taken.add(name);
  return { ...stored, index: { name } };
}

function freeIndexName(family: string, comparator: AnyType, column: Buffer, taken: ReadonlySet<string>): string {
  const isText = comparator.cql === 'text' || comparator.cql === 'ascii';
  const stem = `${family}_${column.toString(isText ? 'utf8' : 'hex')}_idx`.replace(/\W/g, '');
  let name = stem;
  for (let suffix = 1; taken.has(name); suffix++) name = `${stem}_${suffix}`;
  return name;
}

/** The family without its declared columns, which are added as in an alteration. */
export function storedLayout(layout: FamilyLayout): FamilyLayout {
  return {
    name: layout.name,
    key: storedType(layout.key),
    comparator: storedType(layout.comparator),
    subComparator: layout.subComparator && storedType(layout.subComparator),
    validator: storedType(layout.validator),
    counter: layout.counter,
    declared: [],
    settings: mergedSettings({}, layout.settings),
  };
}

/** A layout that shares nothing changeable with the stored one. */
export function exportLayout(layout: FamilyLayout): FamilyLayout {
  const declared = layout.declared.map((column) => ({
    ...column,
    name: Buffer.from(column.name),
    index: structuredClone(column.index),
  }));
  return { ...layout, declared, settings: structuredClone(layout.settings) };
}
