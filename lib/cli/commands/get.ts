// The commands that read one row: `get` and `count`.

import type { Command } from 'commander';
import { type Piece, toCells } from '../../bulk/common/cells.js';
import { isSuper, redefine } from '../../bulk/common/family.js';
import { withLocation } from '../../bulk/format/rows.js';
import { Pager } from '../../bulk/scan/pages.js';
import { DecodeError, type Described, InvalidArgumentError, type Predicate, types } from '../../index.js';
import { findTimeBound } from '../arguments.js';
import { type DefineCommand, parsePositiveOrAll } from '../flags.js';
import type { Session } from '../session.js';
import { STATUS } from '../status.js';
import { formatAmount } from '../units.js';
import { addCellFlags, CellFamily, type CellFlags } from './cell-family.js';
import { createPieceReader, printRows, readPieces } from './print-rows.js';
import { openFamilyOrTable } from '../../bulk/tables/choice.js';
import { getFromTable } from './table-rows.js';

interface SliceFlags extends CellFlags {
  readonly start?: string;
  readonly finish?: string;
  readonly columns?: number | 'all';
  readonly reversed?: boolean;
}

/** Some columns of a row, and the definition to read them with. */
interface Selection {
  readonly definition: Described;
  readonly predicate: Predicate;
}

function selectNames(cells: CellFamily, texts: readonly string[], flags: SliceFlags): Selection {
  const { start, finish, reversed, columns } = flags;
  if (start !== undefined || finish !== undefined || reversed || typeof columns === 'number')
    throw new InvalidArgumentError(
      'Give names or a slice, not both: leave out --start, --finish, --reversed and --columns',
    );
  return { definition: cells.family.raw, predicate: { names: texts.map((text) => cells.parseName(text)) } };
}

/** Bounds go to the library as values, since only their type knows all the names that a composite's prefix covers. */
function selectSlice(cells: CellFamily, { start, finish, reversed, columns }: SliceFlags): Selection {
  const { raw, live } = cells.family;
  const count = columns === 'all' ? undefined : columns;
  if (start === undefined && finish === undefined) return { definition: raw, predicate: { reversed, count } };
  const type = cells.nameType;
  const parseBound = (flag: string, text: string | undefined) => {
    if (text === undefined) return undefined;
    try {
      return withLocation(flag, () => findTimeBound(type, text)) ?? type.decode(cells.parseName(text, flag));
    } catch (error) {
      throw error instanceof DecodeError ? new InvalidArgumentError(`${flag}: ${error.message}`) : error;
    }
  };
  const predicate = { start: parseBound('--start', start), finish: parseBound('--finish', finish), reversed, count };
  const { columns: declared, indexes, types: own } = cells.family.typed;
  if (cells.namesSuperColumns) return { definition: redefine(raw, { types: { name: type } }), predicate };
  const names = isSuper(live) ? { name: types.bytes, subName: own.subName } : { name: own.name };
  const definition = redefine(raw, {
    types: names,
    columns: declared.map(([name]) => [name, raw.types.value]),
    indexes,
  });
  return { definition, predicate };
}

async function* readRow(cells: CellFamily, key: Buffer, { definition, predicate }: Selection) {
  const { family, request, superName } = cells;
  if (superName === undefined) {
    yield* readPieces(family, new Pager(family.db, definition, { columns: predicate }).readRow(key, request), request);
    return;
  }
  const row = await family.db
    .superColumnFamily(definition)
    .getSuperColumn(key, superName, { ...predicate, ...request });
  const piece: Piece = { key, cells: toCells(row, false).map((cell) => ({ ...cell, superName })), continued: false };
  if (piece.cells.length > 0) yield await createPieceReader(family).expiries.resolve([piece], request);
}

async function get(session: Session, url: string, name: string, keyText: string, names: string[], flags: SliceFlags) {
  const db = await session.connect(url);
  const open = () => CellFamily.open(session, db, name, flags);
  const { family: cells, table } = await openFamilyOrTable(db, name, session.getRequestOptions(), open);
  if (table) return getFromTable(session, table, keyText, names, flags);
  const selection = names.length > 0 ? selectNames(cells, names, flags) : selectSlice(cells, flags);
  const key = await cells.parseKey(keyText);
  const { isEmpty } = await printRows(session, cells.family, readRow(cells, key, selection));
  if (!isEmpty) return;
  const isPart = names.length > 0 || (flags.start ?? flags.finish ?? flags.super) !== undefined;
  session.note(isPart && (await cells.hasRow(key)) ? 'The row has no such column.' : 'There is no such row.');
  session.status = STATUS.no;
}

async function count(session: Session, url: string, name: string, keyText: string, flags: SliceFlags): Promise<void> {
  const db = await session.connect(url);
  const cells = await CellFamily.open(session, db, name, flags);
  const { definition, predicate } = selectSlice(cells, flags);
  const key = await cells.parseKey(keyText);
  const options = { ...predicate, ...cells.request };
  const family = isSuper(definition) ? db.superColumnFamily(definition) : db.columnFamily(definition);
  const total = await (cells.superName === undefined
    ? family.getCount(key, options)
    : db.superColumnFamily(definition).getSubColumnCount(key, cells.superName, options));
  const unit = cells.namesSuperColumns ? 'super column' : 'column';
  await session.show({ count: total }, () => `${formatAmount(total, unit)}\n`);
}

function addBoundFlags(command: Command): Command {
  return addCellFlags(command)
    .option('--start <name>', 'begin at this column')
    .option('--finish <name>', 'end with this column');
}

export function defineGet(define: DefineCommand): void {
  const getExamples = [
    'teledamus get thrift://localhost/Shop Users ann',
    'teledamus get thrift://localhost/Shop Users ann email city',
    `teledamus get thrift://localhost/Shop Visits '["berlin",2024]' --reversed --columns 10`,
    'teledamus get thrift://localhost/Shop Legacy 42 --start a --finish m --assume key=long,value=json',
  ];
  addBoundFlags(define('get <url> <family> <key> [names...]', 'show one row, or some of its columns', getExamples, get))
    .option(
      '--columns <n|all>',
      "at most this many columns of a row, or rows of a CQL table's partition",
      parsePositiveOrAll,
      'all',
    )
    .option('--reversed', 'begin at the last column');
  const countExamples = ['teledamus count thrift://localhost/Shop Orders ann --start 2024 --finish 2025'];
  addBoundFlags(define('count <url> <family> <key>', 'count the columns of one row', countExamples, count));
}
