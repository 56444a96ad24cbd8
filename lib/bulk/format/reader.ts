import { quote } from '../../errors/wording.js';
import { DecodeError, type FamilyDefinition, InvalidArgumentError } from '../../index.js';
import { isRecord, optionalBoolean, type Unchecked } from '../../calls/options.js';
import type { Piece } from '../common/cells.js';
import { definitionIn, FORMAT } from './header.js';
import { type Line, recordOn } from './lines.js';
import { fieldsOf, RowFormat } from './rows.js';

export type Event =
  | { readonly kind: 'header'; readonly definition: FamilyDefinition }
  | { readonly kind: 'row'; readonly piece: Piece }
  | { readonly kind: 'end' };

interface Part {
  readonly family: string;
  readonly format: RowFormat;
  rows: number;
  columns: number;
}

const END_FIELDS = new Set(['end', 'rows', 'columns', 'more']);

/** Follows the lines of an export, or of several joined together, and notices whatever is missing from them. */
export class ExportReader {
  #part: Part | undefined;
  #awaitsHeader = true;
  #lastLine = 0;
  /** The families of the export that is being read. One export holds each family once. */
  readonly #families = new Set<string>();

  read(line: Line): Event {
    const record = recordOn(line);
    this.#lastLine = line.number;
    try {
      return this.#eventOf(record);
    } catch (error) {
      if (!(error instanceof InvalidArgumentError || error instanceof DecodeError)) throw error;
      const place = this.#part?.format.locate(record);
      throw new InvalidArgumentError(`Line ${line.number}: ${error.message}${place ? ` (in ${place})` : ''}`);
    }
  }

  /** Throws unless the input may end here. */
  end(): void {
    if (this.#lastLine === 0) throw new InvalidArgumentError('The input is empty, or cut off before its first line');
    if (this.#part === undefined && !this.#awaitsHeader) return;
    const lacking = this.#part ? `the end of ${quote(this.#part.family)}` : 'the next family';
    throw new InvalidArgumentError(`The input is cut off after line ${this.#lastLine}: ${lacking} is missing`);
  }

  #eventOf(record: unknown): Event {
    const part = this.#part;
    const isHeader = isRecord(record) && record.format === FORMAT;
    if (part === undefined) {
      if (isHeader) return this.#open(record);
      throw new InvalidArgumentError(`expected the header of an export, which has "format":"${FORMAT}"`);
    }
    if (isHeader)
      throw new InvalidArgumentError(`a header comes before the end of ${quote(part.family)}, which is cut off`);
    if (isRecord(record) && 'end' in record) return this.#close(part, fieldsOf(record, END_FIELDS, 'the end record'));
    const piece = part.format.pieceIn(record);
    if (!piece.continued) part.rows++;
    part.columns += piece.cells.length;
    return { kind: 'row', piece };
  }

  #open(header: Unchecked): Event {
    const definition = definitionIn(header);
    if (!this.#awaitsHeader) this.#families.clear();
    if (this.#families.has(definition.name)) {
      throw new InvalidArgumentError(
        `another export begins here, with ${quote(definition.name)}; the one before is cut off`,
      );
    }
    this.#families.add(definition.name);
    this.#part = { family: definition.name, format: new RowFormat(definition), rows: 0, columns: 0 };
    return { kind: 'header', definition };
  }

  #close({ family, rows, columns }: Part, record: Unchecked): Event {
    if (record.end !== family)
      throw new InvalidArgumentError(`this is not the end of ${quote(family)}, which is cut off`);
    if (record.rows !== rows || record.columns !== columns) {
      throw new InvalidArgumentError(
        `${quote(family)} had ${rows} rows and ${columns} columns, and its end record counts otherwise. ` +
          'Lines were lost or added; after an edit, correct the counts',
      );
    }
    this.#part = undefined;
    this.#awaitsHeader = optionalBoolean(record.more, 'more') ?? false;
    return { kind: 'end' };
  }
}
