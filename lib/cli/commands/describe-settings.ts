// The settings of families, for the tables of `describe`.

import type { FamilyDefinition, FamilySettings } from '../../index.js';
import { formatCount } from '../units.js';

const formatSeconds = (seconds: number) => `${formatCount(seconds)} s`;
const omitPackage = (className: string) => className.replace(/^org\.apache\.cassandra\.(?:[a-z]+\.)+/, '');

/** Each setting under its name in `FamilySettings`, which is how a program would change it. */
function formatSettings(settings: FamilySettings): Map<string, string> {
  const { defaultTtl, gcGraceSeconds, caching, compaction, compression } = settings;
  const compactionOptions = Object.entries(compaction?.options ?? {}).map(([name, value]) => `, ${name} ${value}`);
  const chunks = compression && compression.chunkLengthKb ? `, chunks of ${compression.chunkLengthKb} KiB` : '';
  const texts = {
    ...settings,
    defaultTtl: defaultTtl === 0 ? 'none' : defaultTtl && formatSeconds(defaultTtl),
    gcGraceSeconds: gcGraceSeconds && formatSeconds(gcGraceSeconds),
    caching: caching && `keys ${caching.keys}, rows ${caching.rows}`,
    compaction: compaction && omitPackage(compaction.class) + compactionOptions.join(''),
    compression: compression === false ? 'none' : compression && omitPackage(compression.class) + chunks,
  };
  const given = Object.entries(texts).filter(([, text]) => text !== undefined && text !== '');
  return new Map(given.map(([name, text]) => [name, String(text)]));
}

/** Lines of a family or table, a setting and its value. What all agree on is listed once, so that the rest stands out. */
export function listSharedFirst(
  owners: readonly { name: string; settings: ReadonlyMap<string, string> }[],
): string[][] {
  const isShared = ([setting, text]: [string, string]) =>
    owners.length > 1 && owners.every(({ settings }) => settings.get(setting) === text);
  const shared = [...(owners[0]?.settings ?? [])].filter(isShared).map((entry) => ['(all)', ...entry]);
  const own = owners.flatMap(({ name, settings }) =>
    [...settings].filter((entry) => !isShared(entry)).map((entry) => [name, ...entry]),
  );
  return [...shared, ...own];
}

export function listSettings(definitions: readonly Pick<FamilyDefinition, 'name' | 'settings'>[]): string[][] {
  return listSharedFirst(definitions.map(({ name, settings }) => ({ name, settings: formatSettings(settings) })));
}
