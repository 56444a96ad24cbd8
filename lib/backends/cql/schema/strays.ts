// Moves strays, the cells that were written before their name had a static column, into that column.

import { type Call, pause } from '../../../calls/call.js';
import { stampAfter } from '../../../cassandra/limits.js';
import type { Partitioner } from '../../../cassandra/tokens/partitioners.js';
import { CellList } from '../../../model/cell-list.js';
import type { Cell } from '../../../model/cell.js';
import { type DeclaredColumn, findDeclared } from '../../../model/layout.js';
import { isValid } from '../../../types/index.js';
import type { DataBackend } from '../../backend.js';
import { findNamedCells } from '../../family-rules/late-declarations.js';
import type { KeyedEntries, RowMutation } from '../../requests.js';
import { type CqlFamily, createCqlFamily } from '../family.js';

/** Milliseconds for other gateways to hear of the static column, and for their running calls to end. */
const SETTLING_TIME = 1_000;

/**
 * The copy keeps the stray's timestamp, so a newer write or deletion of that name still wins. In a compact table, which
 * Thrift may read too, it is a microsecond later.
 */
function toMove({ key, entries }: KeyedEntries, family: CqlFamily, undeclared: CqlFamily): RowMutation<CqlFamily>[] {
  // A value that is not of the declared type can match no query on the index, so it may stay.
  const cells = ([...entries] as Cell[]).filter(({ name, value }) => isValid(findDeclared(family, name)!.type, value));
  const second = Math.floor(Date.now() / 1000);
  const copies = cells.map(({ name, value, timestamp = 0n, expiresAt }) => {
    const ttl = expiresAt === undefined ? 0 : Math.max(1, expiresAt / 1000 - second);
    return { name, value, timestamp: family.table.isCompact ? stampAfter(timestamp) : timestamp, ttl };
  });
  const write = { kind: 'write', superName: undefined, cells: CellList.from(copies) } as const;
  const deletions = cells.map(
    ({ name, timestamp = 0n }) => ({ kind: 'deleteNames', superName: undefined, names: [name], timestamp }) as const,
  );
  return copies.length === 0
    ? []
    : [
        {
          key,
          families: [
            { family, changes: [write] },
            { family: undeclared, changes: deletions },
          ],
        },
      ];
}

/**
 * It reads and writes at ALL. Each row moves in one mutation, so it can be stopped and run again at any point. It first
 * waits out `schemaAge`, the time for which other clients go on writing strays and would not find the copies.
 */
export async function moveStrays(
  data: DataBackend<CqlFamily>,
  family: CqlFamily,
  columns: readonly DeclaredColumn[],
  partitioner: Partitioner,
  call: Call,
  schemaAge = 0,
): Promise<void> {
  const undeclared = createCqlFamily({ ...family.table, dedicated: [] });
  const everywhere: Call = { ...call, consistency: 'ALL' };
  const selection = { low: undefined, high: undefined, reversed: false, count: 1 };
  const anyRow = { from: { token: partitioner.minToken }, to: undefined, filters: [], count: 1, findsKeys: true };
  const { rows } = await data.range({ family, superName: undefined, selection }, anyRow, everywhere);
  if (rows.length === 0) return;
  await pause(call, schemaAge + SETTLING_TIME);
  for await (const page of findNamedCells(data, undeclared, columns, partitioner, call)) {
    const moves = page.flatMap((row) => toMove(row, family, undeclared));
    if (moves.length > 0) await data.mutate({ rows: moves, atomic: false, counters: false }, everywhere);
  }
}
