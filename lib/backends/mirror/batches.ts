// A batch as each side takes it.

import { CellList } from '../../model/cell-list.js';
import type { FamilyHandle } from '../../model/layout.js';
import type { Batch, Change } from '../requests.js';
import type { MirrorFamily } from './secondary.js';

/** What a change holds beside its bytes. */
const CHANGE_SIZE = 200;

export function listFamilies({ rows }: Batch<MirrorFamily>): MirrorFamily[] {
  const found: MirrorFamily[] = [];
  for (const { families } of rows) for (const { family } of families) if (!found.includes(family)) found.push(family);
  return found;
}

export function measureHeldBytes({ rows }: Batch<MirrorFamily>): number {
  let bytes = 0;
  for (const { key, families } of rows) {
    bytes += key.length;
    for (const { changes } of families) for (const change of changes) bytes += CHANGE_SIZE + measureChange(change);
  }
  return bytes;
}

function measureChange(change: Change): number {
  if (change.kind === 'write') return change.cells.pairs.end - change.cells.pairs.start;
  if (change.kind === 'increment') return change.name.length;
  return change.kind === 'deleteNames' ? change.names.reduce((sum, name) => sum + CHANGE_SIZE + name.length, 0) : 0;
}

/** A TTL counts from the write's arrival, so one that arrives late gets a shorter one, and both sides expire together. */
function shortenTtls(change: Change, { settings }: FamilyHandle, seconds: number): Change {
  if (change.kind !== 'write') return change;
  const cells = change.cells.toArray().map((cell) => {
    const ttl = cell.ttl ?? settings.defaultTtl;
    return ttl ? { ...cell, ttl: Math.max(ttl - seconds, 1) } : cell;
  });
  return { ...change, cells: CellList.from(cells) };
}

/** The batch with one side's handles. `delay` is the whole seconds by which it follows the primary's. */
export function toSide(batch: Batch<MirrorFamily>, side: 'primary' | 'secondary', delay = 0): Batch<FamilyHandle> {
  const rows = batch.rows.map(({ key, families }) => ({
    key,
    families: families.map(({ family, changes }) => ({
      family: family[side]!,
      changes: delay === 0 ? changes : changes.map((change) => shortenTtls(change, family, delay)),
    })),
  }));
  return { rows, atomic: batch.atomic, counters: batch.counters };
}
