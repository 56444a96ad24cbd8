import { Option } from 'commander';
import type { Piece } from '../../bulk/common/cells.js';
import { isSuper } from '../../bulk/common/family.js';
import { Pager } from '../../bulk/scan/pages.js';
import { type Condition, InvalidArgumentError } from '../../index.js';
import { addAssumeFlag, type Assumptions } from '../assume.js';
import { addCsvOutputFlags, type CsvOutputFlags } from '../csv/flags.js';
import { collect, type DefineCommand, parsePositiveOrAll } from '../flags.js';
import type { Session } from '../session.js';
import { CellFamily } from './cell-family.js';
import { printRows, readPieces } from './print-rows.js';
import { openFamilyOrTable } from '../../bulk/tables/choice.js';
import { splitCondition } from '../arguments.js';
import { listTable } from './table-rows.js';

export interface ListFlags extends CsvOutputFlags {
  readonly columns?: number | 'all';
  readonly limit: number | 'all';
  readonly reversed?: boolean;
  readonly keys?: boolean;
  readonly select?: readonly string[];
  readonly where?: readonly string[];
  readonly assume?: Assumptions;
}

/** One wide row must not scroll all the others off a terminal. */
const TERMINAL_COLUMNS = 100;

function parseCondition(cells: CellFamily, text: string): Condition {
  if (isSuper(cells.family.live)) throw new InvalidArgumentError('--where cannot filter the rows of a super family');
  const [nameText, operator, valueText] = splitCondition(text);
  const name = cells.parseName(nameText, 'The name in --where');
  return [name, operator, cells.family.raw.types.value.decode(cells.parseValue(name, valueText))];
}

/** Passes on the first `width` cells of each row, and calls `onCut` with the number of each row that has more. */
async function* cutRows(pages: AsyncIterable<readonly Piece[]>, width: number, onCut: (row: number) => void) {
  let [row, room] = [0, width];
  for await (const pieces of pages) {
    yield pieces.map((piece) => {
      if (!piece.continued) [row, room] = [row + 1, width];
      if (piece.cells.length > room) onCut(row);
      const cells = piece.cells.slice(0, room);
      room -= cells.length;
      return { ...piece, cells };
    });
  }
}

async function list(session: Session, url: string, name: string, flags: ListFlags): Promise<void> {
  const db = await session.connect(url);
  const open = () => CellFamily.open(session, db, name, flags);
  const { family: cells, table } = await openFamilyOrTable(db, name, session.getRequestOptions(), open);
  if (table) return listTable(session, table, flags);
  if (flags.select)
    throw new InvalidArgumentError("--select is for CQL tables; `get` takes the names of a family's columns");
  const { family, request } = cells;
  const { columns, reversed, keys: keysOnly } = flags;
  const limit = Number(flags.limit) || Infinity;
  const isNarrowed = columns === undefined && !keysOnly && !flags.csv && session.style.isTerminal && !session.wantsJson;
  // One column tells a live row from a deleted one, and one beyond those shown tells that a row was cut.
  const count = keysOnly ? 1 : isNarrowed ? TERMINAL_COLUMNS + 1 : Number(columns) || undefined;
  const where = flags.where?.map((text) => parseCondition(cells, text));
  const readPages = () => new Pager(db, family.raw, { columns: { reversed, count }, where }).readSplit({}, request);

  let hasCutRow = false;
  const whole = readPieces(family, readPages(), request);
  const shown = isNarrowed ? cutRows(whole, TERMINAL_COLUMNS, (row) => (hasCutRow ||= row <= limit)) : whole;
  const { isEmpty, isCut } = flags.csv
    ? await (await import('../csv/export.js')).printCsv(session, family, readPages, { ...flags, limit, keysOnly })
    : await printRows(session, family, shown, { limit, keysOnly });
  if (isEmpty) session.note(where ? 'No row matches.' : 'There are no rows.');
  if (hasCutRow)
    session.warn(`Some rows have more columns than the ${TERMINAL_COLUMNS} shown; --columns all lists them.`);
  if (isCut) session.warn(`There are more rows than the ${flags.limit} shown; --limit all lists them.`);
}

export function defineList(define: DefineCommand): void {
  const examples = [
    'teledamus list thrift://localhost/Shop Users --limit 5',
    `teledamus list thrift://localhost/Shop Users --keys --where city=Berlin --where 'age>=18'`,
  ];
  const columnsHelp = `at most this many columns of a row (default: ${TERMINAL_COLUMNS} in a table on a terminal, or else all)`;
  addCsvOutputFlags(addAssumeFlag(define('list <url> <family>', 'show rows', examples, list)))
    .option('--limit <n|all>', 'at most this many rows', parsePositiveOrAll, 100)
    .option('--columns <n|all>', columnsHelp, parsePositiveOrAll)
    .option('--select <column>', 'of a CQL table, only this column beside the key; repeat it for several', collect)
    .option('--reversed', 'begin at the last column')
    .addOption(new Option('--keys', 'show only the keys').conflicts(['columns', 'reversed', 'layout']))
    .option(
      '--where <name=value>',
      'only rows with such a column; also <, <=, > and >=; repeat it for several',
      collect,
    );
}
