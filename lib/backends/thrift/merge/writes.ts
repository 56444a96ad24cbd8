import { type BatchMutateArgs, Cassandra, type Column, type Mutation } from '../../../../gen-thrift/index.js';
import { BytesMap } from '../../../model/bytes-map.js';
import { OVERHEAD, type Rule, sizeOfPredicate } from './rule.js';

type Families = ReadonlyMap<string, readonly Mutation[]>;

function sizeOfColumn({ name, value }: Column): number {
  return OVERHEAD + name.length + (value?.length ?? 0);
}

function sizeOfMutation({ column_or_supercolumn: written, deletion }: Mutation): number {
  if (written?.column) return sizeOfColumn(written.column);
  if (written?.super_column) {
    const { name, columns } = written.super_column;
    return columns.reduce((size, column) => size + sizeOfColumn(column), OVERHEAD + name.length);
  }
  return (
    OVERHEAD + (deletion?.super_column?.length ?? 0) + (deletion?.predicate ? sizeOfPredicate(deletion.predicate) : 0)
  );
}

/** Neither is changed, since each may have to be sent again alone. */
function joined(earlier: Families, later: Families): Families {
  const both = new Map(earlier);
  for (const [family, mutations] of later) both.set(family, both.get(family)?.concat(mutations) ?? mutations);
  return both;
}

/** Writes and deletions become one `batch_mutate`. Each key goes in once: the server would keep only its last entry. */
export const WRITES: Rule<BatchMutateArgs, void, BatchMutateArgs, void> = {
  single: Cassandra.batch_mutate,
  merged: Cassandra.batch_mutate,

  canShare: () => true,

  sizeOf({ mutation_map }) {
    const [key, families] = mutation_map[0]!;
    let size = OVERHEAD + key.length;
    for (const [family, mutations] of families) {
      size += OVERHEAD + family.length;
      for (const mutation of mutations) size += sizeOfMutation(mutation);
    }
    return size;
  },

  combine(all) {
    const rows = new BytesMap<[Buffer, Families]>();
    for (const { mutation_map } of all) {
      const [key, families] = mutation_map[0]!;
      const row = rows.getOrAdd(key, [key, families]);
      if (row[1] !== families) row[1] = joined(row[1], families);
    }
    return { mutation_map: rows.values, consistency_level: all[0]!.consistency_level };
  },

  divide: (_reply, all) => all.map(() => undefined),
};
