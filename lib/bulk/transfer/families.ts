// Which families some work covers, and where they go.

import { quote } from '../../errors/wording.js';
import {
  type Client,
  ConfigurationError,
  type Family,
  type FamilyDefinition,
  InvalidArgumentError,
  InvalidRequestError,
  UnknownFamilyError,
  UnsupportedError,
} from '../../index.js';
import { checkSchemaName, definedOnly, type Unchecked } from '../../model/options.js';
import { Catalogue } from '../common/catalogue.js';
import { isCounter, type OpenFamily, openFamily, redefine } from '../common/family.js';
import { callOptionsOf, type RequestOptions } from '../common/options.js';

export interface FamilyChoice {
  /** The one family to work on. Left out, all. */
  family?: Family | undefined;
  /** That family's name in the target. */
  as?: string | undefined;
}

export function newNameIn({ family, as }: Unchecked): string | undefined {
  if (as === undefined) return undefined;
  if (family === undefined) throw new InvalidArgumentError('`as` renames one family, so it needs `family`');
  return checkSchemaName(as, 'as');
}

/** The chosen family or else all, with a warning for the tables that "all" does not cover. */
export async function openSources(db: Client, chosen: unknown, request: RequestOptions, warnings: string[]) {
  if (chosen !== undefined) return [await openFamily(db, chosen as Family, request)];
  const { families } = await db.schema.describeKeyspace(undefined, callOptionsOf(request));
  const others = (await (await Catalogue.of(db, request))?.tablesBesides(families)) ?? [];
  if (others.length > 0)
    warnings.push(`Left out, as CQL tables and no column families: ${others.map(quote).join(', ')}`);
  const sources: OpenFamily[] = [];
  for (const name of families) sources.push(await openFamily(db, name, request));
  return sources;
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
  if (isCounter(target.live) === isCounter(definition)) return target;
  throw new ConfigurationError(`${quote(target.name)} holds counters on one side, and not on the other`);
}

/** Tuning that one release of Cassandra takes, another may refuse; the rows matter more. */
async function create(db: Client, definition: FamilyDefinition, request: RequestOptions, warnings: string[]) {
  const options = { ...callOptionsOf(request), ifNotExists: true };
  const { readRepairChance, localReadRepairChance, ...lasting } = definition.settings;
  const settings = db.protocol === 'cql' ? lasting : definition.settings;
  try {
    await db.schema.createFamily(redefine(definition, { settings }), options);
  } catch (error) {
    if (![ConfigurationError, InvalidRequestError, UnsupportedError].some((Class) => error instanceof Class))
      throw error;
    const { comment, defaultTtl, gcGraceSeconds } = settings;
    const essential = definedOnly({ comment, defaultTtl, gcGraceSeconds });
    await db.schema.createFamily(redefine(definition, { settings: essential }), options);
    warnings.push(`${quote(definition.name)} was created with the target's own tuning: ${(error as Error).message}`);
  }
}

export interface Target {
  readonly family: OpenFamily;
  readonly isNew: boolean;
}

export async function openTarget(
  db: Client,
  definition: FamilyDefinition,
  mayCreate: boolean,
  request: RequestOptions,
  warnings: string[],
): Promise<Target> {
  const found = await findTarget(db, definition, request);
  if (found) return { family: found, isNew: false };
  if (!mayCreate) {
    throw new UnknownFamilyError(`The target has no family ${quote(definition.name)}; \`create\` (--create) makes it`);
  }
  await create(db, definition, request, warnings);
  return { family: await openFamily(db, definition, request), isNew: true };
}
