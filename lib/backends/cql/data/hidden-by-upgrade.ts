// A compact table with declared columns shows its undeclared ones on 3.11, and hides them from 4.0 on. An upgrade is no
// change of schema, so a family that 3.11 described stays in use, and first meets an upgraded node in a caller's request.

import { CassandraError, InvalidRequestError } from '../../../errors/index.js';
import type { Batch } from '../../requests.js';
import { type CqlFamily, createCqlFamily } from '../family.js';

const UNDEFINED_COLUMN = /^Undefined column name "?(\w+)"? in table "?(\w+)"?\."?(\w+)"?$/;

/** What takes a family's place once a node has hidden its columns. Its statements suit 3.11 as well. */
const replacements = new WeakMap<CqlFamily, CqlFamily>();

const findCurrent = (family: CqlFamily) => replacements.get(family) ?? family;

/** Replaces the family if the error says that a node hides its columns, and returns whether it does. */
function replaceIfHidden(family: CqlFamily, error: unknown): boolean {
  const { table } = family;
  const { storage } = table;
  if (!table.hidesAfterUpgrade || storage.kind !== 'wholeNames' || !(error instanceof InvalidRequestError))
    return false;
  const [, column, keyspace, name] = UNDEFINED_COLUMN.exec(error.message) ?? [];
  if (keyspace !== table.keyspace || name !== family.name) return false;
  if (column !== storage.name.name && column !== storage.value.name) return false;
  const hidden = { ...table, storage: { kind: 'hidden' }, hasStrays: false, hidesAfterUpgrade: false } as const;
  if (!replacements.has(family)) replacements.set(family, createCqlFamily(hidden));
  return true;
}

/** Runs a request on one family, and once more if an upgraded node refused it and nothing was applied. */
export function runAcrossUpgrade<Request extends { readonly family: CqlFamily }, Result>(
  request: Request,
  run: (request: Request) => Promise<Result>,
): Promise<Result> {
  if (!request.family.table.hidesAfterUpgrade) return run(request);
  const family = findCurrent(request.family);
  return run({ ...request, family }).catch((error: CassandraError) => {
    if (!replaceIfHidden(family, error) || error.outcome === 'unknown') throw error;
    return run({ ...request, family: findCurrent(family) });
  });
}

/** The same for a batch. It keeps its timestamps, so one without counters may run again even if a part was applied. */
export async function mutateAcrossUpgrade(
  batch: Batch<CqlFamily>,
  mutate: (batch: Batch<CqlFamily>) => Promise<void>,
): Promise<void> {
  let mayBeApplied = false;
  for (;;) {
    const rows = batch.rows.map(({ key, families }) => ({
      key,
      families: families.map(({ family, changes }) => ({ family: findCurrent(family), changes })),
    }));
    try {
      return await mutate({ ...batch, rows });
    } catch (error) {
      if (!(error instanceof CassandraError)) throw error;
      mayBeApplied ||= error.outcome === 'unknown';
      if (mayBeApplied) error.outcome = 'unknown';
      const isReplaced = rows.some(({ families }) => families.some(({ family }) => replaceIfHidden(family, error)));
      if (!isReplaced || (batch.counters && mayBeApplied)) throw error;
    }
  }
}
