// A compare-and-set that expects a row without columns. CQL has conditions only on the cells that it names, so rivals
// that write different names would all pass theirs. Paxos still orders them, so each looks at the row afterwards, and one
// that finds an older cell takes its own back.

import type { Call } from '../../../calls/call.js';
import { rethrowAsPartlyApplied } from '../../../errors/part-way.js';
import type { Cell } from '../../../model/cell.js';
import type { CompareAndSet, CompareAndSetReply } from '../../requests.js';
import { sortDistinctNames } from '../../selections.js';
import type { CqlCluster } from '../cluster/index.js';
import type { CqlFamily } from '../family.js';
import { PartitionReader } from '../mappings/partition-reader.js';
import { compareAndSet } from './compare-and-set.js';
import { mutate } from './mutate.js';

/** More cells than others can have written to an empty row between two requests. */
const MAX_RIVAL_CELLS = 10_000;

export async function setIfRowIsEmpty(
  cluster: CqlCluster,
  request: CompareAndSet<CqlFamily>,
  call: Call,
): Promise<CompareAndSetReply> {
  const { family, key, updates, serialConsistency } = request;
  const reader = new PartitionReader(cluster, family.table, key, { ...call, consistency: serialConsistency });
  const readFirst = (count: number) =>
    family.mapping.read(reader, undefined, { low: undefined, high: undefined, reversed: false, count }) as Promise<
      Cell[]
    >;

  const before = await readFirst(1);
  if (before.length > 0 || updates.length === 0) return { applied: before.length === 0, current: before };
  const names = sortDistinctNames(
    updates.map(({ name }) => name),
    family.comparator,
  );
  const expected = names.map((name) => ({ name, value: undefined }));
  const reply = await compareAndSet(cluster, { ...request, expected }, call);
  if (!reply.applied) return reply;

  const row = await readFirst(names.length + MAX_RIVAL_CELLS).catch(rethrowAsPartlyApplied);
  const isOwn = (cell: Cell) => names.some((name) => family.comparator.compare(name, cell.name) === 0);
  // The sort is stable, so of two rivals with one timestamp the one with the first name wins.
  const byAge = row
    .filter(({ name }) => !family.mapping.isImplied?.(name))
    .sort((a, b) => Number(a.timestamp! - b.timestamp!));
  const firstOwn = byAge.findIndex(isOwn);
  if (firstOwn <= 0) return reply;

  const undo = { kind: 'deleteNames', superName: undefined, names, timestamp: byAge[firstOwn]!.timestamp! } as const;
  const rows = [{ key, families: [{ family, changes: [undo] }] }];
  await mutate(cluster, { rows, atomic: false, counters: false }, call).catch(rethrowAsPartlyApplied);
  return { applied: false, current: byAge.slice(0, 1) };
}
