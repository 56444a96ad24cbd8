// Creations that accept what is there already. They look before they create, since a role that may not create
// something, or a guardrail on the number of tables, would refuse even a creation that changes nothing.

import type { SchemaBackend } from '../../backends/backend.js';
import type { Call } from '../../calls/call.js';
import {
  AlreadyExistsError,
  type CassandraError,
  ConfigurationError,
  UnknownFamilyError,
  UnknownKeyspaceError,
} from '../../errors/index.js';
import { rethrowAsPartlyApplied } from '../../errors/part-way.js';
import type { FamilyCodec } from '../../model/codecs.js';
import { type DeclaredColumn, type FamilyLayout, findDeclared, type KeyspaceSettings } from '../../model/layout.js';
import { compareFamily, compareKeyspace, reportDifferences } from './differences.js';

/** Resolves what exists, or `undefined` if this call has created it. */
async function findOrCreate<Found>(
  find: () => Promise<Found>,
  Missing: new (message: string) => CassandraError,
  create: () => Promise<void>,
): Promise<Found | undefined> {
  try {
    return await find();
  } catch (error) {
    if (!(error instanceof Missing)) throw error;
  }
  try {
    await create();
    return undefined;
  } catch (error) {
    if (!(error instanceof AlreadyExistsError)) throw error;
    // Another client was quicker, or the name is taken by something else, which the second look reports.
    return find();
  }
}

export async function ensureKeyspace(schema: SchemaBackend, settings: KeyspaceSettings, call: Call): Promise<void> {
  const find = () => schema.describeKeyspace(call);
  const live = await findOrCreate(find, UnknownKeyspaceError, () => schema.createKeyspace(settings, call));
  if (live) reportDifferences('keyspace', live.name, compareKeyspace(live, settings));
}

/** `describe` reads the live family, and throws if the definition cannot read it. */
export async function ensureFamily(
  schema: SchemaBackend,
  wanted: FamilyLayout,
  describe: () => Promise<FamilyCodec>,
  call: Call,
): Promise<void> {
  let live = await findOrCreate(describe, UnknownFamilyError, () => schema.createFamily(wanted, call));
  if (live === undefined) return;
  let hasAdded = false;
  for (const column of wanted.declared) {
    if (!column.index || hasIndex(live, column)) continue;
    const adding: Promise<FamilyCodec> = addIndex(schema, live, column, describe, call);
    live = await (hasAdded ? adding.catch(rethrowAsPartlyApplied) : adding);
    hasAdded = true;
  }
  reportDifferences('family', wanted.name, compareFamily(live, wanted));
}

function hasIndex({ layout }: FamilyCodec, { name }: DeclaredColumn): boolean {
  return findDeclared(layout, name)?.index !== undefined;
}

async function addIndex(
  schema: SchemaBackend,
  { layout, cells }: FamilyCodec,
  column: DeclaredColumn,
  describe: () => Promise<FamilyCodec>,
  call: Call,
): Promise<FamilyCodec> {
  try {
    const type = findDeclared(layout, column.name)?.type ?? column.type;
    await schema.createIndex(layout, { ...column, type }, call);
  } catch (cause) {
    if (!(cause instanceof ConfigurationError || cause instanceof AlreadyExistsError)) throw cause;
    // Several instances of a program start at once, and another may have made the index.
    const live = await describe();
    if (hasIndex(live, column)) return live;
    const message = `The family exists without the index on ${cells.names.show(column.name)}. ${cause.message}`;
    throw new ConfigurationError(message, { cause, outcome: cause.outcome });
  }
  return describe().catch(rethrowAsPartlyApplied);
}
