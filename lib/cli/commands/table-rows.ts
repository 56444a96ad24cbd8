// `get` and `list` on a CQL table.

import { toJsonLine } from '../../bulk/common/json.js';
import type { OpenTable } from '../../bulk/tables/catalogue.js';
import { type TablePage, TableReader } from '../../bulk/tables/reader.js';
import { type TableRowRecord, toRowRecord } from '../../bulk/tables/records.js';
import type { TableRow } from '../../bulk/tables/rows.js';
import { chooseColumns, parseFilters } from '../../bulk/tables/selection.js';
import { InvalidArgumentError } from '../../index.js';
import type { Session } from '../session.js';
import { STATUS } from '../status.js';
import { formatTable, LINES_PER_TABLE } from '../table.js';
import { type TableCell, Timestamp } from '../table-cell.js';
import { parseTableCondition, parseTableKey, refuseForTable } from './table-arguments.js';

interface GetFlags {
  readonly columns?: number | 'all';
  readonly reversed?: boolean;
}

interface ListFlags {
  readonly limit: number | 'all';
  readonly keys?: boolean;
  readonly select?: readonly string[];
  readonly where?: readonly string[];
  readonly csv?: boolean | undefined;
}

/** A line for each column, as for a family, so that its times have a place. */
function toLines({ key, columns }: TableRowRecord, keyLength: number): TableCell[][] {
  const keyCells = Array.from({ length: keyLength }, (_, at) => key[at]);
  if (columns.length === 0) return [keyCells];
  return columns.map(({ name, value, timestamp, expiresAt, elements }) => {
    const times = elements ? ['by element', ''] : [new Timestamp(timestamp), expiresAt];
    return [...keyCells, name, value, ...times];
  });
}

/** Passes on the first `limit` rows, and notes in `seen` how many came. That is more than the limit if some are left. */
async function* takeRows(pages: AsyncIterable<TablePage>, limit: number, seen: { rows: number }) {
  for await (const { rows } of pages) {
    yield rows.slice(0, limit - seen.rows);
    seen.rows += rows.length;
    if (seen.rows > limit) return;
  }
}

async function printRows(
  session: Session,
  { layout }: OpenTable,
  pages: AsyncIterable<readonly TableRow[]>,
  keysOnly = false,
) {
  const headings = [...layout.key.map(({ name }) => name), 'Column', 'Value', 'Timestamp', 'Expires'];
  const lines: TableCell[][] = [];
  for await (const rows of pages) {
    const records = rows.map((row) => toRowRecord(layout, row));
    if (session.wantsJson)
      await session.write(records.map((record) => toJsonLine(keysOnly ? { key: record.key } : record)).join(''));
    else for (const record of records) lines.push(...toLines(record, layout.key.length));
    if (lines.length >= LINES_PER_TABLE) await session.write(formatTable(headings, lines.splice(0), session.style));
  }
  if (lines.length > 0) await session.write(formatTable(headings, lines, session.style));
}

/** Shows a partition, or those of its rows that begin with the given clustering columns. */
export async function getFromTable(
  session: Session,
  table: OpenTable,
  keyText: string,
  names: string[],
  flags: GetFlags,
) {
  const { layout } = table;
  refuseForTable(layout, flags, ['start', 'finish', 'super', 'hex', 'assume']);
  const key = parseTableKey(layout, keyText);
  const columns = chooseColumns(layout, names.length > 0 ? names : undefined, 'names');
  const reader = new TableReader(table, { columns, reversed: flags.reversed });
  const seen = { rows: 0 };
  const pages = reader.readPrefix(key, session.getRequestOptions());
  await printRows(session, table, takeRows(pages, Number(flags.columns) || Infinity, seen));
  if (seen.rows > 0) return;
  session.note('There is no such row.');
  session.status = STATUS.no;
}

export async function listTable(session: Session, table: OpenTable, flags: ListFlags): Promise<void> {
  const { layout } = table;
  refuseForTable(layout, flags, ['columns', 'reversed', 'assume', 'layout']);
  if (flags.keys && flags.select) throw new InvalidArgumentError('Give --keys or --select, not both');
  const columns = chooseColumns(layout, flags.keys ? [] : flags.select, '--select');
  const filters = parseFilters(
    layout,
    flags.where?.map((text) => parseTableCondition(layout, text)),
  );
  const isFlat = flags.csv || flags.keys;
  const reader = new TableReader(table, { columns, filters, ...(isFlat && { timed: [], repeatsStatics: true }) });
  const limit = Number(flags.limit) || Infinity;
  const seen = { rows: 0 };
  const pages = takeRows(reader.readSplit({}, session.getRequestOptions()), limit, seen);
  if (flags.csv) {
    const { formatTableCsv } = await import('../csv/tables.js');
    for await (const chunk of formatTableCsv(layout, columns, pages)) await session.write(chunk);
  } else await printRows(session, table, pages, flags.keys);
  if (seen.rows === 0) session.note(flags.where ? 'No row matches.' : 'There are no rows.');
  if (seen.rows > limit) session.warn(`There are more rows than the ${limit} shown; --limit all lists them.`);
}
