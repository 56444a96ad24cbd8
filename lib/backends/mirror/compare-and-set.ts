// A compare-and-set is decided on the primary alone. The server stamps its columns itself, so they are read back, and go
// to the secondary as a plain write.

import type { Call } from '../../calls/call.js';
import { CellList, type CellWrite } from '../../model/cell-list.js';
import type { Cell } from '../../model/cell.js';
import type { ConsistencyLevel } from '../../model/consistency.js';
import type { FamilyHandle } from '../../model/layout.js';
import type { DataBackend } from '../backend.js';
import type { Batch, CompareAndSet } from '../requests.js';
import { sortDistinctNames } from '../selections.js';

/** For each level of commit, the cheapest read that must see it. After a weaker commit only a serial read does. */
const READ_LEVELS = new Map<unknown, ConsistencyLevel>([
  ['ALL', 'QUORUM'],
  ['QUORUM', 'QUORUM'],
  ['EACH_QUORUM', 'LOCAL_QUORUM'],
  ['LOCAL_QUORUM', 'LOCAL_QUORUM'],
]);

function toCellWrite({ name, value, timestamp, ttl, expiresAt }: Cell): CellWrite {
  const left = expiresAt === undefined ? ttl : Math.max(Math.round((expiresAt - Date.now()) / 1000), 1);
  return { name, value, timestamp: timestamp!, ttl: left ?? 0 };
}

/**
 * What the primary holds now of the columns that an applied compare-and-set has written. A later write in their place is
 * taken too, since writing a column again with its own timestamp changes nothing.
 */
export async function readResult(data: DataBackend, request: CompareAndSet<FamilyHandle>, call: Call) {
  const { family, key, expected, updates, serialConsistency } = request;
  const order = family.comparator;
  const names = sortDistinctNames(
    [...updates, ...expected].map(({ name }) => name),
    order,
  );
  const consistency = READ_LEVELS.get(call.consistency) ?? serialConsistency;
  const read = { family, superName: undefined, selection: { names } };
  const cells = Array.from(await data.slice(read, key, { ...call, consistency })) as Cell[];
  const updated = updates.flatMap(({ name }) => cells.find((cell) => order.compare(cell.name, name) === 0) ?? []);
  // A back end may have had to write an expected column again, which then has the same timestamp.
  const stamps = new Set(updated.map(({ timestamp }) => timestamp));
  return cells.filter(({ timestamp }) => stamps.has(timestamp)).map(toCellWrite);
}

export function toResultBatch(family: FamilyHandle, key: Buffer, cells: readonly CellWrite[]): Batch<FamilyHandle> {
  const changes = [{ kind: 'write', superName: undefined, cells: CellList.from(cells) } as const];
  return { rows: [{ key, families: [{ family, changes }] }], atomic: false, counters: false };
}
