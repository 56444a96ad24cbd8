// Types and settings of a family that an old server does not have. It would refuse such a type as an unknown class,
// and ignore such a setting without a word.

import type { FamilySettings } from '../../model/layout.js';
import type { Feature, Release } from '../../cassandra/release.js';
import { listShapes } from '../../types/shapes.js';
import type { AnyType } from '../../types/type.js';

const AS_BYTES = 'Create the family with types.bytes there. Definitions that read it may keep their type';

/** By class name, or for a type with parts by its kind. */
const TYPES = new Map<string, readonly [Feature, advice: string]>([
  ['TimestampType', ['timestampType', "Create the family with types.parse('DateType'), which has the same bytes"]],
  ...['ByteType', 'ShortType', 'SimpleDateType', 'TimeType'].map((name) => [name, ['smallTypes', AS_BYTES]] as const),
  ['DurationType', ['durationType', AS_BYTES]],
  ['tuple', ['userTypes', AS_BYTES]],
  ...['list', 'set', 'map', 'udt', 'frozen'].map((kind) => [kind, ['frozenTypes', AS_BYTES]] as const),
]);

export function checkTypesExist(types: readonly AnyType[], release: Release): void {
  for (const shape of listShapes(...types)) {
    const need = TYPES.get(shape.kind === 'scalar' ? shape.className : shape.kind);
    if (need) release.require(...need);
  }
}

/**
 * A setting is let through where it asks for what the old server does anyway, or has the default of later releases,
 * which comes along with every definition that was read there.
 */
export function checkSettingsExist(settings: FamilySettings, release: Release): void {
  const { defaultTtl, speculativeRetry = 'NONE', memtableFlushPeriodMs } = settings;
  const { minIndexInterval = 128, maxIndexInterval = 2_048 } = settings;
  if (defaultTtl) release.require('defaultTtl', 'Give each write a ttl');
  if (!/^(?:NONE|99PERCENTILE)$/i.test(speculativeRetry)) release.require('speculativeRetry', 'Leave it out');
  if (memtableFlushPeriodMs) release.require('memtableFlushPeriod', 'Leave it out');
  if (minIndexInterval !== 128) release.require('minIndexInterval', 'Set index_interval in cassandra.yaml');
  if (maxIndexInterval !== 2_048) release.require('maxIndexInterval', 'Leave it out');
  if (typeof settings.caching?.rows === 'number') release.require('partialRowCache', "Give rows: 'all' or 'none'");
}
