// From the bytes of a CSV file to its headings and its numbered lines.

import { CsvError, type Options, parse } from 'csv-parse';
import { parse as parseAll } from 'csv-parse/sync';
import type { Source } from '../../bulk/common/sources.js';
import { unpack } from '../../bulk/format/lines.js';
import { quote } from '../../errors/wording.js';
import { InvalidArgumentError } from '../../index.js';

/** A line of the file, or several if a quoted field holds line breaks. */
export interface CsvRecord {
  /** Where it begins, from 1. */
  readonly line: number;
  readonly fields: readonly string[];
  /** Whether text follows a closing quote, so that the fields may not be what was meant. */
  readonly hasStrayQuote: boolean;
}

export interface CsvFile {
  readonly delimiter: string;
  /** The line of the headings; in a file without any, the first that is not blank. */
  readonly first: CsvRecord;
  /** Whether a title stands above that line. */
  readonly hasTitle: boolean;
  /** Whether every delimiter among the headings has a space after it, so that spaces around fields are left out. */
  readonly isPadded: boolean;
  /** The records from `first` on that are not blank, some at a time. */
  readonly batches: AsyncIterable<readonly CsvRecord[]>;
}

export interface CsvFileOptions {
  /** The heading by which the line of headings is known. Left out, the file has none. */
  readonly key: string | undefined;
  readonly delimiter: string | undefined;
  readonly encoding: string;
  readonly maxLineBytes: number;
}

/** The headings must lie within so many characters, and so many records, of the start. */
export const HEAD_LENGTH = 1 << 20;
const HEAD_RECORDS = 100;
/** So much is parsed at a time. The records of more would live long enough to swell the heap. */
const PART_BYTES = 1 << 13;
const DELIMITERS = [',', ';', '\t'];
const LINE_END = /\r\n?|\n/g;
/** A quote within a field that does not begin with one is text, as in 5" nail. */
const SYNTAX = { record_delimiter: ['\r\n', '\n', '\r'], relax_column_count: true, relax_quotes: true };

export const foldHeading = (heading: string): string => heading.trim().replace(/\s+/g, ' ').normalize().toLowerCase();

const isFilled = (field: string) => field.trim() !== '';

function countLines(fields: readonly string[]): number {
  let lines = 1;
  for (const field of fields)
    if (field.includes('\n') || field.includes('\r')) lines += field.split(LINE_END).length - 1;
  return lines;
}

async function* decode(input: Source<Uint8Array | string>, encoding: string): AsyncGenerator<string> {
  const decoder = new TextDecoder(encoding, { fatal: true });
  try {
    for await (const chunk of unpack(input)) {
      for (let at = 0; at < chunk.length; at += PART_BYTES)
        yield decoder.decode(chunk.subarray(at, at + PART_BYTES), { stream: true });
    }
    yield decoder.decode();
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== 'ERR_ENCODING_INVALID_ENCODED_DATA') throw cause;
    throw new InvalidArgumentError(
      `The input has bytes that are not valid ${encoding}. Save it as CSV in UTF-8, or name its encoding, ` +
        'as in --encoding windows-1252 or --encoding utf-16le',
      { cause },
    );
  }
}

/** The first records under one delimiter, without those that are blank. */
function readHead(head: string, delimiter: string): CsvRecord[] {
  const all = parseAll(head, { ...SYNTAX, delimiter, to: HEAD_RECORDS, skip_records_with_error: true });
  let next = 1;
  const records = all.map((fields) => {
    const line = next;
    next += countLines(fields);
    return { line, fields, hasStrayQuote: false };
  });
  return records.filter(({ fields }) => fields.some(isFilled) && !/^sep=.?$/i.test(fields.join(delimiter).trim()));
}

function explainNoHeadings(head: string, key: string | undefined, records: readonly CsvRecord[]): string {
  if (head.includes('\0')) return 'The input holds zero bytes, as UTF-16 does; name that with --encoding utf-16le';
  const [widest] = records.toSorted((a, b) => b.fields.length - a.fields.length);
  if (widest === undefined)
    return isFilled(head) ? 'The input begins with a quote that is never closed' : 'The input is empty';
  if (widest.fields.length === 1)
    return 'The input has no commas, semicolons or tabs between fields; --delimiter names another character';
  const shown = widest.fields.slice(0, 10).map(quote).join(', ');
  return (
    `None of the first ${HEAD_RECORDS} lines has the heading ${quote(key ?? '')}; --key names the heading of the keys, ` +
    `and --no-headings reads cells without any. Line ${widest.line} has ${shown}`
  );
}

/** Finds the first line that has the key's heading and another field. The delimiter is the one that makes it so. */
function findStart(head: string, { key, delimiter: given }: CsvFileOptions) {
  // This is how a family without rows is written.
  if (key !== undefined && foldHeading(head) === foldHeading(key))
    return { delimiter: ',', first: { line: 1, fields: [key], hasStrayQuote: false }, hasTitle: false };
  const declared = given ?? /^"?sep=(.)/i.exec(head)?.[1];
  const isStart = ({ fields }: CsvRecord) =>
    fields.filter(isFilled).length > 1 &&
    (key === undefined ||
      fields.some((field) => foldHeading(field.replace(/^\s+"(.*)"\s*$/, '$1')) === foldHeading(key)));
  const readings = (declared ? [declared] : DELIMITERS).map((delimiter) => {
    return { delimiter, records: readHead(head, delimiter) };
  });
  const starts = readings.flatMap(({ delimiter, records }) => {
    const first = key === undefined ? records.slice(0, 1).find(isStart) : records.find(isStart);
    return first ? [{ delimiter, first, hasTitle: first !== records[0] }] : [];
  });
  const [start, rival] = starts.toSorted((a, b) => a.first.line - b.first.line);
  if (start === undefined) {
    const records = readings.flatMap((each) => each.records);
    throw new InvalidArgumentError(explainNoHeadings(head, key, records));
  }
  if (rival?.first.line !== start.first.line) return start;
  throw new InvalidArgumentError(
    `Line ${start.first.line} can be split at ${quote(start.delimiter)} or at ${quote(rival.delimiter)}; --delimiter chooses`,
  );
}

function findLineStart(text: string, line: number): number {
  const ends = new RegExp(LINE_END);
  for (let skipped = 1; skipped < line; skipped++) ends.exec(text);
  return ends.lastIndex;
}

/** The parser keeps the opening quote of a field whose closing one has text after it. A sound field has it doubled. */
function hasStrayQuote(fields: readonly string[], raw: string): boolean {
  return fields.some((field) => field.startsWith('"') && !raw.includes(`"${field.replaceAll('"', '""')}"`));
}

function explainSyntax(error: unknown, line: number, { max_record_size: limit }: Options): unknown {
  if (!(error instanceof CsvError)) return error;
  // The parser's own message would quote the data, and counts lines in another way.
  const problem =
    error.code === 'CSV_MAX_RECORD_SIZE'
      ? `is longer than the limit of ${limit} bytes (--max-line-bytes), or has a quote that is never closed`
      : 'has a quote that is not closed where its field ends. Within quotes, a quote is written twice';
  return new InvalidArgumentError(`Line ${line} ${problem}`);
}

/** Gives the records of each chunk of text together, since a promise for each would take longer than parsing it. */
async function* parseRecords(chunks: AsyncIterable<string>, firstLine: number, options: Options) {
  const records: CsvRecord[] = [];
  let line = firstLine;
  let pendingLength = 0;
  const take = ({ record: fields, raw }: { record: string[]; raw: string }) => {
    const record = { line, fields, hasStrayQuote: hasStrayQuote(fields, raw) };
    const lines = countLines(fields);
    // Such a field may have swallowed whole lines, so nothing after it can be trusted.
    if (record.hasStrayQuote && lines > 1) throw new CsvError('CSV_INVALID_CLOSING_QUOTE', '');
    line += lines;
    pendingLength = 0;
    if (fields.some(isFilled)) records.push(record);
  };
  const parser = parse({ ...options, raw: true, on_record: take as never }).on('error', () => {});
  async function* feed(send: (done: (error?: unknown) => void) => void) {
    const error = await new Promise(send);
    yield records.splice(0);
    if (error) throw explainSyntax(error, line, options);
  }
  for await (const chunk of chunks) {
    pendingLength += chunk.length;
    yield* feed((done) => parser.write(chunk, done));
    // The parser's own limit does not count delimiters.
    if (pendingLength > Number(options.max_record_size) + PART_BYTES)
      throw explainSyntax(new CsvError('CSV_MAX_RECORD_SIZE', ''), line, options);
  }
  yield* feed((done) => parser.end(done));
}

/** Reads as far as the headings. The caller closes the input. */
export async function openCsvFile(input: Source<Uint8Array | string>, options: CsvFileOptions): Promise<CsvFile> {
  const text = decode(input, options.encoding);
  const head: string[] = [];
  for (let length = 0; length < HEAD_LENGTH; ) {
    const next = await text.next();
    if (next.done) break;
    head.push(next.value);
    length += next.value.length;
  }
  const { delimiter, first, hasTitle } = findStart(head.join(''), options);
  const isPadded =
    options.key !== undefined && first.fields.length > 1 && first.fields.slice(1).every((field) => /^ +\S/.test(field));
  async function* fromStart() {
    let skip = findLineStart(head.join(''), first.line);
    for (let part = head.shift(); part !== undefined; part = head.shift()) {
      if (skip < part.length) yield part.slice(skip);
      skip = Math.max(skip - part.length, 0);
    }
    yield* text;
  }
  const syntax = { ...SYNTAX, delimiter, trim: isPadded, max_record_size: options.maxLineBytes };
  return { delimiter, first, hasTitle, isPadded, batches: parseRecords(fromStart(), first.line, syntax) };
}
