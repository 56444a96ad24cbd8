// The commands that change one row: `set`, `incr` and `del`. Cassandra acknowledges a change that loses to a newer one,
// so each reads back what it did.

import { InvalidArgumentError as BadFlag } from 'commander';
import { type Cell, toCells } from '../../bulk/common/cells.js';
import { isCounterFamily, isSuper } from '../../bulk/common/family.js';
import { withLocation } from '../../bulk/format/rows.js';
import { quote } from '../../errors/wording.js';
import { AbortedError, CassandraError, InvalidArgumentError, types } from '../../index.js';
import { parseArgument } from '../arguments.js';
import { type DefineCommand, parsePositive } from '../flags.js';
import type { Session } from '../session.js';
import { STATUS } from '../status.js';
import { addCellFlags, CellFamily, type CellFlags } from './cell-family.js';
import { printRows } from './print-rows.js';

interface ChangeFlags extends CellFlags {
  readonly timestamp?: bigint;
  readonly ttl?: number;
  readonly row?: boolean;
}

/** Some columns of a row, or without names all of it. */
interface Place {
  readonly cells: CellFamily;
  readonly key: Buffer;
  readonly names: Buffer[] | undefined;
}

/** Of a whole row it reads the first column, which tells whether there is any. */
async function readCells({ cells, key, names }: Place, level = cells.request.consistency): Promise<Cell[]> {
  const consistency = level === 'ANY' || level === 'EACH_QUORUM' ? 'ONE' : level;
  const { family, superName } = cells;
  const { db, raw } = family;
  const options = { ...cells.request, consistency, ...(names ? { names } : { count: 1 }) };
  if (!isSuper(raw)) return toCells(await db.columnFamily(raw).get(key, options), false);
  if (superName === undefined) return toCells(await db.superColumnFamily(raw).get(key, options), true);
  const row = await db.superColumnFamily(raw).getSuperColumn(key, superName, options);
  return toCells(row, false).map((cell) => ({ ...cell, superName }));
}

/**
 * What is stored after a change, or `undefined` if that cannot be read. The change was made, so this is no failure.
 * A replica may lag, so an unexpected answer is checked at ALL where all are up.
 */
async function readBack(session: Session, place: Place, isExpected: (found: Cell[]) => boolean) {
  let found: Cell[] | undefined;
  try {
    found = await readCells(place);
    return isExpected(found) ? found : await readCells(place, 'ALL');
  } catch (error) {
    if (!(error instanceof CassandraError)) throw error;
    if (error instanceof AbortedError) {
      session.failureHint = 'The change was made.';
      throw error;
    }
    if (!found) session.onWarning(`The change was made, but could not be read back: ${error.message}`);
    return found;
  }
}

function reportHidden(session: Session, message: string): void {
  session.onWarning(message);
  session.status = STATUS.no;
}

async function openCell(session: Session, url: string, name: string, flags: ChangeFlags): Promise<CellFamily> {
  const cells = await CellFamily.open(session, await session.connect(url), name, flags);
  if (!cells.namesSuperColumns) return cells;
  throw new InvalidArgumentError(`${quote(name)} is a super family; name the super column with --super`);
}

async function printCells(session: Session, { cells, key }: Place, found: Cell[] | undefined): Promise<void> {
  if (found?.length) await printRows(session, cells.family, [[{ key, cells: found, continued: false }]]);
}

type CellArguments = [url: string, family: string, key: string, name: string];

async function set(
  session: Session,
  ...[url, family, keyText, nameText, valueText, flags]: [...CellArguments, string, ChangeFlags]
) {
  const cells = await openCell(session, url, family, flags);
  const { db, raw } = cells.family;
  if (isCounterFamily(raw)) throw new InvalidArgumentError(`${quote(family)} holds counters, which only incr changes`);
  const name = cells.parseName(nameText);
  const value = cells.parseValue(name, valueText);
  const key = await cells.parseKey(keyText);
  const { ttl, timestamp = db.nextTimestamp() } = flags;
  const options = { ...cells.request, ttl, timestamp };
  // The server counts a TTL from the start of the current second.
  const earliestExpiry = Date.now() + ((ttl ?? Infinity) - 1) * 1000;
  await (cells.superName === undefined
    ? db.columnFamily(raw).insert(key, [[name, value]], options)
    : db.superColumnFamily(raw).insert(key, [[cells.superName, [[name, value]]]], options));

  const place = { cells, key, names: [name] };
  const isOurs = ([cell]: Cell[]) =>
    cell ? cell.value.equals(value) && (cell.timestamp ?? timestamp) === timestamp : Date.now() >= earliestExpiry;
  const found = await readBack(session, place, isOurs);
  if (found && !isOurs(found)) {
    const [cell] = found;
    const cause = cell ? `a stored value${describeTimestamp(cell)}` : 'a newer deletion';
    reportHidden(session, `This write, with timestamp ${timestamp}, is hidden by ${cause}. A higher --timestamp wins.`);
  }
  await printCells(session, place, found);
}

function describeTimestamp({ timestamp }: Cell): string {
  return timestamp === undefined ? '' : ` with timestamp ${timestamp}`;
}

function parseAmount(text: string): bigint {
  return withLocation('The amount', () => types.long.decode(parseArgument(types.long, checkWholeNumber(text))));
}

function checkWholeNumber(text: string): string {
  if (/^\s*[+-]?\d+\s*$/.test(text)) return text;
  throw new InvalidArgumentError(`expected a whole number, got ${quote(text)}`);
}

async function increment(
  session: Session,
  ...[url, family, keyText, nameText, by, flags]: [...CellArguments, string | undefined, ChangeFlags]
) {
  const amount = parseAmount(by ?? '1');
  const cells = await openCell(session, url, family, flags);
  const { db, raw } = cells.family;
  if (!isCounterFamily(raw))
    throw new InvalidArgumentError(`${quote(family)} holds no counters; set changes its values`);
  const name = cells.parseName(nameText);
  const key = await cells.parseKey(keyText);
  try {
    await (cells.superName === undefined
      ? db.columnFamily(raw).add(key, name, amount, cells.request)
      : db.superColumnFamily(raw).add(key, cells.superName, name, amount, cells.request));
  } catch (error) {
    if (error instanceof CassandraError && error.outcome === 'unknown')
      session.failureHint = 'The amount may have been added. Look with get before you run this again.';
    throw error;
  }
  const place = { cells, key, names: [name] };
  const found = await readBack(session, place, (stored) => stored.length > 0);
  if (found?.length === 0)
    reportHidden(session, 'The counter was deleted earlier, and that hides what is added to it.');
  await printCells(session, place, found);
}

function checkDeletion(names: readonly string[], flags: ChangeFlags): void {
  const isPart = names.length > 0 || flags.super !== undefined;
  if (flags.row && isPart)
    throw new InvalidArgumentError('--row deletes the whole row, so it takes no names and no --super');
  if (!flags.row && !isPart)
    throw new InvalidArgumentError('Name the columns to delete, or give --row for the whole row');
}

function sendDeletion({ cells, key, names }: Place, timestamp: bigint | undefined): Promise<void> {
  const { db, raw } = cells.family;
  const { superName } = cells;
  const options = { ...cells.request, timestamp };
  if (superName === undefined) {
    const family = isSuper(raw) ? db.superColumnFamily(raw) : db.columnFamily(raw);
    return names ? family.removeColumns(key, names, options) : family.removeRow(key, options);
  }
  const family = db.superColumnFamily(raw);
  return names
    ? family.removeSubColumns(key, superName, names, options)
    : family.removeSuperColumn(key, superName, options);
}

/** A read that fails must not stand in the way of a deletion, so it counts as no. */
async function isKnownEmpty(place: Place): Promise<boolean> {
  try {
    return (await readCells(place)).length === 0;
  } catch (error) {
    if (error instanceof CassandraError && !(error instanceof AbortedError)) return false;
    throw error;
  }
}

async function remove(
  session: Session,
  url: string,
  family: string,
  keyText: string,
  texts: string[],
  flags: ChangeFlags,
) {
  checkDeletion(texts, flags);
  const cells = await CellFamily.open(session, await session.connect(url), family, flags);
  const names = texts.length > 0 ? texts.map((text) => cells.parseName(text)) : undefined;
  const place = { cells, key: await cells.parseKey(keyText), names };
  const wasEmpty = await isKnownEmpty(place);
  await sendDeletion(place, flags.timestamp);
  if (wasEmpty) session.note(`No such ${names || cells.superName ? 'column' : 'row'} was there before the deletion.`);
  const [survivor] = (await readBack(session, place, (found) => found.length === 0)) ?? [];
  if (survivor)
    reportHidden(
      session,
      `A column${describeTimestamp(survivor)} is newer than this deletion, and stays. A higher --timestamp wins.`,
    );
  await session.show({ deleted: !survivor }, () => (survivor ? '' : 'Deleted.\n'));
}

function parseTimestamp(text: string): bigint {
  if (/^-?\d{1,19}$/.test(text)) return BigInt(text);
  throw new BadFlag('Expected a whole number, usually microseconds since 1970.');
}

export function defineChanges(define: DefineCommand): void {
  const setExamples = [
    'teledamus set thrift://localhost/Shop Users ann city Berlin',
    `teledamus set thrift://localhost/Shop Carts 42 items '["tea"]' --assume key=long,value=json --ttl 3600`,
  ];
  const incrExamples = ['teledamus incr thrift://localhost/Shop Stock tea berlin -5'];
  const delExamples = [
    'teledamus del thrift://localhost/Shop Users ann city phone',
    'teledamus del thrift://localhost/Shop Users ann --row',
  ];
  const timestampFlag = ['--timestamp <n>', 'the timestamp of the change (default: now, in microseconds)'] as const;
  addCellFlags(define('set <url> <family> <key> <name> <value>', 'write one column', setExamples, set))
    .option('--ttl <seconds>', 'let it expire after this time', parsePositive)
    .option(...timestampFlag, parseTimestamp);
  addCellFlags(
    define('incr <url> <family> <key> <name> [by]', 'add 1, or another amount, to a counter', incrExamples, increment),
  );
  addCellFlags(define('del <url> <family> <key> [names...]', 'delete columns, or a row', delExamples, remove))
    .option('--row', 'delete the whole row')
    .option(...timestampFlag, parseTimestamp);
}
