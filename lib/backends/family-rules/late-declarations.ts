// Cassandra 3 keeps declared columns apart from the others, and moves no data when a column is declared later.

import type { Call } from '../../calls/call.js';
import type { Release } from '../../cassandra/release.js';
import type { Token } from '../../cassandra/tokens/partitioner.js';
import type { DeclaredColumn, FamilyHandle, FamilyLayout } from '../../model/layout.js';
import type { DataBackend } from '../backend.js';
import type { RowRange } from '../requests.js';
import { createFamilyError } from './new-families.js';

const ROWS_PER_PAGE = 1_000;
const ADVICE = 'Create a new family with `indexes` or `declareColumns`, and copy the data to it';

/** Throws for a family in which a later declaration would have no effect. */
export function checkDeclarable(family: FamilyLayout, table: { release: Release; dense: boolean }): void {
  if (!table.release.has('cqlStorageEngine') || !(table.dense || family.subComparator)) return;
  const which = family.subComparator ? 'in a super family' : 'in a family created without declared columns';
  const effect = 'Cassandra 3 does not apply a later declaration to the data, and an index on it would stay empty';
  throw createFamilyError(family.name, `${which}, ${effect}. ${ADVICE}`);
}

/** Whether any row has a value in one of the columns. It scans the family at ALL until it finds one. */
export async function hasAnyColumn<Family extends FamilyHandle>(
  data: DataBackend<Family>,
  family: Family,
  columns: readonly DeclaredColumn[],
  minToken: Token,
  call: Call,
): Promise<boolean> {
  const names = columns.map(({ name }) => name).sort((a, b) => family.comparator.compare(a, b));
  const read = { family, superName: undefined, selection: { names } };
  const everywhere: Call = { ...call, consistency: 'ALL' };
  for (let from: RowRange['from'] | undefined = { token: minToken }; from !== undefined; ) {
    const page = await data.range(read, { from, to: undefined, filters: [], count: ROWS_PER_PAGE }, everywhere);
    if (page.rows.length > 0) return true;
    from = page.resumeAfter && { key: page.resumeAfter, inclusive: false };
  }
  return false;
}

/** Throws if a column that is about to be declared already holds values. */
export async function checkUnused<Family extends FamilyHandle>(
  data: DataBackend<Family>,
  family: Family,
  columns: readonly DeclaredColumn[],
  minToken: Token,
  call: Call,
): Promise<void> {
  if (!(await hasAnyColumn(data, family, columns, minToken, call))) return;
  const effect = 'the server would leave them out of its index and out of reach of deletions';
  throw createFamilyError(family.name, `the column holds values already, and ${effect}. ${ADVICE}`);
}
