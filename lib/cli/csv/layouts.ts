// What the fields of a line mean: a key and its columns, or a key, a name and a value.

import type { Cell } from '../../bulk/common/cells.js';
import { createValueTypeLookup, getCellNameType, isSuper } from '../../bulk/common/family.js';
import { toMapKey } from '../../bytes/bytes-map.js';
import { MAX_NAME_BYTES } from '../../cassandra/limits.js';
import { quote } from '../../errors/wording.js';
import { type AnyType, DecodeError, type FamilyDefinition, InvalidArgumentError } from '../../index.js';
import type { FieldParsers } from './fields.js';
import type { Layout } from './flags.js';
import { type CsvRecord, foldHeading } from './records.js';

export const KEY_HEADING = 'key';
/** The column of a file of rejects that gives the reasons. It is not imported. */
export const REASON_HEADING = '#rejected';

export function getCellHeadings(definition: FamilyDefinition): string[] {
  return [KEY_HEADING, ...(isSuper(definition) ? ['super'] : []), 'name', 'value'];
}

export function chooseLayout(definition: FamilyDefinition, given: Layout | undefined): Layout {
  if (!isSuper(definition)) return given ?? 'rows';
  if (given !== 'rows') return 'cells';
  throw new InvalidArgumentError(`${quote(definition.name)} has super columns, which need --layout cells`);
}

export interface LineOptions {
  readonly definition: FamilyDefinition;
  readonly layout: Layout;
  readonly key: string;
  readonly parsers: FieldParsers;
  /** What stands for no value, besides an empty field. */
  readonly nullText: string | undefined;
  readonly onWarning: (warning: string) => void;
}

function createCell(superName: Buffer | undefined, name: Buffer, value: Buffer): Cell {
  return { superName, name, value, timestamp: undefined, ttl: undefined, expiresAt: undefined };
}

/** Turns the lines under some headings into cells. Its errors name the line and the column. */
export class LineParser {
  readonly parseCells: (record: CsvRecord) => Cell[];
  readonly #options: LineOptions;
  readonly #headings: readonly string[];
  readonly #keyAt: number;
  readonly #getValueType: (name: Buffer) => AnyType;

  constructor(headings: CsvRecord, options: LineOptions) {
    this.#options = options;
    this.#headings = headings.fields.map((heading) => heading.trim());
    this.#getValueType = createValueTypeLookup(options.definition);
    this.#keyAt = this.#findKey(headings.line);
    const others = [...this.#headings.keys()].filter(
      (at) => at !== this.#keyAt && this.#headings[at] !== '' && this.#headings[at] !== REASON_HEADING,
    );
    this.parseCells =
      options.layout === 'rows' ? this.#planRows(headings.line, others) : this.#planCells(headings.line, others);
  }

  /** Also checks that the line's fields fit the headings. */
  parseKey(record: CsvRecord): Buffer {
    const { line, fields } = record;
    if (record.hasStrayQuote)
      throw new InvalidArgumentError(
        `Line ${line} has text after a closing quote. Within quotes, a quote is written twice`,
      );
    const stray = fields.findIndex((field, at) => !this.#headings[at] && field.trim() !== '');
    if (stray !== -1) {
      throw new InvalidArgumentError(
        `Line ${line} has a value in field ${stray + 1}, which has no heading. A value that holds the delimiter needs quotes`,
      );
    }
    return this.#parseName(record, this.#keyAt, this.#options.definition.types.key, 'key');
  }

  /** Whether a line ends before the last heading. */
  isShort({ fields }: CsvRecord): boolean {
    return fields.length < this.#headings.length && fields.length <= this.#headings.findLastIndex(Boolean);
  }

  /** A heading that is spelled exactly as the flag comes before those in another case. */
  #findKey(line: number): number {
    const { key } = this.#options;
    const alike = [...this.#headings.keys()].filter(
      (at) => foldHeading(this.#headings[at] as string) === foldHeading(key),
    );
    const exact = alike.filter((at) => this.#headings[at] === key.trim());
    const [at, ...surplus] = exact.length > 0 ? exact : alike;
    if (at !== undefined && surplus.length === 0) return at;
    throw new InvalidArgumentError(
      `Line ${line} must have the heading ${quote(key)} once; --key names the heading of the keys`,
    );
  }

  #planRows(line: number, places: readonly number[]): (record: CsvRecord) => Cell[] {
    const { definition, onWarning } = this.#options;
    const headings = { line, fields: this.#headings, hasStrayQuote: false };
    const seen = new Set<string>();
    const columns = places.map((at) => {
      const name = this.#parseName(headings, at, definition.types.name, 'name');
      if (seen.has(toMapKey(name)))
        throw new InvalidArgumentError(`Line ${line} has the heading ${quote(this.#headings[at] as string)} twice`);
      seen.add(toMapKey(name));
      return { at, name, type: this.#getValueType(name) };
    });
    for (const [declared] of definition.columns) {
      if (typeof declared !== 'string' || this.#headings.includes(declared)) continue;
      const alike = places
        .map((at) => this.#headings[at] as string)
        .find((each) => foldHeading(each) === foldHeading(declared));
      if (alike)
        onWarning(
          `The heading ${quote(alike)} is another column than the declared ${quote(declared)}: names are case-sensitive`,
        );
    }
    return (record) => {
      const cells: Cell[] = [];
      for (const { at, name, type } of columns) {
        const value = this.#parseValue(record, at, type);
        if (value) cells.push(createCell(undefined, name, value));
      }
      return cells;
    };
  }

  /** The headings that we write may come in any order. Others are taken by their place. */
  #planCells(line: number, places: readonly number[]): (record: CsvRecord) => Cell[] {
    const { definition } = this.#options;
    const roles = getCellHeadings(definition).slice(1);
    if (places.length !== roles.length) {
      throw new InvalidArgumentError(
        `Line ${line} has ${places.length + 1} fields, and the cells of ${quote(definition.name)} have key, ${roles.join(', ')}`,
      );
    }
    const named = roles.map((role) => places.find((at) => foldHeading(this.#headings[at] as string) === role));
    const unnamed = places.filter((at) => !named.includes(at));
    const [valueAt, nameAt, superAt] = named.map((at) => at ?? unnamed.shift()).toReversed() as [
      number,
      number,
      number?,
    ];
    return (record) => {
      const superName =
        superAt === undefined ? undefined : this.#parseName(record, superAt, definition.types.name, 'name');
      const name = this.#parseName(record, nameAt, getCellNameType(definition), 'name');
      const value = this.#parseValue(record, valueAt, this.#getValueType(name));
      return value ? [createCell(superName, name, value)] : [];
    };
  }

  #parseValue(record: CsvRecord, at: number, type: AnyType): Buffer | undefined {
    const { nullText } = this.#options;
    return nullText !== undefined && record.fields[at]?.trim() === nullText
      ? undefined
      : this.#parseField(record, at, type);
  }

  #parseName(record: CsvRecord, at: number, type: AnyType, what: 'key' | 'name'): Buffer {
    const bytes = record.fields[at]?.trim() ? this.#parseField(record, at, type) : undefined;
    if (bytes?.length && bytes.length <= MAX_NAME_BYTES) return bytes;
    const problem = bytes?.length ? `longer than ${MAX_NAME_BYTES} bytes` : 'empty';
    throw new InvalidArgumentError(`${this.#locate(record, at, type)}: the ${what} is ${problem}`);
  }

  #parseField(record: CsvRecord, at: number, type: AnyType): Buffer | undefined {
    try {
      return this.#options.parsers.get(type)(record.fields[at] ?? '');
    } catch (error) {
      if (!(error instanceof InvalidArgumentError || error instanceof DecodeError)) throw error;
      throw new InvalidArgumentError(`${this.#locate(record, at, type)}: ${error.message}`);
    }
  }

  #locate({ line }: CsvRecord, at: number, type: AnyType): string {
    return `Line ${line}, column ${quote(this.#headings[at] as string)} (${type.cql})`;
  }
}
