import { type OpenFamily, openFamily } from '../../bulk/common/family.js';
import { bytesFromJson, toJsonLine } from '../../bulk/common/json.js';
import type { RequestOptions } from '../../bulk/common/options.js';
import { RowFormat, type RowRecord, withLocation } from '../../bulk/format/rows.js';
import { type Page, Pager } from '../../bulk/scan/pages.js';
import { PieceReader } from '../../bulk/scan/piece-reader.js';
import { type AnyType, InvalidArgumentError, type Predicate } from '../../index.js';
import { type DefineCommand, parsePositiveOrAll } from '../flags.js';
import type { Session } from '../session.js';
import { STATUS } from '../status.js';
import { formatTable } from '../table.js';
import { type TableCell, Timestamp } from '../table-cell.js';

interface Flags {
  readonly columns: number | 'all';
  readonly limit?: number | 'all';
  readonly reversed?: boolean;
  readonly hex?: boolean;
}

const HEADINGS = ['Key', 'Super column', 'Column', 'Value', 'Timestamp', 'Expires'];
/** A table is aligned over this many lines, so that a listing of any length needs little memory. */
const LINES_PER_TABLE = 1_000;

/** A key as it is typed: text as itself, and anything else as in an export. */
function parseKey(type: AnyType, text: string, isHex: boolean): Buffer {
  if (isHex) return bytesFromJson(type, { hex: text.replace(/^0x/i, '') });
  try {
    return bytesFromJson(type, text);
  } catch (error) {
    let json: unknown;
    try {
      json = JSON.parse(text);
    } catch {
      throw error;
    }
    return bytesFromJson(type, json);
  }
}

function toTableRows({ key, columns }: RowRecord): TableCell[][] {
  return columns.map((column) => [
    key,
    column.super,
    column.name,
    column.value,
    new Timestamp(column.timestamp),
    column.expiresAt ?? (column.ttl === undefined ? '' : `${column.ttl} s after its write`),
  ]);
}

/** Prints at most `limit` rows. Tells how many, and whether there were more. */
async function printRows(
  session: Session,
  family: OpenFamily,
  pages: AsyncIterable<Page>,
  request: RequestOptions,
  limit = Infinity,
) {
  const reader = new PieceReader(family, { unit: 'microseconds', strict: false });
  const format = new RowFormat(family.live);
  const lines: TableCell[][] = [];
  let rows = 0;
  for await (const page of pages) {
    const pieces = await reader.read(page, request);
    const records = pieces.filter(({ continued }) => continued || ++rows <= limit).map((each) => format.toRecord(each));
    if (session.wantsJson) await session.write(records.map(toJsonLine).join(''));
    else for (const record of records) for (const line of toTableRows(record)) lines.push(line);
    if (lines.length >= LINES_PER_TABLE) await session.write(formatTable(HEADINGS, lines.splice(0), session.style));
    if (rows > limit) break;
  }
  if (lines.length > 0) await session.write(formatTable(HEADINGS, lines, session.style));
  return { isEmpty: rows === 0, isCut: rows > limit };
}

function createPager({ db, raw }: OpenFamily, { columns, reversed }: Flags): Pager {
  const predicate: Predicate = { reversed, count: columns === 'all' ? undefined : columns };
  return new Pager(db, raw, { columns: predicate });
}

async function get(session: Session, url: string, name: string, text: string, flags: Flags): Promise<void> {
  const request = session.getRequestOptions();
  const family = await openFamily(await session.connect(url), name, request);
  const { key: type } = family.live.types;
  const key = withLocation(`The key, of type ${type.notation}`, () => parseKey(type, text, flags.hex ?? false));
  if (key.length === 0) throw new InvalidArgumentError('The key is empty');
  const { isEmpty } = await printRows(session, family, createPager(family, flags).readRow(key, request), request);
  if (!isEmpty) return;
  session.note('There is no such row.');
  session.status = STATUS.no;
}

async function list(session: Session, url: string, name: string, flags: Flags): Promise<void> {
  const request = session.getRequestOptions();
  const family = await openFamily(await session.connect(url), name, request);
  const pages = createPager(family, flags).readSplit({}, request);
  const { isEmpty, isCut } = await printRows(session, family, pages, request, Number(flags.limit) || Infinity);
  if (isEmpty) session.note('There are no rows.');
  if (isCut) session.warn(`There are more rows than the ${flags.limit} shown; --limit all lists them.`);
}

export function defineGetAndList(define: DefineCommand): void {
  const getExamples = [
    'teledamus get thrift://localhost/Shop Users ann',
    `teledamus get thrift://localhost/Shop Visits '["berlin",2024]' --reversed --columns 10`,
  ];
  const listExamples = ['teledamus list thrift://localhost/Shop Users --limit 5'];
  const getCommand = define('get <url> <family> <key>', 'show one row', getExamples, get);
  const listCommand = define('list <url> <family>', 'show rows', listExamples, list);
  getCommand.option('--hex', 'the key is its bytes in hex');
  listCommand.option('--limit <n|all>', 'at most this many rows', parsePositiveOrAll, 100);
  for (const command of [getCommand, listCommand]) {
    command
      .option('--columns <n|all>', 'at most this many columns of a row', parsePositiveOrAll, 'all')
      .option('--reversed', 'begin at the last column');
  }
}
