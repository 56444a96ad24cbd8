// A table's part of an export.

import type { Unchecked } from '../../calls/options.js';
import { toJsonLine } from '../common/json.js';
import type { Warnings } from '../common/report.js';
import type { FamilyJournal } from '../format/journal.js';
import { iterateConcurrently } from '../scan/page-channel.js';
import type { ScanPlan, SplitCursor } from '../scan/traversal.js';
import type { OpenTable } from './catalogue.js';
import { toTableHeader } from './header.js';
import type { TablePage, TableQuery } from './reader.js';
import { toRowRecord } from './records.js';
import { countTableCells, warnOfHiddenTimes } from './rows.js';
import { chooseColumns, parseFilters } from './selection.js';
import { traverseTable } from './source.js';

export interface TableExportRules {
  readonly plan: ScanPlan;
  readonly query: TableQuery;
  /** Whether another family or table follows. */
  readonly more: boolean;
  readonly journal: FamilyJournal;
  readonly warnings: Warnings;
}

const CHUNK_LENGTH = 1 << 20;

export function parseExportQuery({ layout }: OpenTable, { select, where }: Unchecked): TableQuery {
  return { columns: chooseColumns(layout, select, 'select'), filters: parseFilters(layout, where) };
}

export async function* exportTable(table: OpenTable, { plan, query, more, journal, warnings }: TableExportRules) {
  const { layout } = table;
  const traversal = await traverseTable(table, { ...plan, resume: journal.earlier?.scan }, query);
  if (journal.earlier === undefined) yield toJsonLine(toTableHeader(layout));
  const pages = iterateConcurrently<{ page: TablePage; cursor: SplitCursor<TablePage> }>(
    plan.request.signal,
    (send, signal) => traversal.run({ onPage: (page, _, cursor) => send({ page, cursor }) }, signal),
  );
  let { rows, columns } = journal.earlier ?? { rows: 0, columns: 0 };
  for await (const { page, cursor } of pages) {
    rows += page.rows.length;
    columns += countTableCells(page.rows);
    // With some columns left out, a row that shows none may well have others.
    const isWhole = query.columns?.length === layout.values.length;
    warnOfHiddenTimes(layout, isWhole ? page.rows : page.rows.filter(({ cells }) => cells.length > 0), warnings);
    let text = '';
    for (const row of page.rows) {
      text += toJsonLine(toRowRecord(layout, row));
      if (text.length < CHUNK_LENGTH) continue;
      yield text;
      text = '';
    }
    if (text !== '') yield text;
    // The traversal would do so only after this turn, and a resumed export would then repeat the page.
    cursor.advance(page);
    await journal.onPlace(() => ({ scan: traversal.checkpoint(), rows, columns }));
  }
  yield toJsonLine({ end: table.name, rows, columns, more: more || undefined });
}
