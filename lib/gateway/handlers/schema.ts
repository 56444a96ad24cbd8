// The calls that describe and change keyspaces and families.

import pMap from 'p-map';
import { type KsDef, NotFoundException } from '../../../gen-thrift/index.js';
import { UNREACHABLE } from '../../cassandra/cluster-identity.js';
import type { SchemaBackend } from '../../backends/backend.js';
import type { Call } from '../../calls/call.js';
import { checkSchemaName, isSchemaName } from '../../calls/options.js';
import { quoteIdentifier } from '../../cassandra/cql-text.js';
import {
  AlreadyExistsError,
  RequestValidationError,
  UnknownFamilyError,
  UnknownKeyspaceError,
} from '../../errors/index.js';
import { rethrowAsPartlyApplied } from '../../errors/part-way.js';
import { DEFAULT_SLOW_TIMEOUT } from '../../facades/calls/runner.js';
import type { FamilyLayout, KeyspaceDescription } from '../../model/layout.js';
import { echo, refuse, refuseKeyspace } from '../calls/exceptions.js';
import type { ServedCall } from '../calls/served-call.js';
import { runText } from './statements.js';
import * as definitions from './definitions.js';
import type { Handler } from './handler.js';

/** A new index on a large family has to be filled. That goes on after the client has stopped waiting. */
const UPDATE_TIMEOUT = 60 * 60 * 1000;
const DESCRIBED_AT_ONCE = 8;

/** Clients look for this keyspace, which `memory://` lacks. */
const SYSTEM: KeyspaceDescription = {
  name: 'system',
  strategy: 'LocalStrategy',
  replication: {},
  durableWrites: true,
  families: [],
};

const isSystem = (name: string) => /^system(?:_\w+)?$/.test(name);

/** A family that cannot be served is left out, and a call on it says why. */
async function readKsDef(served: ServedCall, name: string, call: Call): Promise<KsDef | undefined> {
  const { schema } = served.cluster.backend.keyspace(name);
  const keyspace = await (served.upstream.serves(name) ? schema.describeKeyspace(call) : undefined)?.catch(
    (error: unknown) => {
      if (error instanceof UnknownKeyspaceError) return undefined;
      throw error;
    },
  );
  if (keyspace === undefined) return name === SYSTEM.name ? definitions.describeKeyspace(SYSTEM, []) : undefined;
  const describe = async (family: string) => {
    try {
      return [definitions.describeFamily(name, await schema.describeFamily(family, undefined, call))];
    } catch (error) {
      if (!(error instanceof RequestValidationError)) throw error;
      served.context.log.write('family', 'warning', `A family of ${name} is not served: ${error.message}`);
      return [];
    }
  };
  const described = await pMap(keyspace.families, describe, { concurrency: DESCRIBED_AT_ONCE });
  return definitions.describeKeyspace(keyspace, described.flat());
}

export const describe_keyspace: Handler<'describe_keyspace'> = async ({ keyspace }, served) => {
  const found = isSchemaName(keyspace) ? await readKsDef(served, keyspace, served.begin()) : undefined;
  if (found === undefined) throw new NotFoundException();
  return found;
};

/** Hector and Pelops ask for the ring of the first keyspace, so the users' come first and `system` last. */
export const describe_keyspaces: Handler<'describe_keyspaces'> = async (_, served) => {
  const call = served.begin();
  const names = (await served.cluster.backend.listKeyspaces(call)).filter((name) => name !== SYSTEM.name);
  const ordered = [...names.sort((a, b) => Number(isSystem(a)) - Number(isSystem(b))), SYSTEM.name];
  const found = await pMap(ordered, (name) => readKsDef(served, name, call), { concurrency: DESCRIBED_AT_ONCE });
  return found.filter((keyspace) => keyspace !== undefined);
};

/** Makes a change in a keyspace, and gives the new version of the schema. */
async function changeSchema(
  served: ServedCall,
  keyspace: string,
  call: Call,
  change: (schema: SchemaBackend) => Promise<unknown>,
): Promise<string> {
  const { backend } = served.cluster;
  if (!served.upstream.serves(keyspace))
    refuse(`This gateway serves only the keyspace ${served.upstream.configuration.keyspace}`);
  await change(backend.keyspace(keyspace).schema).finally(served.upstream.forgetSchema);
  const { schemaVersions } = await backend.describeCluster(call).catch(rethrowAsPartlyApplied);
  return Object.keys(schemaVersions).find((version) => version !== UNREACHABLE) ?? '';
}

async function checkExists(served: ServedCall, keyspace: string, call: Call): Promise<void> {
  if (!(await served.upstream.hasKeyspace(served.cluster, keyspace, call))) refuseKeyspace(keyspace);
}

async function addFamily(schema: SchemaBackend, keyspace: string, layout: FamilyLayout, call: Call): Promise<void> {
  try {
    await schema.setFamily(layout, undefined, call);
  } catch (error) {
    if (!(error instanceof AlreadyExistsError) || /^(?:Index|Duplicate index) /.test(error.message)) throw error;
    throw new AlreadyExistsError(`Cannot add already existing table "${layout.name}" to keyspace "${keyspace}"`, error);
  }
}

export const system_add_keyspace: Handler<'system_add_keyspace'> = async ({ ks_def }, served) => {
  const call = served.begin(undefined, DEFAULT_SLOW_TIMEOUT);
  const name = checkSchemaName(ks_def.name, "A keyspace's name");
  const refuseTaken = (other: string) =>
    refuse(`Keyspace names must be case-insensitively unique ("${name}" conflicts with "${other}")`);
  const taken = [SYSTEM.name, ...(await served.cluster.backend.listKeyspaces(call))].find(
    (other) => other.toLowerCase() === name.toLowerCase(),
  );
  if (taken !== undefined) refuseTaken(taken);
  const stray = ks_def.cf_defs.find(({ keyspace }) => keyspace !== name);
  if (stray) refuse(`The family ${echo(stray.name)} is defined for another keyspace than ${name}`);
  const settings = definitions.toKeyspaceDefinition(ks_def);
  const layouts = ks_def.cf_defs.map((definition) => definitions.toWantedLayout(definition));

  return changeSchema(served, name, call, async (schema) => {
    await schema
      .createKeyspace(settings, call)
      .catch((error: unknown) => (error instanceof AlreadyExistsError ? refuseTaken(name) : Promise.reject(error)));
    try {
      for (const layout of layouts)
        await addFamily(schema, name, layout, served.begin(undefined, DEFAULT_SLOW_TIMEOUT * layouts.length));
    } catch (error) {
      // On Cassandra 3.11 a refused family leaves no keyspace behind.
      if (!(error instanceof RequestValidationError)) rethrowAsPartlyApplied(error);
      await schema.dropKeyspace(call).catch(() => rethrowAsPartlyApplied(error));
      throw error;
    }
  });
};

export const system_update_keyspace: Handler<'system_update_keyspace'> = async ({ ks_def }, served) => {
  const call = served.begin(undefined, DEFAULT_SLOW_TIMEOUT);
  await checkExists(served, ks_def.name, call);
  if (ks_def.cf_defs.length > 0) refuse('An update of a keyspace takes no families');
  const settings = definitions.toKeyspaceDefinition(ks_def);
  return changeSchema(served, ks_def.name, call, (schema) => schema.alterKeyspace(settings, call));
};

export const system_drop_keyspace: Handler<'system_drop_keyspace'> = async ({ keyspace }, served) => {
  const call = served.begin(undefined, DEFAULT_SLOW_TIMEOUT);
  await checkExists(served, keyspace, call);
  return changeSchema(served, keyspace, call, (schema) => schema.dropKeyspace(call));
};

export const system_add_column_family: Handler<'system_add_column_family'> = async ({ cf_def }, served) => {
  const call = served.begin(undefined, DEFAULT_SLOW_TIMEOUT);
  await served.checkKeyspace(call);
  await checkExists(served, cf_def.keyspace, call);
  const layout = definitions.toWantedLayout(cf_def);
  return changeSchema(served, cf_def.keyspace, call, (schema) => addFamily(schema, cf_def.keyspace, layout, call));
};

export const system_update_column_family: Handler<'system_update_column_family'> = async ({ cf_def }, served) => {
  const call = served.begin(undefined, UPDATE_TIMEOUT);
  await checkExists(served, cf_def.keyspace, call);
  served.familyName = cf_def.name;
  return changeSchema(served, cf_def.keyspace, call, async (schema) => {
    const current = await schema.describeFamily(checkSchemaName(cf_def.name, "A family's name"), undefined, call);
    await schema.setFamily(definitions.toWantedLayout(cf_def, current), current, call);
  });
};

/** Thrift also drops and truncates tables that are no families. */
async function orOnTable(
  served: ServedCall,
  verb: string,
  name: string,
  call: Call,
  onFamily: () => Promise<void>,
): Promise<void> {
  try {
    await onFamily();
  } catch (error) {
    const mayBeTable = error instanceof UnknownFamilyError && error.message.includes('CQL3 table');
    if (!mayBeTable) throw error;
    await runText(served, { keyspace: served.session.keyspace, text: `${verb} ${quoteIdentifier(name)}` }, [], call);
  }
}

export const system_drop_column_family: Handler<'system_drop_column_family'> = async (
  { column_family: name },
  served,
) => {
  const call = served.begin(undefined, DEFAULT_SLOW_TIMEOUT);
  const scope = await served.checkKeyspace(call);
  served.familyName = name;
  checkSchemaName(name, "A family's name");
  return changeSchema(served, scope.name!, call, (schema) =>
    orOnTable(served, 'DROP TABLE', name, call, () => schema.dropFamily(name, call)),
  );
};

export const truncate: Handler<'truncate'> = ({ cfname }, served) => {
  const call = served.begin(undefined, DEFAULT_SLOW_TIMEOUT);
  return orOnTable(served, 'TRUNCATE', cfname, call, async () => {
    const { layout } = await served.findFamily(cfname, call);
    await served.scope.backend.data.truncate(layout, call);
  });
};
