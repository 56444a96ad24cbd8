// The variables that the shell starts with.

import { isSuper, openFamily } from '../../bulk/common/family.js';
import type { RequestOptions } from '../../bulk/common/options.js';
import { ABSENT, type Client, defineFamily, type Described, timeUuid, types } from '../../index.js';
import { applyAssumptions, type Assumptions } from '../assume.js';

async function openFamilies(db: Client, request: RequestOptions, assume: Assumptions | undefined) {
  if (db.keyspaceName === undefined) return [];
  const { families } = await db.schema.describeKeyspace(undefined, { signal: request.signal });
  const levels = { consistency: request.consistency };
  const open = async (name: string) => {
    // The assumptions are meant for the families of bytes, so the others draw no warning.
    const definition = applyAssumptions(await openFamily(db, name, request), assume, () => {}).typed as Described;
    return [
      name,
      isSuper(definition) ? db.superColumnFamily(definition, levels) : db.columnFamily(definition, levels),
    ] as const;
  };
  return Promise.all(families.map(open));
}

/** Whether `name` can be a variable without hiding one of JavaScript's own. */
const isFree = (name: string) => /^[a-z]\w*$/i.test(name) && !(name in globalThis);

/** The variables, and how each family is spelt among them. Every family is also in `families`. */
export async function createScope(db: Client, request: RequestOptions, assume: Assumptions | undefined) {
  const families = await openFamilies(db, request, assume);
  const { consistency } = request;
  const cql = (text: string, values: readonly unknown[] = []) => db.cql(text, values, { consistency });
  const tools = { db, types, cql, defineFamily, timeUuid, ABSENT, families: Object.fromEntries(families) };
  const hasVariable = (name: string) => isFree(name) && !(name in tools);
  return {
    variables: { ...Object.fromEntries(families.filter(([name]) => hasVariable(name))), ...tools },
    familyNames: families.map(([name]) => (hasVariable(name) ? name : `families['${name}']`)),
  };
}
