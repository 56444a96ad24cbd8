// A compare-and-set is decided on the primary alone. The server stamps its columns itself, so they are read back, and go
// to the secondary as a plain write.

import type { Call } from '../../calls/call.js';
import { CellList, type CellWrite } from '../../model/cell-list.js';
import type { Cell } from '../../model/cell.js';
import type { ConsistencyLevel } from '../../model/consistency.js';
import type { FamilyHandle } from '../../model/layout.js';
import type { DataBackend } from '../backend.js';
import type { Change, CompareAndSet } from '../requests.js';
import { findByName, sortDistinctNames } from '../selections.js';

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
 * The changes that give another cluster what the primary holds now of the columns that an applied compare-and-set has
 * changed. A later write in their place is taken too, since writing a column again with its own timestamp changes nothing.
 *
 * No read tells the timestamp of a deletion, so it gets that of `answeredAt`, when the primary's answer came. The serial
 * read shows every compare-and-set that has written the column again before then.
 */
export async function readResult(
  data: DataBackend,
  { family, key, expected, updates, deletion, serialConsistency }: CompareAndSet<FamilyHandle>,
  answeredAt: number,
  call: Call,
): Promise<Change[]> {
  const order = family.comparator;
  const names = sortDistinctNames(
    [...[...updates, ...expected].map(({ name }) => name), ...(deletion?.names ?? [])],
    order,
  );
  const consistency = (deletion ? undefined : READ_LEVELS.get(call.consistency)) ?? serialConsistency;
  const read = { family, superName: undefined, selection: { names } };
  const cells = Array.from(await data.slice(read, key, { ...call, consistency })) as Cell[];
  const find = (name: Buffer) => findByName(cells, (cell) => cell.name, name, order);

  // A back end may have had to write an expected column again, which then has the same timestamp as the updates.
  const stamps = new Set(updates.map(({ name }) => find(name)?.timestamp));
  const written = cells.filter(({ timestamp }) => deletion || stamps.has(timestamp)).map(toCellWrite);
  const changes: Change[] = [];
  if (written.length > 0) changes.push({ kind: 'write', superName: undefined, cells: CellList.from(written) });
  const gone = deletion?.names.filter((name) => !find(name)) ?? [];
  if (deletion && gone.length > 0) {
    const answered = BigInt(answeredAt) * 1000n;
    const timestamp = answered > deletion.timestamp ? answered : deletion.timestamp;
    changes.push({ kind: 'deleteNames', superName: undefined, names: gone, timestamp });
  }
  return changes;
}
