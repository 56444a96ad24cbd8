import { isRecord, optionalBoolean, type Unchecked } from '../../calls/options.js';
import { quote } from '../../errors/wording.js';
import { DecodeError, type FamilyDefinition, InvalidArgumentError } from '../../index.js';
import type { Piece } from '../common/cells.js';
import { FORMAT, parseHeader } from './header.js';
import { type Line, parseLine } from './lines.js';
import { checkFields, RowFormat } from './rows.js';
import { parseTableHeader, TABLE_VERSION } from '../tables/header.js';
import { describeBadRecord, parseRowRecord } from '../tables/records.js';
import type { TableRow } from '../tables/rows.js';
import { TableLayout } from '../tables/schema.js';

export type ExportRecord =
  | { readonly kind: 'header'; readonly definition: FamilyDefinition }
  | { readonly kind: 'row'; readonly piece: Piece }
  | { readonly kind: 'table'; readonly layout: TableLayout }
  | { readonly kind: 'table row'; readonly row: TableRow }
  | { readonly kind: 'end' };

interface FamilySection {
  readonly family: string;
  readonly format: RowFormat | TableLayout;
  rows: number;
  columns: number;
}

const END_FIELDS = new Set(['end', 'rows', 'columns', 'more']);

/** Follows the lines of an export, or of several joined together, and notices whatever is missing from them. */
export class ExportReader {
  #section: FamilySection | undefined;
  #awaitsHeader = true;
  #lastLine = 0;
  /** The families of the export that is being read. One export holds each family once. */
  readonly #families = new Set<string>();

  read(line: Line): ExportRecord {
    const record = parseLine(line);
    this.#lastLine = line.number;
    try {
      return this.#parseRecord(record);
    } catch (error) {
      if (!(error instanceof InvalidArgumentError || error instanceof DecodeError)) throw error;
      const format = this.#section?.format;
      const place =
        format instanceof TableLayout ? describeBadRecord(format, record) : format?.describeBadRecord(record);
      throw new InvalidArgumentError(`Line ${line.number}: ${error.message}${place ? ` (in ${place})` : ''}`);
    }
  }

  /** Throws unless the input may end here. */
  end(): void {
    if (this.#lastLine === 0) throw new InvalidArgumentError('The input is empty, or cut off before its first line');
    if (this.#section === undefined && !this.#awaitsHeader) return;
    const lacking = this.#section ? `the end of ${quote(this.#section.family)}` : 'the next family';
    throw new InvalidArgumentError(`The input is cut off after line ${this.#lastLine}: ${lacking} is missing`);
  }

  #parseRecord(record: unknown): ExportRecord {
    const section = this.#section;
    const isHeader = isRecord(record) && record.format === FORMAT;
    if (section === undefined) {
      if (isHeader) return this.#openSection(record);
      throw new InvalidArgumentError(`expected the header of an export, which has "format":"${FORMAT}"`);
    }
    if (isHeader)
      throw new InvalidArgumentError(`a header comes before the end of ${quote(section.family)}, which is cut off`);
    if (isRecord(record) && 'end' in record)
      return this.#closeSection(section, checkFields(record, END_FIELDS, 'the end record'));
    if (section.format instanceof TableLayout) {
      const row = parseRowRecord(section.format, record);
      section.rows++;
      section.columns += row.cells.length;
      return { kind: 'table row', row };
    }
    const piece = section.format.parseRow(record);
    if (!piece.continued) section.rows++;
    section.columns += piece.cells.length;
    return { kind: 'row', piece };
  }

  #openSection(header: Unchecked): ExportRecord {
    const definition =
      header.version === TABLE_VERSION && 'table' in header ? parseTableHeader(header) : parseHeader(header);
    if (!this.#awaitsHeader) this.#families.clear();
    if (this.#families.has(definition.name)) {
      throw new InvalidArgumentError(
        `another export begins here, with ${quote(definition.name)}; the one before is cut off`,
      );
    }
    this.#families.add(definition.name);
    const isTable = definition instanceof TableLayout;
    const format = isTable ? definition : new RowFormat(definition);
    this.#section = { family: definition.name, format, rows: 0, columns: 0 };
    return isTable ? { kind: 'table', layout: definition } : { kind: 'header', definition };
  }

  #closeSection({ family, rows, columns }: FamilySection, record: Unchecked): ExportRecord {
    if (record.end !== family)
      throw new InvalidArgumentError(`this is not the end of ${quote(family)}, which is cut off`);
    if (record.rows !== rows || record.columns !== columns) {
      throw new InvalidArgumentError(
        `${quote(family)} had ${rows} rows and ${columns} columns, and its end record counts otherwise. ` +
          'Lines were lost or added; after an edit, correct the counts',
      );
    }
    this.#section = undefined;
    this.#awaitsHeader = optionalBoolean(record.more, 'more') ?? false;
    return { kind: 'end' };
  }
}
