// Refuses family definitions that a server would accept and then change, or store and then fail to load. The second
// kind drops the connection, and on Cassandra 3 makes every later schema change of that keyspace fail too.

import type { Feature, Release } from '../../cassandra/release.js';
import { getChildTypes, listShapes } from '../../cassandra/type-parts.js';
import { ConfigurationError } from '../../errors/index.js';
import { quote } from '../../errors/wording.js';
import type { FamilyLayout, FamilySettings } from '../../model/layout.js';
import { parseType, qualifiedNotation } from '../../types/index.js';
import type { AnyType, Shape } from '../../types/type.js';

/** What the checks need to know of a server. */
interface Server {
  readonly release: Release;
  hasUserType(name: string): Promise<boolean>;
}

/**
 * A type as the server must be told it. A collection or user type is one value here, which the server calls frozen;
 * Cassandra 3 would take it for many cells and fail on each write. A user type is one of the family's keyspace.
 */
export function toStoredNotation(type: AnyType, keyspace: string): string {
  const frozen = ({ shape, notation }: AnyType): string => {
    if (shape.kind === 'reversed') return `ReversedType(${frozen(shape.of)})`;
    if (shape.kind === 'composite') return `CompositeType(${shape.parts.map(frozen).join(',')})`;
    return ['list', 'set', 'map', 'udt'].includes(shape.kind) ? `FrozenType(${notation})` : notation;
  };
  const text = qualifiedNotation(parseType(frozen(type)));
  return text.replaceAll(/\bUserType\(\w*,/g, `UserType(${keyspace},`);
}

/** From Cassandra 3 on, a server stores DateType as TimestampType. */
export function renameDateType(type: AnyType): AnyType {
  return parseType(type.notation.replace(/\bDateType\b/g, 'TimestampType'));
}

function hasScalar(shapes: readonly Shape[], className: string): boolean {
  return shapes.some((shape) => shape.kind === 'scalar' && shape.className === className);
}

/** Every type of a layout. */
function listTypes({ key, comparator, subComparator, validator, declared }: FamilyLayout): AnyType[] {
  return [key, comparator, subComparator ?? [], validator, declared.map(({ type }) => type)].flat();
}

function findInvalidDefinition({ key, comparator, subComparator, declared }: FamilyLayout): string | undefined {
  if (hasScalar(listShapes(key, comparator, subComparator), 'CounterColumnType')) return 'only values can be counters';
  if (comparator.shape.kind === 'composite' && declared.length > 0) {
    return 'with declared columns under a composite name, the server would make a CQL3 table of it. Declare none';
  }
  return undefined;
}

function findChangeByCassandra3(layout: FamilyLayout): string | undefined {
  const { key, comparator, subComparator, validator, declared } = layout;
  if (hasScalar(listShapes(comparator, subComparator), 'DateType')) {
    return 'Cassandra 3 turns DateType into TimestampType, which sorts dates before 1970 differently. Use types.timestamp';
  }
  if (subComparator?.shape.kind === 'reversed') {
    return 'Cassandra 3 ignores the reversal of sub-column names. Store them ascending, and read with reversed: true';
  }
  if ([key, validator, ...declared.map(({ type }) => type)].some(({ shape }) => shape.kind === 'reversed')) {
    return 'Cassandra 3 ignores the reversal of keys and values. Use the type itself';
  }
  if (key.shape.kind === 'composite' && key.shape.parts.length === 1) {
    return "Cassandra 3 turns a composite key of one part into that part. Use the part's own type";
  }
  return undefined;
}

/** Cassandra 3 keeps the sub-columns of a super column in a map, so the limits of collections hold for them too. */
function findUnloadableByCassandra3(layout: FamilyLayout): string | undefined {
  const { subComparator, validator } = layout;
  if (subComparator && layout.counter && layout.declared.length > 0) {
    return 'Cassandra 3 cannot declare counters under super columns. Leave out declareColumns';
  }
  const shapes = listShapes(...listTypes(layout));
  const sorted = shapes.map((shape) =>
    shape.kind === 'set' ? shape.of : shape.kind === 'map' ? shape.key : undefined,
  );
  if (hasScalar(listShapes(subComparator, ...sorted), 'DurationType')) {
    return 'Cassandra 3 takes no durations in a set, as map keys or as sub-column names. Use types.bytes there';
  }
  const elements = shapes.filter(({ kind }) => ['list', 'set', 'map', 'tuple'].includes(kind)).flatMap(getChildTypes);
  if (hasScalar(listShapes(subComparator, subComparator && validator, ...elements), 'EmptyType')) {
    return 'Cassandra 3 takes no EmptyType in sub-columns, collections or tuples. Use types.bytes, with empty values';
  }
  return undefined;
}

// An old server would refuse a newer type as an unknown class, and silently ignore a newer setting.
const AS_BYTES = 'Create the family with types.bytes there. Definitions that read it may keep their type';

/** By class name, or for a type with parts by its kind. */
const TYPES = new Map<string, readonly [Feature, advice: string]>([
  ['TimestampType', ['timestampType', "Create the family with types.parse('DateType'), which has the same bytes"]],
  ...['ByteType', 'ShortType', 'SimpleDateType', 'TimeType'].map((name) => [name, ['smallTypes', AS_BYTES]] as const),
  ['DurationType', ['durationType', AS_BYTES]],
  ['vector', ['vectorType', AS_BYTES]],
  ['tuple', ['userTypes', AS_BYTES]],
  ...['list', 'set', 'map', 'udt', 'frozen'].map((kind) => [kind, ['frozenTypes', AS_BYTES]] as const),
]);

function checkTypesExist(types: readonly AnyType[], release: Release): void {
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

export function createFamilyError(family: string, reason: string): ConfigurationError {
  return new ConfigurationError(`Family ${quote(family)}: ${reason}`);
}

/** Cassandra 3 stores only the name of a user type, and must find it again. */
async function checkUserTypes(layout: FamilyLayout, server: Server): Promise<void> {
  for (const shape of listShapes(...listTypes(layout))) {
    if (shape.kind !== 'udt' || (await server.hasUserType(shape.name))) continue;
    const wayOut = 'Create it first with CREATE TYPE, or use types.tuple, which has the same bytes';
    throw createFamilyError(layout.name, `the keyspace has no user type ${quote(shape.name)}. ${wayOut}`);
  }
}

export async function checkDefinition(layout: FamilyLayout, server: Server): Promise<void> {
  checkTypesExist(listTypes(layout), server.release);
  const isCassandra3 = server.release.has('cqlStorageEngine');
  const fault =
    findInvalidDefinition(layout) ??
    (isCassandra3 ? (findChangeByCassandra3(layout) ?? findUnloadableByCassandra3(layout)) : undefined);
  if (fault !== undefined) throw createFamilyError(layout.name, fault);
  if (isCassandra3) await checkUserTypes(layout, server);
}
