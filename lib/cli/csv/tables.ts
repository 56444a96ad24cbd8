// The rows of a CQL table as CSV: a line for each row, and a heading for each column.

import type { ExportOptions } from '../../bulk/index.js';
import { iterateConcurrently } from '../../bulk/scan/page-channel.js';
import { parsePlan } from '../../bulk/scan/traversal.js';
import type { OpenTable } from '../../bulk/tables/catalogue.js';
import { parseExportQuery } from '../../bulk/tables/export.js';
import { findCell, type TableRow } from '../../bulk/tables/rows.js';
import type { TableColumn, TableLayout } from '../../bulk/tables/schema.js';
import { traverseTable } from '../../bulk/tables/source.js';
import { types } from '../../index.js';
import { refuseForTable } from '../commands/table-arguments.js';
import { formatField } from './fields.js';
import { formatLines } from './write.js';

/** Each row must hold the static columns of its partition. Null is an empty field. */
export async function* formatTableCsv(
  layout: TableLayout,
  columns: readonly TableColumn[],
  pages: AsyncIterable<readonly TableRow[]>,
): AsyncGenerator<string> {
  const all = [...layout.key, ...columns];
  const toFields = (row: TableRow) =>
    all.map(({ name, type }, at) => {
      const bytes = at < layout.key.length ? row.key[at] : findCell(row, name)?.value;
      return bytes ? formatField(type, bytes) : '';
    });
  yield formatLines([all.map(({ name }) => formatField(types.utf8, Buffer.from(name)))]);
  for await (const rows of pages) yield formatLines(rows.map(toFields));
}

export async function* exportTableCsv(table: OpenTable, flags: ExportOptions): AsyncGenerator<string> {
  const { layout } = table;
  refuseForTable(layout, flags, ['layout', 'assume', 'timestampUnit']);
  const plan = parsePlan({ ...flags, where: undefined });
  const query = parseExportQuery(table, { ...flags });
  const traversal = await traverseTable(table, plan, { ...query, timed: [], repeatsStatics: true });
  const pages = iterateConcurrently<readonly TableRow[]>(plan.request.signal, (send, signal) =>
    traversal.run({ onPage: ({ rows }) => send(rows) }, signal),
  );
  yield* formatTableCsv(layout, query.columns ?? layout.values, pages);
}
