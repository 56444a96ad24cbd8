// `verify --assume`: differences named by the types that the user assumes.

import { getCellNameType, type OpenFamily, openFamily } from '../../bulk/common/family.js';
import { bytesFromJson, bytesToJson, type Json } from '../../bulk/common/json.js';
import type { Difference } from '../../bulk/index.js';
import type { AnyType, Client } from '../../index.js';
import { applyAssumptions, type Assumptions } from '../assume.js';

function retype(json: Json, stored: AnyType, assumed: AnyType): Json {
  return stored === assumed ? json : bytesToJson(assumed, bytesFromJson(stored, json));
}

function retypeDifference(difference: Difference, { live, typed }: OpenFamily): Difference {
  const { key, superColumn, column } = difference;
  return {
    ...difference,
    ...(key !== undefined && { key: retype(key, live.types.key, typed.types.key) }),
    ...(superColumn !== undefined && { superColumn: retype(superColumn, live.types.name, typed.types.name) }),
    ...(column !== undefined && { column: retype(column, getCellNameType(live), getCellNameType(typed)) }),
  };
}

/** Gives a function that shows a difference in one of this keyspace's families by the assumed types. */
export async function createRetyper(db: Client, assume: Assumptions, signal: AbortSignal) {
  const families = new Map<string, OpenFamily>();
  for (const name of (await db.schema.describeKeyspace(undefined, { signal })).families) {
    // The assumptions are meant for the families of bytes, so the others draw no warning.
    families.set(
      name,
      applyAssumptions(await openFamily(db, name, { signal }), assume, () => {}),
    );
  }
  return (difference: Difference): Difference => {
    const family = families.get(difference.family);
    return family ? retypeDifference(difference, family) : difference;
  };
}
