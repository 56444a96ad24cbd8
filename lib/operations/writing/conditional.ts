// Compare-and-set and conditional statements. The server gives them its own timestamp, in whole milliseconds, so this
// client's plain writes just before and after one are kept out of that millisecond.

import type { CompareAndSet, CompareAndSetReply } from '../../backends/requests.js';
import { isSelected, sortByName, sortDistinctNames } from '../../backends/selections.js';
import { type Call, pause } from '../../calls/call.js';
import type { Clock } from '../../calls/clock.js';
import { InvalidArgumentError } from '../../errors/index.js';
import { quote } from '../../errors/wording.js';
import { type CellList, checkCells } from '../../model/cell-list.js';
import type { Cell } from '../../model/cell.js';
import type { FamilyCodec } from '../../model/codecs.js';
import type { FamilyLayout } from '../../model/layout.js';
import type { KeyspaceScope } from '../scope.js';

/** A clock further ahead than this is not the wall clock, and waiting would not catch up with it. */
const MAX_WAIT = 1_000;

/** Runs a write that the server timestamps, so that it wins over this client's earlier writes and loses to later ones. */
export async function runConditional<Result>(clock: Clock, call: Call, write: () => Promise<Result>): Promise<Result> {
  const free = clock.firstFreeMillisecond;
  for (let wait = free - Date.now(), tries = 0; wait > 0 && wait <= MAX_WAIT && tries < 3; tries++) {
    await pause(call, wait);
    wait = free - Date.now();
  }
  try {
    return await write();
  } finally {
    clock.skipMillisecond();
  }
}

export interface CompareAndSetRequest extends Pick<CompareAndSet, 'key' | 'serialConsistency'> {
  /** In any order. An `undefined` value expects that there is no such column, and an empty list that there is none at all. */
  readonly expected: CompareAndSet['expected'];
  /** Their timestamps are replaced. */
  readonly updates: CellList;
  /** The names of the columns to delete, in any order. */
  readonly deleted: readonly Buffer[];
}

export function checkTakesCompareAndSet({ name, counter, subComparator }: FamilyLayout): void {
  if (!counter && !subComparator) return;
  throw new InvalidArgumentError(`${quote(name)} holds ${counter ? 'counters' : 'super columns'}, which cannot be set`);
}

/** Checks a compare-and-set, and runs it. If it is not applied, the reply has the expected columns, or else the updated ones. */
export async function runCompareAndSet(
  { backend: { data }, cluster: { clock } }: KeyspaceScope,
  { layout: family, top: { keys, names } }: FamilyCodec,
  request: CompareAndSetRequest,
  call: Call,
): Promise<CompareAndSetReply> {
  const { key, serialConsistency } = request;
  keys.checkLength(key);
  for (const name of [...request.expected.map((each) => each.name), ...request.deleted]) names.checkLength(name);
  const expected = sortByName([...request.expected], names.order);
  const repeated = expected.find(({ name }, index) => expected[index + 1]?.name.equals(name));
  if (repeated) throw names.createError(`${names.show(repeated.name)} is expected twice`);
  const cells = checkCells(request.updates, names).toArray();
  const deleted = sortDistinctNames([...request.deleted], names.order);
  const torn = cells.find(({ name }) => isSelected(name, { names: deleted }, names.order));
  if (torn) throw names.createError(`${names.show(torn.name)} is both set and deleted`);

  const reply = await runConditional(clock, call, () => {
    const timestamp = clock.take(1);
    const updates = cells.map((cell) => ({ ...cell, timestamp }));
    const deletion = deleted.length > 0 ? { names: deleted, timestamp } : undefined;
    return data.compareAndSet({ family, key, expected, updates, deletion, serialConsistency }, call);
  });
  if (reply.applied || expected.length > 0) return reply;
  // Of a row that was expected to be empty, each server returns other columns.
  const updated = cells.map(({ name }) => name);
  const read = { family, superName: undefined, selection: { names: sortDistinctNames(updated, names.order) } };
  const current = await data.slice(read, key, { ...call, consistency: serialConsistency });
  return { applied: false, current: [...current] as Cell[] };
}
