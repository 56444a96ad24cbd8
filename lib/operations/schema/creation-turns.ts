// Lets one process at a time create families in a keyspace. Cassandra gives each creation an id of its own, and does
// not always notice two of one name. Its schema then names another directory than the one that it writes to.
//
// A process shows that it wants a turn with a flag: an empty family whose name no other has. It has its turn once it
// sees no flag but its own. That needs neither a lasting table nor compare-and-set, so it works on every release.

import { randomBytes } from 'node:crypto';
import type { SchemaBackend } from '../../backends/backend.js';
import { type Call, createInternalCall, findInterruption, pollUntil } from '../../calls/call.js';
import { SYNC_FLAG } from '../../cassandra/sync-flags.js';
import { AlreadyExistsError, CassandraError, RequestValidationError, UnknownFamilyError } from '../../errors/index.js';
import { quote, warnProcess } from '../../errors/wording.js';
import { toLayout } from '../../model/definition-layout.js';
import { defineFamily } from '../../model/definition.js';
import type { FamilyLayout } from '../../model/layout.js';

/** Milliseconds after which a flag is taken for that of a process that has died. */
const FLAG_LIFETIME = 60_000;
/** Milliseconds for dropping the flag of a call that was cut off. */
const CLEAN_UP_TIME = 10_000;

/** The flags that this process could not drop. It knows that they stand for no turn, and so does not wait for them. */
const leftFlags = new Set<string>();

const nameFlag = () => `teledamus_sync_${Date.now()}_${randomBytes(4).toString('hex')}`;
const getAge = (flag: string) => Math.abs(Date.now() - Number(SYNC_FLAG.exec(flag)?.[1]));

/** A flag that stays only delays others for its lifetime, so that fails no call. */
async function dropFlag(schema: SchemaBackend, flag: string, call: Call): Promise<void> {
  try {
    await schema.dropFamily(flag, findInterruption(call) ? createInternalCall(call.operation, CLEAN_UP_TIME) : call);
  } catch (error) {
    if (!(error instanceof CassandraError)) throw error;
    if (error instanceof UnknownFamilyError) return;
    leftFlags.add(flag);
    warnProcess('SYNC_FLAG_LEFT', `The empty family ${quote(flag)} could not be dropped: ${error.message}`);
  }
}

async function listFlags(schema: SchemaBackend, call: Call) {
  const { families } = await schema.describeKeyspace(call);
  const flags = families.filter((name) => SYNC_FLAG.test(name) && !leftFlags.has(name));
  const dead = flags.filter((flag) => getAge(flag) > FLAG_LIFETIME);
  return { families, dead, raised: flags.filter((flag) => !dead.includes(flag)) };
}

/** Resolves the keyspace's families once no other flag is left, or `undefined` if this one has to yield to an older. */
async function awaitTurn(schema: SchemaBackend, own: string, call: Call): Promise<readonly string[] | undefined> {
  let existing: readonly string[] | undefined;
  await pollUntil(call, async () => {
    const { families, dead, raised } = await listFlags(schema, call);
    if (!raised.includes(own) || raised.some((flag) => flag < own)) return true;
    if (raised.length > 1) return false;
    for (const flag of dead) await dropFlag(schema, flag, call);
    existing = families;
    return true;
  });
  return existing;
}

/** Resolves `false` if a client that takes no turns was quicker. */
async function tryToCreate(schema: SchemaBackend, layout: FamilyLayout, call: Call): Promise<boolean> {
  try {
    await schema.createFamily(layout, call);
    return true;
  } catch (error) {
    if (error instanceof AlreadyExistsError) return false;
    throw error;
  }
}

/** Creates those of the families that no other process creates first, and calls `onCreated` after each. */
export async function createInTurn(
  schema: SchemaBackend,
  layouts: readonly FamilyLayout[],
  onCreated: (layout: FamilyLayout) => void,
  call: Call,
): Promise<void> {
  let missing = layouts;
  const omit = (existing: readonly string[]) => (missing = missing.filter(({ name }) => !existing.includes(name)));
  const isFree = async () => {
    const { families, raised } = await listFlags(schema, call);
    omit(families);
    return raised.length === 0;
  };
  while (missing.length > 0) {
    await pollUntil(call, isFree);
    if (missing.length === 0) return;
    const flag = nameFlag();
    try {
      await schema.createFamily(toLayout(defineFamily(flag)), call);
    } catch (error) {
      if (!(error instanceof RequestValidationError)) await dropFlag(schema, flag, call);
      throw error;
    }
    try {
      const existing = await awaitTurn(schema, flag, call);
      for (const layout of existing ? omit(existing) : []) {
        if (await tryToCreate(schema, layout, call)) onCreated(layout);
        omit([layout.name]);
        // A long list takes several turns, each of which ends well before its flag would be taken for dead.
        if (getAge(flag) > FLAG_LIFETIME / 2) break;
      }
    } finally {
      await dropFlag(schema, flag, call);
    }
  }
}
