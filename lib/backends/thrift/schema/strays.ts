// Moves strays, the cells that were written before their name was declared, into the declared column. Cassandra 3 shows
// a stray in slices, but neither to a read by name nor to an index.

import type { Call } from '../../../calls/call.js';
import { stampAfter } from '../../../cassandra/limits.js';
import type { Partitioner } from '../../../cassandra/tokens/partitioners.js';
import { CellList } from '../../../model/cell-list.js';
import type { Cell } from '../../../model/cell.js';
import type { DeclaredColumn } from '../../../model/layout.js';
import { isValid } from '../../../types/index.js';
import type { DataBackend } from '../../backend.js';
import { findCells } from '../../family-rules/late-declarations.js';
import type { Change } from '../../requests.js';
import type { ThriftFamily } from '../family.js';

/** Seconds by which the clocks of writer, server and this process may differ. */
const CLOCK_SKEW = 60;

/** Thrift tells the TTL as it was written. Where the timestamp is not the time of the write, the TTL begins anew. */
function findTtlLeft({ ttl, timestamp = 0n }: Cell): number {
  if (!ttl) return 0;
  const age = Math.floor((Date.now() - Number(timestamp / 1000n)) / 1000);
  return age < 0 || age > ttl + CLOCK_SKEW ? ttl : Math.max(1, ttl - age);
}

/** Only a slice deletion reaches a stray. */
function deleteStray({ name }: Cell, timestamp: bigint): Change {
  const bound = { bytes: name, inclusive: true };
  return { kind: 'deleteSlice', range: { low: bound, high: bound }, timestamp };
}

/** The copy is a microsecond later, since to Thrift the stray's deletion would hide one with the same timestamp. */
function moveStray(stray: Cell): Change[] {
  const timestamp = stampAfter(stray.timestamp ?? 0n);
  const cells = CellList.from([{ name: stray.name, value: stray.value, timestamp, ttl: findTtlLeft(stray) }]);
  return [{ kind: 'write', superName: undefined, cells }, deleteStray(stray, timestamp - 1n)];
}

/** `shown` is what a slice gives, and `declared` what a read by name gives a moment later. */
function isStray(shown: Cell, declared: Cell | undefined): boolean {
  if (declared === undefined) return true;
  const [ours, theirs] = [shown.timestamp ?? 0n, declared.timestamp ?? 0n];
  return ours > theirs || (ours === theirs && !shown.value.equals(declared.value));
}

/**
 * It reads and writes at ALL. Each row moves in one mutation, so it can be stopped and run again at any point.
 * In a column that `isNew`, a value that has been written since the declaration may cover a stray, which is deleted.
 */
export async function moveStrays(
  data: DataBackend<ThriftFamily>,
  family: ThriftFamily,
  { name, type, isNew }: DeclaredColumn & { readonly isNew: boolean },
  partitioner: Partitioner,
  call: Call,
): Promise<void> {
  // Under this handle a slice deletion is sent as it is, and does not take the declared column along.
  const undeclared = { ...family, declared: [] };
  const everywhere: Call = { ...call, consistency: 'ALL' };
  const bound = { bytes: name, inclusive: true };
  const slice = { low: bound, high: bound, reversed: false, count: 1 };
  const byName = { family, superName: undefined, selection: { names: [name] } };
  const planChanges = (shown: Cell, declared: Cell | undefined): Change[] => {
    // A value that is not of the declared type can match no query on the index, so it may stay.
    if (isStray(shown, declared)) return isValid(type, shown.value) ? moveStray(shown) : [];
    return isNew ? [deleteStray(shown, (shown.timestamp ?? 0n) - 1n)] : [];
  };
  for await (const page of findCells(data, family, slice, partitioner, call)) {
    const keys = page.map(({ key }) => key);
    const named = await data.multiSlice(byName, keys, everywhere);
    const rows = page.flatMap(({ key, entries }, at) => {
      const changes = planChanges(entries.at(0) as Cell, named[at]!.at(0) as Cell | undefined);
      return changes.length === 0 ? [] : { key, families: [{ family: undeclared, changes }] };
    });
    if (rows.length > 0) await data.mutate({ rows, atomic: false, counters: false }, everywhere);
  }
}
