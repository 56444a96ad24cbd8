// Cassandra 3 keeps declared columns apart from the others, and moves no data when a column is declared later.

import type { Call } from '../../calls/call.js';
import { measureEntries, PageSizer } from '../../calls/page-size.js';
import type { Release } from '../../cassandra/release.js';
import type { Partitioner } from '../../cassandra/tokens/partitioners.js';
import type { DeclaredColumn, FamilyHandle, FamilyLayout } from '../../model/layout.js';
import type { DataBackend } from '../backend.js';
import type { KeyedEntries, Selection } from '../requests.js';
import { RingCursor } from '../ring-cursor.js';
import { createFamilyError } from './new-families.js';

const ROW_PAGES = { first: 2, max: 1_000 };
const COPY = 'a new family with `indexes` or `declareColumns`, and copy the data to it';
/** The way out for a column that holds values. */
export const SYNC_ADVICE = "Name it in the definition's `indexes` and call db.schema.sync, which moves them";

/** Throws for a family in which a later declaration would have no effect. */
export function checkDeclarable(family: FamilyLayout, table: { release: Release; dense: boolean }): void {
  if (!table.release.has('cqlStorageEngine') || !(table.dense || family.subComparator)) return;
  const which = family.subComparator ? 'in a super family' : 'in a family created without declared columns';
  const effect = 'Cassandra 3 does not apply a later declaration to the data, and an index on it would stay empty';
  const orDrop = family.subComparator ? '' : '. Or drop its compact storage, and from then on use cql:// alone';
  throw createFamilyError(family.name, `${which}, ${effect}. Create ${COPY}${orDrop}`);
}

/** The rows that have a cell in a narrow selection, on any replica, in pages that are not empty. */
export async function* findCells<Family extends FamilyHandle>(
  data: DataBackend<Family>,
  family: Family,
  selection: Selection,
  partitioner: Partitioner,
  call: Call,
): AsyncGenerator<readonly KeyedEntries[]> {
  const read = { family, superName: undefined, selection };
  const ring = new RingCursor(family, partitioner, [{ from: { token: partitioner.minToken }, to: undefined }]);
  const sizer = new PageSizer(ROW_PAGES);
  const everywhere: Call = { ...call, consistency: 'ALL' };
  const fetchPage = (count: number, pageCall: Call) =>
    data.range(read, { ...ring.current, filters: [], count }, pageCall);
  const split = () =>
    ring.split((range) => data.range(read, { ...range, filters: [], count: 1, findsKeys: true }, everywhere));
  while (!ring.isDone) {
    const fetched = await sizer.request(Infinity, everywhere, fetchPage, split);
    if (fetched === undefined) continue;
    const { rows, resumeAfter } = fetched.page;
    const found = ring.advance(rows, resumeAfter);
    if (found.length > 0) yield found;
    const size = measureEntries(found.flatMap(({ entries }) => [...entries]));
    sizer.learn(fetched, { items: found.length, ...size, isFull: resumeAfter !== undefined });
  }
}

/** `findCells` for the names of some columns. */
export function findNamedCells<Family extends FamilyHandle>(
  data: DataBackend<Family>,
  family: Family,
  columns: readonly DeclaredColumn[],
  partitioner: Partitioner,
  call: Call,
): AsyncGenerator<readonly KeyedEntries[]> {
  const names = columns.map(({ name }) => name).sort((a, b) => family.comparator.compare(a, b));
  return findCells(data, family, { names }, partitioner, call);
}

/** Whether `findNamedCells` finds any. It reads until it finds one. */
export async function hasAnyColumn<Family extends FamilyHandle>(
  ...search: Parameters<typeof findNamedCells<Family>>
): Promise<boolean> {
  return !(await findNamedCells(...search).next()).done;
}

/** Throws if a column that is about to be declared already holds values. */
export async function checkUnused<Family extends FamilyHandle>(
  data: DataBackend<Family>,
  family: Family,
  columns: readonly DeclaredColumn[],
  partitioner: Partitioner,
  call: Call,
): Promise<void> {
  if (!(await hasAnyColumn(data, family, columns, partitioner, call))) return;
  const effect = 'the server would leave them out of its index and out of reach of deletions';
  throw createFamilyError(family.name, `the column holds values already, and ${effect}. ${SYNC_ADVICE}`);
}
