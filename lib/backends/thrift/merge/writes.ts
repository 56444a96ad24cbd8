import { Cassandra } from '../../../../gen-thrift/index.js';
import { BytesMap } from '../../../bytes/bytes-map.js';
import { type BatchArgs, MutationMap, type WireChange, type WireRow } from '../data/mutation-map.js';
import { OVERHEAD, type MergeRule, measureNames } from './rule.js';

/** Increments and slice deletions never come here. */
function measureChange(change: WireChange): number {
  if (change.kind !== 'write' && change.kind !== 'deleteNames') return OVERHEAD;
  const size = OVERHEAD + (change.superName?.length ?? 0);
  if (change.kind === 'deleteNames') return size + measureNames(change.names);
  const { pairs, length } = change.cells;
  return size + OVERHEAD * length + pairs.end - pairs.start;
}

function measureRow({ key, families }: WireRow): number {
  let size = OVERHEAD + key.length;
  for (const { family, changes } of families) {
    size += OVERHEAD + family.name.length;
    for (const change of changes) size += measureChange(change);
  }
  return size;
}

/** Neither is changed, since each may have to be sent again alone. */
function joinRows(earlier: WireRow, later: WireRow): WireRow {
  const both = new Map(earlier.families.map((each) => [each.family.name, each]));
  for (const { family, changes } of later.families) {
    both.set(family.name, { family, changes: both.get(family.name)?.changes.concat(changes) ?? changes });
  }
  return { key: earlier.key, families: [...both.values()] };
}

/** Writes and deletions become one `batch_mutate`. Each key goes in once: the server would keep only its last entry. */
export const WRITES: MergeRule<BatchArgs, void, BatchArgs, void> = {
  single: Cassandra.batch_mutate,
  merged: Cassandra.batch_mutate,

  canShare: () => true,

  measure({ mutation_map }) {
    let size = 0;
    for (const row of mutation_map.rows) size += measureRow(row);
    return size;
  },

  combine(all) {
    const indexes = new BytesMap<number>();
    const rows: WireRow[] = [];
    for (const { mutation_map } of all) {
      for (const row of mutation_map.rows) {
        const index = indexes.getOrAdd(row.key, rows.length);
        if (index === rows.length) rows.push(row);
        else rows[index] = joinRows(rows[index]!, row);
      }
    }
    return { mutation_map: new MutationMap(rows), consistency_level: all[0]!.consistency_level };
  },

  divide: (_reply, all) => all.map(() => undefined),

  getSubject: () => '',

  isWide: () => false,
};
