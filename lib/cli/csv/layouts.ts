// What the fields of a line mean: a key and its columns, or a key, a name and a value.

import type { Cell } from '../../bulk/common/cells.js';
import { createValueTypeLookup, getCellNameType, isSuper } from '../../bulk/common/family.js';
import { toMapKey } from '../../bytes/bytes-map.js';
import { MAX_NAME_BYTES } from '../../cassandra/limits.js';
import { quote } from '../../errors/wording.js';
import { type AnyType, DecodeError, type FamilyDefinition, InvalidArgumentError } from '../../index.js';
import { type FieldParsers, holdsText } from './fields.js';
import type { Layout } from './flags.js';
import { type CsvRecord, foldHeading } from './records.js';

export const KEY_HEADING = 'key';
/** The column of a file of rejects that gives the reasons. It is not imported. */
export const REASON_HEADING = '#rejected';

const NO_VALUE = /^(?:#?n\/?a|null|nil|none|\\N|-)$/i;
const TOTAL = /^(?:(?:grand |sub)?totals?|sum):?$/i;

/** The declared column that a heading spells in another case, unless it is a declared column itself. */
export function findDeclaredName({ columns }: FamilyDefinition, heading: string): string | undefined {
  const alike = columns
    .map(([name]) => name)
    .filter((name) => typeof name === 'string' && foldHeading(name) === foldHeading(heading));
  return alike.length === 1 && alike[0] !== heading ? (alike[0] as string) : undefined;
}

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
  readonly ttl: number | undefined;
  /** What stands for no value, besides an empty field. */
  readonly nullText: string | undefined;
  readonly onWarning: (warning: string) => void;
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

  /** Names the kind of a line that is no error, but may be a mistake. */
  findDoubt({ fields }: CsvRecord): string | undefined {
    const key = fields[this.#keyAt] as string;
    if (fields.length <= this.#headings.findLastIndex(Boolean))
      return 'lines with fewer fields than headings, whose last columns were taken as empty';
    if (TOTAL.test(key)) return 'lines that look like totals, and were taken as rows';
    if (key !== key.trim() && holdsText(this.#options.definition.types.key))
      return 'lines with spaces around the key, which were kept as a part of it';
    return undefined;
  }

  #createCell(superName: Buffer | undefined, name: Buffer, value: Buffer): Cell {
    return { superName, name, value, timestamp: undefined, ttl: this.#options.ttl, expiresAt: undefined };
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
    const fields = this.#headings.map((heading, at) => {
      const declared = at === this.#keyAt ? undefined : findDeclaredName(definition, heading);
      if (declared === undefined || this.#headings.includes(declared)) return heading;
      onWarning(`The heading ${quote(heading)} is taken as the declared column ${quote(declared)}`);
      return declared;
    });
    const headings = { line, fields, hasStrayQuote: false };
    const seen = new Set<string>();
    const columns = places.map((at) => {
      const name = this.#parseName(headings, at, definition.types.name, 'name');
      if (seen.has(toMapKey(name)))
        throw new InvalidArgumentError(`Line ${line} has the heading ${quote(this.#headings[at] as string)} twice`);
      seen.add(toMapKey(name));
      return { at, name, type: this.#getValueType(name) };
    });
    return (record) => {
      const cells: Cell[] = [];
      for (const { at, name, type } of columns) {
        const value = this.#parseValue(record, at, type);
        if (value) cells.push(this.#createCell(undefined, name, value));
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
      return value ? [this.#createCell(superName, name, value)] : [];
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
      const advice = NO_VALUE.test(record.fields[at]?.trim() ?? '')
        ? '. If it stands for no value, give it to --null'
        : '';
      throw new InvalidArgumentError(`${this.#locate(record, at, type)}: ${error.message}${advice}`);
    }
  }

  #locate({ line }: CsvRecord, at: number, type: AnyType): string {
    return `Line ${line}, column ${quote(this.#headings[at] as string)} (${type.cql})`;
  }
}
