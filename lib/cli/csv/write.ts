// Rows as CSV, for `export` and `list`.

import { stringify } from 'csv-stringify/sync';
import type { Cell, Piece } from '../../bulk/common/cells.js';
import { quoteValue } from '../../bulk/common/failures.js';
import { createValueTypeLookup, getCellNameType } from '../../bulk/common/family.js';
import { DEFAULT_MAX_LINE_BYTES } from '../../bulk/format/lines.js';
import { toMapKey } from '../../bytes/bytes-map.js';
import { quote } from '../../errors/wording.js';
import { type FamilyDefinition, InvalidArgumentError, UnsupportedError } from '../../index.js';
import { formatField, formatRaw } from './fields.js';
import type { Layout } from './flags.js';
import { chooseLayout, findDeclaredName, getCellHeadings, KEY_HEADING, REASON_HEADING } from './layouts.js';
import { HEAD_LENGTH } from './records.js';

/** Reads the rows from the start each time. The pieces of one row follow each other. */
export type ReadPieces = () => AsyncIterable<readonly Piece[]>;

/** With the key, as many columns as a spreadsheet has. */
const MAX_NAMES = 16_383;
const CHUNK_LENGTH = 1 << 16;
const USE_CELLS = '--layout cells writes a line for each column';

/** A field with any delimiter in it is quoted, since a spreadsheet may split the line at another one than ours. */
export function formatLines(lines: readonly (readonly string[])[], delimiter = ','): string {
  return stringify(lines as string[][], { delimiter, quoted_match: /[,;\t\r\n]|^\s|\s$/ });
}

/** A name that would not be read back as a heading is written as its bytes. */
function formatHeading(definition: FamilyDefinition, name: Buffer): string {
  const text = formatField(definition.types.name, name);
  const isTaken = text === KEY_HEADING || text === REASON_HEADING || findDeclaredName(definition, text) !== undefined;
  return isTaken || text !== text.trim() ? formatRaw(name) : text;
}

/** All names that the rows have, in the family's order. */
async function listNames(definition: FamilyDefinition, read: ReadPieces): Promise<Buffer[]> {
  const { name: family, types } = definition;
  const names = new Map<string, Buffer>();
  let length = KEY_HEADING.length;
  for await (const pieces of read()) {
    for (const { name } of pieces.flatMap(({ cells }) => cells)) {
      if (names.has(toMapKey(name))) continue;
      // A copy, which keeps no reply in memory.
      names.set(toMapKey(name), Buffer.from(name));
      length += formatLines([[formatHeading(definition, name)]]).length;
      if (names.size > MAX_NAMES || length >= HEAD_LENGTH)
        throw new InvalidArgumentError(`${quote(family)} has too many names for a line of headings; ${USE_CELLS}`);
    }
  }
  return [...names.values()].toSorted((a, b) => types.name.compare(a, b));
}

/** The headings have to come first, and no schema lists them all, so the rows are read twice. */
async function* toRowLines(definition: FamilyDefinition, read: ReadPieces): AsyncGenerator<Iterable<string[]>> {
  const { types } = definition;
  const getValueType = createValueTypeLookup(definition);
  const names = await listNames(definition, read);
  const places = new Map(names.map((name, index) => [toMapKey(name), index + 1]));
  const headings = [KEY_HEADING, ...names.map((name) => formatHeading(definition, name))];
  yield [headings];

  let row: { key: Buffer; fields: string[]; length: number } | undefined;
  const add = (into: NonNullable<typeof row>, { name, value }: Cell) => {
    const place = places.get(toMapKey(name));
    if (place === undefined)
      throw new UnsupportedError(
        `The column ${quoteValue(types.name, name)} appeared after the headings were written; ${USE_CELLS}`,
      );
    const field = formatField(getValueType(name), value);
    into.fields[place] = field;
    into.length += Buffer.byteLength(field);
    if (into.length > DEFAULT_MAX_LINE_BYTES)
      throw new InvalidArgumentError(
        `The row ${quoteValue(types.key, into.key)} is too large for a line; ${USE_CELLS}`,
      );
  };
  function* join(pieces: readonly Piece[]) {
    for (const { key, cells } of pieces.filter((piece) => piece.cells.length > 0)) {
      if (!row?.key.equals(key)) {
        if (row) yield row.fields;
        row = { key, fields: headings.map((_, at) => (at === 0 ? formatField(types.key, key) : '')), length: 0 };
      }
      for (const cell of cells) add(row, cell);
    }
  }
  for await (const pieces of read()) yield join(pieces);
  if (row) yield [row.fields];
}

async function* toCellLines(definition: FamilyDefinition, read: ReadPieces): AsyncGenerator<Iterable<string[]>> {
  const { types } = definition;
  const [names, getValueType] = [getCellNameType(definition), createValueTypeLookup(definition)];
  function* split(pieces: readonly Piece[]) {
    for (const { key, cells } of pieces) {
      const keyField = formatField(types.key, key);
      for (const { superName, name, value } of cells) {
        const rest = [formatField(names, name), formatField(getValueType(name), value)];
        yield superName ? [keyField, formatField(types.name, superName), ...rest] : [keyField, ...rest];
      }
    }
  }
  yield [getCellHeadings(definition)];
  for await (const pieces of read()) yield split(pieces);
}

/** CSV in chunks of whole lines. It holds one page and one line at a time. */
export async function* formatCsv(definition: FamilyDefinition, layout: Layout | undefined, read: ReadPieces) {
  const toLines = chooseLayout(definition, layout) === 'rows' ? toRowLines : toCellLines;
  const chunk: string[][] = [];
  let headings: readonly string[] | undefined;
  let length = 0;
  for await (const lines of toLines(definition, read)) {
    for (const fields of lines) {
      // An import passes over a line that repeats the headings.
      if (headings?.every((heading, at) => heading === fields[at]?.trim()))
        fields[0] = formatRaw(Buffer.from(fields[0] as string));
      headings ??= fields;
      chunk.push(fields);
      for (const field of fields) length += field.length + 1;
      if (length < CHUNK_LENGTH) continue;
      length = 0;
      yield formatLines(chunk.splice(0));
    }
  }
  if (chunk.length > 0) yield formatLines(chunk);
}
