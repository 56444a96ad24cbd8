// Shows a table's rows to the parts of an import that choose keys, restamp and check, which know only cells.

import { joinComposite, splitComposite } from '../../cassandra/type-parts.js';
import { quote } from '../../errors/wording.js';
import { type AnyType, types } from '../../index.js';
import type { Cell, Piece } from '../common/cells.js';
import type { CheckedSubject } from '../restore/import-check.js';
import type { KeyFilter } from '../restore/key-filter.js';
import type { RestampedCell, Restamper } from '../restore/restamp.js';
import type { OpenTable } from './catalogue.js';
import { haveSameValue } from './elements.js';
import { RowFinder } from './finder.js';
import {
  describeRow,
  findCell,
  findNewest,
  joinPartitionKey,
  listTimes,
  type TableCell,
  type TableRow,
  type Times,
} from './rows.js';
import type { TableColumn, TableLayout } from './schema.js';

const NOTHING = Buffer.alloc(0);

const splitKey = (key: Buffer) => splitComposite(key) ?? [];

function toCell(name: string, value: Buffer, { timestamp, expiresAt }: Times): Cell {
  return { superName: undefined, name: Buffer.from(name), value, timestamp, expiresAt, ttl: undefined };
}

/** A column as one cell, with the latest times of its elements. */
function summarise(cell: TableCell): Cell {
  const expiries = listTimes(cell).map(({ expiresAt }) => expiresAt ?? Infinity);
  const latest = expiries.reduce((a, b) => Math.max(a, b), expiries[0] ?? Infinity);
  const times = { timestamp: findNewest([cell]), expiresAt: latest === Infinity ? undefined : latest };
  return toCell(cell.column.name, cell.value, times);
}

/** A row with only a key gets a cell without a name, which stands for the row itself. `original` is it before restamping. */
export function toPiece(row: TableRow, original = row): Piece {
  const cells = row.cells.map(
    (cell, at): RestampedCell => ({
      ...summarise(cell),
      earlierTimestamp: original === row ? undefined : findNewest(original.cells.slice(at, at + 1)),
    }),
  );
  const mark = toCell('', NOTHING, { timestamp: row.timestamp, expiresAt: undefined });
  return { key: joinComposite(row.key), cells: cells.length > 0 ? cells : [mark], continued: false };
}

/** `target` is missing in a dry run that would create it. */
export function toSubject(
  layout: TableLayout,
  name: string,
  target: OpenTable | undefined,
  concurrency: number,
): CheckedSubject {
  const finder = target && new RowFinder(target, concurrency);
  const findIn = (held: TableRow, cell: Cell): Cell | undefined => {
    if (cell.name.length === 0) return cell;
    const other = findCell(held, cell.name.toString());
    if (other === undefined) return undefined;
    return {
      ...summarise(other),
      value: haveSameValue(other.column, other.value, cell.value) ? cell.value : other.value,
    };
  };
  return {
    name,
    holdsCounters: layout.hasCounters,
    describeCell: (key, { name: column }) =>
      `${column.length > 0 ? `column ${quote(column.toString())} of ` : ''}${describeRow(layout, splitKey(key))}`,
    find:
      finder &&
      (async (pieces, request) => {
        const rows = await finder.find(
          pieces.map((piece) => ({ key: splitKey(piece.key), piece })),
          request,
        );
        const found = new Map<Cell, Cell | undefined>();
        for (const [{ piece }, held] of rows) for (const cell of piece.cells) found.set(cell, findIn(held, cell));
        return { pieces, found };
      }),
  };
}

/** Gives every cell and element a new timestamp, and the row one for what has none. */
export function restampRow(row: TableRow, restamper: Restamper, line: number): TableRow {
  const key = joinComposite(row.key);
  const newest = findNewest(row.cells);
  const renew = (name: string, { timestamp = newest, expiresAt }: Partial<Times>) => ({
    timestamp: restamper.chooseTimestamp(key, toCell(name, NOTHING, { timestamp, expiresAt }), line),
    expiresAt,
  });
  const cells = row.cells.map((cell) => {
    const { name, hasElements } = cell.column;
    if (hasElements) return { ...cell, elements: cell.elements?.map((times) => renew(name, times)) };
    return { ...cell, ...renew(name, cell) };
  });
  return { key: row.key, cells, timestamp: renew('', {}).timestamp };
}

/** Gives the test of a row. A key names a whole partition, or as an array of the primary key one row. */
export function useKeys(keys: KeyFilter, layout: TableLayout): (row: TableRow) => boolean {
  if (keys.texts === undefined) return () => true;
  const join = (columns: readonly TableColumn[]): AnyType =>
    types.parse(`CompositeType(${columns.map(({ type }) => type.notation).join(',')})`);
  const [first, second] = layout.partitionKey as [TableColumn, TableColumn?];
  keys.useType(second ? join(layout.partitionKey) : first.type, join(layout.key));
  // Both are asked, so that each key that was given counts as found.
  return ({ key }) => [keys.accepts(joinPartitionKey(layout, key)), keys.accepts(joinComposite(key), 1)].includes(true);
}
