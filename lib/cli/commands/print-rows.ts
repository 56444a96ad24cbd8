// How `get` and `list` print the rows of a family.

import type { Piece } from '../../bulk/common/cells.js';
import { createValueTypeLookup, type OpenFamily } from '../../bulk/common/family.js';
import { JSON_TEXT, type Json, toJsonLine } from '../../bulk/common/json.js';
import type { RequestOptions } from '../../bulk/common/options.js';
import { RowFormat, type RowRecord } from '../../bulk/format/rows.js';
import type { Page } from '../../bulk/scan/pages.js';
import { PieceReader } from '../../bulk/scan/piece-reader.js';
import type { AnyType } from '../../index.js';
import type { Session } from '../session.js';
import { formatTable, LINES_PER_TABLE } from '../table.js';
import { type TableCell, Timestamp } from '../table-cell.js';

const HEADINGS = ['Key', 'Super column', 'Column', 'Value', 'Timestamp', 'Expires'];

/** A JSON value that is text keeps its quotes, without which `"42"` would be given back as a number. */
function toValueCell(value: Json, type: AnyType): TableCell {
  return type === JSON_TEXT && typeof value === 'string' ? JSON.stringify(value) : value;
}

function toTableRows({ key, columns }: RowRecord, valueTypes: readonly AnyType[]): TableCell[][] {
  return columns.map((column, at) => [
    key,
    column.super,
    column.name,
    toValueCell(column.value, valueTypes[at] as AnyType),
    new Timestamp(column.timestamp),
    column.expiresAt ?? (column.ttl === undefined ? '' : `${column.ttl} s after its write`),
  ]);
}

/** An expiry that cannot be found out is shown as the TTL that was written. */
export function createPieceReader(family: OpenFamily): PieceReader {
  return new PieceReader(family, { unit: 'microseconds', strict: false });
}

export async function* readPieces(family: OpenFamily, pages: AsyncIterable<Page>, request: RequestOptions) {
  const reader = createPieceReader(family);
  for await (const page of pages) yield await reader.read(page, request);
}

export interface PrintOptions {
  /** The most rows to print. */
  readonly limit?: number | undefined;
  readonly keysOnly?: boolean | undefined;
}

/** Prints rows by the family's `typed` definition. Tells whether there were none, or more than the limit. */
export async function printRows(
  session: Session,
  family: OpenFamily,
  pages: AsyncIterable<readonly Piece[]> | Iterable<readonly Piece[]>,
  { limit = Infinity, keysOnly }: PrintOptions = {},
) {
  const format = new RowFormat(family.typed);
  const getValueType = createValueTypeLookup(family.typed);
  const lines: TableCell[][] = [];
  let rows = 0;
  for await (const pieces of pages) {
    const shown = pieces.filter(({ continued }) => continued || ++rows <= limit);
    const records = shown.map((each) => format.toRecord(each));
    if (session.wantsJson)
      await session.write(records.map((record) => toJsonLine(keysOnly ? { key: record.key } : record)).join(''));
    else if (keysOnly) for (const { key } of records) lines.push([key]);
    else {
      for (const [at, { cells }] of shown.entries()) {
        const valueTypes = cells.map(({ name }) => getValueType(name));
        for (const line of toTableRows(records[at] as RowRecord, valueTypes)) lines.push(line);
      }
    }
    if (lines.length >= LINES_PER_TABLE) await session.write(formatTable(HEADINGS, lines.splice(0), session.style));
    if (rows > limit) break;
  }
  if (lines.length > 0) await session.write(formatTable(HEADINGS, lines, session.style));
  return { isEmpty: rows === 0, isCut: rows > limit };
}
