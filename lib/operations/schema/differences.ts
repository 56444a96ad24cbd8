// Compares what a creation asks for with what is there already.

import { toStoredNotation } from '../../backends/family-rules/new-families.js';
import type { Unchecked } from '../../calls/options.js';
import { shortenClassName } from '../../cassandra/table-options.js';
import { quote, warnProcess } from '../../errors/wording.js';
import type { FamilyCodec } from '../../model/codecs.js';
import {
  type DeclaredColumn,
  type FamilyLayout,
  type FamilySettings,
  findDeclared,
  type KeyspaceDescription,
  type KeyspaceSettings,
} from '../../model/layout.js';
import { type AnyType, isType } from '../../types/index.js';

const describeDifference = (what: string, live: unknown, wanted: unknown) =>
  `${what} is ${JSON.stringify(live)}, not ${JSON.stringify(wanted)}`;

/** Servers differ in how they spell one type. */
const normaliseType = (type: AnyType) =>
  toStoredNotation(type, 'keyspace')
    .replace(/\bDateType\b/g, 'TimestampType')
    .replace(/FrozenType\(|\)/g, '');

function compareTypes(what: string, live: AnyType | undefined, wanted: AnyType | undefined): string[] {
  if (!live || !wanted || normaliseType(live) === normaliseType(wanted)) return [];
  return [describeDifference(what, live.notation, wanted.notation)];
}

const normaliseRetry = (text: string) =>
  text
    .toUpperCase()
    .replace(/\.0+(?=\D)/, '')
    .replace(/(?<=\d)P$/, 'PERCENTILE')
    .replace('NEVER', 'NONE');

/** Each setting as a single value under its path, such as `compaction.class`, in one spelling. */
function flattenSettings(settings: FamilySettings): Map<string, unknown> {
  const { caching, compaction, compression, speculativeRetry, ...plain } = settings;
  return new Map<string, unknown>([
    ...Object.entries(plain),
    ['speculativeRetry', speculativeRetry && normaliseRetry(speculativeRetry)],
    ['caching.keys', caching?.keys],
    ['caching.rows', caching?.rows],
    ['compaction.class', compaction && shortenClassName(compaction.class)],
    ...Object.entries(compaction?.options ?? {}).map(([name, value]) => [`compaction.options.${name}`, value] as const),
    ['compression', compression && shortenClassName(compression.class)],
    ['compression.chunkLengthKb', compression ? compression.chunkLengthKb : undefined],
  ]);
}

/** Only the settings that are asked for count. */
function listDifferentSettings(live: FamilySettings, wanted: FamilySettings) {
  const stored = flattenSettings(live);
  return [...flattenSettings(wanted)]
    .map(([path, to]) => ({ path, from: stored.get(path), to }))
    .filter(({ from, to }) => to !== undefined && from !== to);
}

/** Cassandra 4 has no chances of read repair to compare with. */
function compareSettings(live: FamilySettings, wanted: FamilySettings): string[] {
  return listDifferentSettings(live, wanted)
    .filter(({ path, from }) => from !== undefined || !/readRepairChance$/i.test(path))
    .map(({ path, from, to }) => describeDifference(path, from ?? null, to));
}

/** The differences that an alteration would remove. A setting that the server does not tell is one that it lacks. */
export function listChangedSettings(live: FamilySettings, wanted: FamilySettings) {
  return listDifferentSettings(live, wanted).filter(({ path, from }) => from !== undefined || path.includes('.'));
}

export function compareFamily({ layout: live, cells }: FamilyCodec, wanted: FamilyLayout): string[] {
  const columns = wanted.declared.flatMap(({ name, type }) => {
    const column = `column ${cells.names.show(name)}`;
    const known = findDeclared(live, name);
    return known ? compareTypes(`the type of ${column}`, known.type, type) : `${column} is not declared`;
  });
  return [
    ...compareTypes('the key type', live.key, wanted.key),
    ...compareTypes('the name type', live.comparator, wanted.comparator),
    ...compareTypes('the subName type', live.subComparator, wanted.subComparator),
    ...compareTypes('the value type', live.validator, wanted.validator),
    ...columns,
    ...compareSettings(live.settings, wanted.settings),
  ];
}

/** `options` are those of `createIndex`. */
export function compareIndex(live: DeclaredColumn, { name, type }: Unchecked): string[] {
  const isRenamed = typeof name === 'string' && name !== live.index?.name;
  return [
    ...(isRenamed ? [describeDifference('its name', live.index?.name, name)] : []),
    ...compareTypes("its column's type", live.type, isType(type) ? type : undefined),
  ];
}

export function compareKeyspace(live: KeyspaceDescription, { replication, durableWrites }: KeyspaceSettings): string[] {
  // A datacenter with no replicas is the same as one that is left out.
  const spell = (factors: KeyspaceSettings['replication']) =>
    typeof factors === 'number'
      ? `SimpleStrategy ${factors}`
      : `NetworkTopologyStrategy ${Object.entries(factors)
          .filter(([, factor]) => factor > 0)
          .sort(([a], [b]) => (a < b ? -1 : 1))
          .join(' ')}`;
  const isSame = spell(replication) === spell(live.replication) && spell(replication).startsWith(live.strategy);
  const differences = isSame
    ? []
    : [describeDifference(`the replication (${live.strategy})`, live.replication, replication)];
  if (durableWrites === undefined || durableWrites === live.durableWrites) return differences;
  return [...differences, describeDifference('durableWrites', live.durableWrites, durableWrites)];
}

/** A warning and no error: operators tune what a program has created, and the program has to go on starting. */
export function reportDifferences(kind: 'family' | 'keyspace' | 'index', name: string, differences: string[]): void {
  if (differences.length === 0) return;
  warnProcess('SCHEMA_DIFFERS', `The ${kind} ${quote(name)} exists, and stays as it is: ${differences.join('; ')}`);
}
