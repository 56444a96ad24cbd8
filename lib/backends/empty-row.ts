// A compare-and-set that expects a row without columns, where that has to go through CQL. CQL has conditions only on the
// cells that it names, so rivals that write different names would all pass theirs. Paxos still orders them, so each looks
// at the row afterwards, and one that finds an older cell takes its own back.

import type { Call } from '../calls/call.js';
import { rethrowAsPartlyApplied } from '../errors/part-way.js';
import type { Cell } from '../model/cell.js';
import type { FamilyHandle } from '../model/layout.js';
import type { DataBackend } from './backend.js';
import type { CompareAndSet, CompareAndSetReply } from './requests.js';
import { isSelected, sortDistinctNames } from './selections.js';

/** More cells than others can have written to an empty row between two requests. */
const MAX_RIVAL_CELLS = 10_000;

/** `isImplied` tells a name that reads give although it may not be stored. */
export async function setIfRowIsEmpty<Family extends FamilyHandle>(
  data: Pick<DataBackend<Family>, 'slice' | 'compareAndSet' | 'mutate'>,
  request: CompareAndSet<Family>,
  call: Call,
  isImplied?: (name: Buffer) => unknown,
): Promise<CompareAndSetReply> {
  const { family, key, updates, serialConsistency } = request;
  const readFirst = async (count: number) => {
    const read = {
      family,
      superName: undefined,
      selection: { low: undefined, high: undefined, reversed: false, count },
    };
    return Array.from(await data.slice(read, key, { ...call, consistency: serialConsistency })) as Cell[];
  };

  const before = await readFirst(1);
  if (before.length > 0 || updates.length === 0) return { applied: before.length === 0, current: before };
  const names = sortDistinctNames(
    updates.map(({ name }) => name),
    family.comparator,
  );
  const expected = names.map((name) => ({ name, value: undefined }));
  const reply = await data.compareAndSet({ ...request, expected }, call);
  if (!reply.applied) return reply;

  const row = await readFirst(names.length + MAX_RIVAL_CELLS).catch(rethrowAsPartlyApplied);
  const isOwn = (cell: Cell) => isSelected(cell.name, { names }, family.comparator);
  // The sort is stable, so of two rivals with one timestamp the one with the first name wins.
  const byAge = row.filter(({ name }) => !isImplied?.(name)).sort((a, b) => Number(a.timestamp! - b.timestamp!));
  const firstOwn = byAge.findIndex(isOwn);
  if (firstOwn <= 0) return reply;

  const undo = { kind: 'deleteNames', superName: undefined, names, timestamp: byAge[firstOwn]!.timestamp! } as const;
  const rows = [{ key, families: [{ family, changes: [undo] }] }];
  await data.mutate({ rows, atomic: false, counters: false }, call).catch(rethrowAsPartlyApplied);
  return { applied: false, current: byAge.slice(0, 1) };
}
