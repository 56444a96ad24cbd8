// Which families some work covers, and where they go.

import { checkSchemaName, omitUndefined, type Unchecked } from '../../calls/options.js';
import { quote } from '../../errors/wording.js';
import {
  type Client,
  type ClusterDescription,
  ConfigurationError,
  type Family,
  type FamilyDefinition,
  InvalidArgumentError,
  InvalidRequestError,
  UnknownFamilyError,
  UnsupportedError,
} from '../../index.js';
import { isSameCluster } from '../../cassandra/cluster-identity.js';
import { GATEWAY_SUFFIX } from '../../cassandra/release.js';
import { omitReadRepair } from '../../cassandra/table-options.js';
import { addLocation, quoteValue } from '../common/failures.js';
import { getCellNameType, isCounterFamily, type OpenFamily, openFamily, redefine } from '../common/family.js';
import { type RequestOptions, toCallOptions } from '../common/options.js';
import type { Warnings } from '../common/report.js';
import { Pager } from '../scan/pages.js';
import { findObstacle, listViews, type OpenTable } from '../tables/catalogue.js';
import { listContents, openFamilyOrTable, warnOfLeftOut } from '../tables/choice.js';

/** The options that choose which families and CQL tables of a keyspace to work on. */
export interface FamilyChoice {
  /** The family or CQL table to work on, or a list of them. Left out, all. */
  family?: Family | readonly Family[] | undefined;
  /** Families and CQL tables to leave out when `family` is not given. */
  exclude?: readonly string[] | undefined;
  /** The name in the target, if `family` is a single one. */
  as?: string | undefined;
}

export const CHOICE_OPTIONS = ['family', 'exclude'];

/** A `FamilyChoice` that has been checked. */
export interface CheckedChoice {
  readonly families: readonly Family[] | undefined;
  readonly exclude: readonly string[];
  readonly as: string | undefined;
}

/** An option that takes one item or an array of them, as an array without repeats. */
export function toDistinctList(option: unknown): unknown[] | undefined {
  if (option === undefined) return undefined;
  return Array.isArray(option) ? [...new Set<unknown>(option)] : [option];
}

export function parseChoice(options: Unchecked): CheckedChoice {
  const families = toDistinctList(options.family) as Family[] | undefined;
  const exclude = toDistinctList(options.exclude)?.map((name) => checkSchemaName(name, 'exclude')) ?? [];
  if (families !== undefined && exclude.length > 0)
    throw new InvalidArgumentError('Give `family` or `exclude`, not both');
  if (options.as === undefined) return { families, exclude, as: undefined };
  if (families?.length !== 1)
    throw new InvalidArgumentError('`as` renames one family, so it needs `family` with just one');
  return { families, exclude, as: checkSchemaName(options.as, 'as') };
}

/** What a whole keyspace holds, but for what is excluded. */
async function chooseAll(db: Client, exclude: readonly string[], request: RequestOptions, warnings: Warnings) {
  const all = await listContents(db, request);
  const allViews = all.tables.length > 0 ? await listViews(db, request) : [];
  const known = [...all.families, ...all.tables, ...allViews.map(({ name }) => name)];
  const unknown = exclude.find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new UnknownFamilyError(
      `exclude: the source has no family or table ${quote(unknown)} (names are case-sensitive)`,
    );
  }
  const isIncluded = (name: string) => !exclude.includes(name);
  const [families, tables] = [all.families.filter(isIncluded), all.tables.filter(isIncluded)];
  const obstacle = tables.length > 0 ? await findObstacle(db, request) : undefined;
  if (obstacle) warnOfLeftOut(tables, `as CQL tables, since ${obstacle}`, warnings);
  const views = allViews.filter(({ name, table }) => isIncluded(name) && isIncluded(table)).map(({ name }) => name);
  warnOfLeftOut(views, 'as materialized views, which a server fills by itself once they are created', warnings);
  return obstacle ? { names: families, unread: tables } : { names: [...families, ...tables], unread: views };
}

/** The chosen families and CQL tables. `unread` names what the choice covers too, but cannot be read; it warns of those. */
export async function openSources(db: Client, choice: CheckedChoice, request: RequestOptions, warnings: Warnings) {
  const { names, unread } = choice.families
    ? { names: choice.families, unread: [] }
    : await chooseAll(db, choice.exclude, request, warnings);
  const sources = new Map<string, OpenFamily>();
  const tables: OpenTable[] = [];
  for (const name of names) {
    const { family, table } = await openFamilyOrTable(db, name, request, () => openFamily(db, name, request));
    if (table) tables.push(table);
    else sources.set(family.name, family);
  }
  return { sources: [...sources.values()], tables, unread };
}

/** The family that holds the rows of `definition`, if it exists. It must read the same bytes in the same way. */
export async function findTarget(db: Client, definition: FamilyDefinition, request: RequestOptions) {
  let target: OpenFamily;
  try {
    target = await openFamily(db, definition, request);
  } catch (error) {
    if (error instanceof UnknownFamilyError) return undefined;
    throw error;
  }
  if (isCounterFamily(target.live) === isCounterFamily(definition)) return target;
  throw new ConfigurationError(`${quote(target.name)} holds counters on one side, and not on the other`);
}

export async function hasRows({ db, raw }: OpenFamily, request: RequestOptions): Promise<boolean> {
  const pager = new Pager(db, raw, { columns: { count: 1 } });
  for await (const _ of pager.readSplit({}, request)) return true;
  return false;
}

const DEFAULT_GC_GRACE_SECONDS = 864_000;

/** Creates a family in the target. If that refuses the source's tuning, it tries again without. */
async function createTarget(db: Client, definition: FamilyDefinition, request: RequestOptions, warnings: Warnings) {
  const options = { ...toCallOptions(request), ifNotExists: true };
  const settings = db.capabilities.reachesCassandra4 ? omitReadRepair(definition.settings) : definition.settings;
  try {
    await db.schema.createFamily(redefine(definition, { settings }), options);
  } catch (error) {
    if (![ConfigurationError, InvalidRequestError, UnsupportedError].some((Class) => error instanceof Class))
      throw error;
    const { comment, defaultTtl, gcGraceSeconds } = settings;
    // A guardrail can forbid a setting whatever its value, so those with the usual value are left out.
    const essential = omitUndefined({
      comment,
      defaultTtl: defaultTtl || undefined,
      gcGraceSeconds: gcGraceSeconds === DEFAULT_GC_GRACE_SECONDS ? undefined : gcGraceSeconds,
    });
    await db.schema.createFamily(redefine(definition, { settings: essential }), options);
    warnings.add(`${quote(definition.name)} was created with the target's own tuning: ${(error as Error).message}`);
  }
}

export async function openTarget(
  db: Client,
  definition: FamilyDefinition,
  mayCreate: boolean,
  request: RequestOptions,
  warnings: Warnings,
): Promise<OpenFamily> {
  let target = await findTarget(db, definition, request);
  if (target === undefined) {
    if (!mayCreate) {
      throw new UnknownFamilyError(
        `The target has no family ${quote(definition.name)}; \`create\` (--create) makes it`,
      );
    }
    await createTarget(db, definition, request, warnings).catch((error: unknown) => {
      throw addLocation(error, `Creating ${quote(definition.name)} in the target`);
    });
    target = await openFamily(db, definition, request);
  }
  warnings.add(...compareSchemas(definition, target.live));
  return target;
}

function listIndexes(definition: FamilyDefinition): Buffer[] {
  return definition.indexes.map((name) => getCellNameType(definition).encode(name));
}

/** Warnings about the indexes and the settings that change what applications see. Tuning is not compared. */
export function compareSchemas(source: FamilyDefinition, target: FamilyDefinition): string[] {
  const warnings: string[] = [];
  const present = listIndexes(target);
  const missing = listIndexes(source).filter((name) => !present.some((each) => each.equals(name)));
  if (missing.length > 0) {
    const names = missing.map((name) => quoteValue(getCellNameType(source), name)).join(', ');
    warnings.push(`${quote(target.name)}: the target has no index on ${names}, so queries by value will fail there`);
  }
  // The header of an export may leave the setting out.
  const { defaultTtl: wanted } = source.settings;
  const { defaultTtl: found = 0 } = target.settings;
  if (wanted !== undefined && wanted !== found) {
    warnings.push(`${quote(target.name)}: the default TTL is ${found} s in the target, and ${wanted} s in the source`);
  }
  return warnings;
}

export interface KeyspaceIdentity {
  readonly cluster: string;
  readonly keyspace: string | undefined;
  readonly nodes: readonly string[];
}

function toIdentity(db: Client, { name, nodes }: ClusterDescription): KeyspaceIdentity {
  return { cluster: name, keyspace: db.keyspaceName, nodes: nodes.map(({ address }) => address).sort() };
}

export async function identifyKeyspace(db: Client, request: RequestOptions): Promise<KeyspaceIdentity> {
  return toIdentity(db, await db.cluster.describe(toCallOptions(request)));
}

/** Work on such a pair would otherwise look like a finished move. */
export const SAME_FAMILY = 'The source and the target are the same keyspace on the same nodes';

export async function compareClusters(from: Client, to: Client, request: RequestOptions) {
  const describe = (db: Client) => db.cluster.describe(toCallOptions(request));
  const [source, target] = await Promise.all([describe(from), describe(to)]);
  return {
    sides: { from: toIdentity(from, source), to: toIdentity(to, target) },
    hasSamePartitioner: source.partitioner === target.partitioner,
    isSameKeyspace: from.keyspaceName === to.keyspaceName && isSameCluster(source, target),
    mayMirror: to.stats().mirror !== undefined || target.releaseVersion?.endsWith(GATEWAY_SUFFIX) === true,
  };
}

/** A target that mirrors to the source would add to the source's counters whatever it is given for its own. */
export function createMirroringTargetError(): InvalidArgumentError {
  return new InvalidArgumentError(
    'The target is a gateway or has a mirror, and might pass changes back to the source. Name its cluster itself',
  );
}
