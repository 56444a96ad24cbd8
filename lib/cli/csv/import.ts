// `import` of a CSV file.

import type { FileHandle } from 'node:fs/promises';
import type { Readable } from 'node:stream';
import { isCounterFamily, type OpenFamily, openFamily } from '../../bulk/common/family.js';
import { type BulkSettings, checkSignal, parseBulkOptions, type RequestOptions } from '../../bulk/common/options.js';
import { replaceFile } from '../../bulk/common/replace-file.js';
import { Warnings } from '../../bulk/common/report.js';
import { makeAbortable } from '../../bulk/common/sources.js';
import { DEFAULT_MAX_LINE_BYTES } from '../../bulk/format/lines.js';
import { withLocation } from '../../bulk/format/rows.js';
import type { ImportOptions, Progress } from '../../bulk/index.js';
import { parseSinkOptions, type SinkSettings } from '../../bulk/transfer/sink.js';
import { toMapKey } from '../../bytes/bytes-map.js';
import { quote } from '../../errors/wording.js';
import { type Client, defineFamily, InvalidArgumentError, types, UnknownFamilyError } from '../../index.js';
import { holdsBytes, parseArgument } from '../arguments.js';
import { applyAssumptions, type Assumptions } from '../assume.js';
import { isSameFile } from '../commands/inputs.js';
import type { Session } from '../session.js';
import { STATUS } from '../status.js';
import { formatReport } from '../table.js';
import { formatAmount, formatCount } from '../units.js';
import { FieldParsers } from './fields.js';
import { type CsvInputFlags, getOnlyFamily, refuseBesideCsv } from './flags.js';
import { chooseLayout, getCellHeadings, KEY_HEADING, LineParser } from './layouts.js';
import { type CsvRecord, type CsvFile, foldHeading, openCsvFile } from './records.js';
import { RejectsFile } from './rejects.js';
import { LineStore, type ParsedLine } from './store.js';

type Flags = ImportOptions & CsvInputFlags & { readonly assume?: Assumptions | undefined };

export interface CsvSource {
  readonly path: string;
  readonly input: Readable;
  readonly connect: () => Promise<Client>;
  readonly onProgress: (progress: Progress) => void;
}

const MAX_SHOWN_REASONS = 10;
const STAYS = 'What was imported stays, and it is safe to import it again.';
const REPEATED = 'lines that repeat the headings, and were left out';
const WITHOUT_VALUE = 'lines with no value, which write nothing';

/** One file on its way into one family. */
class CsvImport {
  readonly counts: { readonly family: string; rows: number; columns: number };
  readonly warnings: Warnings;
  rejected = 0;
  readonly #session: Session;
  readonly #flags: Flags;
  readonly #family: OpenFamily;
  readonly #file: CsvFile;
  readonly #headings: CsvRecord | undefined;
  readonly #parser: LineParser;
  /** The keys of --only-key, each with the text that was given. */
  readonly #wanted: ReadonlyMap<string, string> | undefined;
  readonly #found = new Set<string>();
  /** The kinds of line that are no error, but may be a mistake. */
  readonly #oddities = new Map<string, { readonly first: number; count: number }>();
  readonly #refusedLines = new Set<number>();
  #rejects: RejectsFile | undefined;
  #lastKey: Buffer | undefined;

  constructor(session: Session, flags: Flags, family: OpenFamily, file: CsvFile) {
    const { typed: definition } = family;
    this.#session = session;
    this.#flags = flags;
    this.#family = family;
    this.#file = file;
    this.counts = { family: family.name, rows: 0, columns: 0 };
    this.warnings = new Warnings({ onWarning: session.onWarning });
    this.#headings = flags.headings === false ? undefined : file.first;
    const layout = chooseLayout(definition, flags.layout);
    if (layout === 'rows' && !this.#headings) throw new InvalidArgumentError('--no-headings needs --layout cells');
    const cellHeadings = getCellHeadings(definition);
    if (layout === 'rows' && !flags.layout && file.first.fields.map(foldHeading).join() === cellHeadings.join())
      this.warnings.add(
        'The columns are taken to be called name and value. If each line is one column, give --layout cells',
      );
    this.#parser = new LineParser(this.#headings ?? { ...file.first, fields: cellHeadings }, {
      definition,
      layout,
      key: flags.key ?? KEY_HEADING,
      parsers: new FieldParsers(flags, file.delimiter, (warning) => this.warnings.add(warning)),
      ttl: flags.ttl,
      nullText: flags.null,
      onWarning: (warning) => this.warnings.add(warning),
    });
    const parseKey = (text: string) => withLocation('--only-key', () => parseArgument(definition.types.key, text));
    if (flags.onlyKey !== undefined)
      this.#wanted = new Map([flags.onlyKey].flat().map((text) => [toMapKey(parseKey(text)), text]));
  }

  async run(settings: BulkSettings & SinkSettings, rejects: FileHandle | undefined): Promise<void> {
    this.#rejects = rejects && new RejectsFile(rejects, this.#file.delimiter, this.#headings);
    const store = new LineStore(this.#family, settings, (line, error) => this.#takeBack(line, error));
    try {
      for await (const records of this.#file.batches) {
        checkSignal(settings.request.signal);
        for (const record of records) {
          const line = this.#parse(record);
          const room = line && !this.#flags.dryRun ? store.add(line) : undefined;
          if (room) await room;
        }
        await this.#rejects?.save();
        settings.onProgress?.({ ...this.counts, fraction: undefined });
      }
    } finally {
      // Also after a bad line, so that all before it is written.
      await store.finish();
    }
    await this.#rejects?.save();
    if (store.lowered > 0)
      this.warnings.add(`Counters that held more, and were lowered to the file's value: ${store.lowered}`);
    for (const [what, { first, count }] of this.#oddities)
      this.warnings.add(`There are ${what}: ${formatCount(count)}, beginning with line ${first}`);
    const absent = [...(this.#wanted ?? [])].filter(([key]) => !this.#found.has(key)).map(([, text]) => quote(text));
    if (absent.length > 0) throw new InvalidArgumentError(`The input has no row ${absent.join(', ')}`);
  }

  /** Gives nothing for a line that is not to be written. */
  #parse(record: CsvRecord): ParsedLine | undefined {
    if (this.#headings?.fields.every((heading, at) => heading.trim() === (record.fields[at] ?? '').trim()))
      return record.line === this.#headings.line ? undefined : this.#notice(REPEATED, record);
    try {
      const key = this.#parser.parseKey(record);
      if (this.#wanted && !this.#wanted.has(toMapKey(key))) return undefined;
      if (this.#wanted) this.#found.add(toMapKey(key));
      const cells = this.#parser.parseCells(record);
      if (cells.length === 0) return this.#notice(WITHOUT_VALUE, record);
      const doubt = this.#parser.findDoubt(record);
      if (doubt) this.#notice(doubt, record);
      const continued = this.#lastKey?.equals(key) ?? false;
      this.#lastKey = key;
      this.counts.rows += continued ? 0 : 1;
      this.counts.columns += cells.length;
      return { key, cells, continued, record };
    } catch (error) {
      if (!(error instanceof InvalidArgumentError)) throw error;
      return this.#reject(record, error);
    }
  }

  /** A long line is sent in parts, and the server may refuse several of them. */
  #takeBack({ record, cells, continued }: ParsedLine, error: Error): void {
    this.counts.rows -= continued ? 0 : 1;
    this.counts.columns -= cells.length;
    if (!this.#refusedLines.has(record.line)) this.#reject(record, error);
    this.#refusedLines.add(record.line);
  }

  #notice(what: string, { line }: CsvRecord): undefined {
    const oddity = this.#oddities.get(what) ?? { first: line, count: 0 };
    oddity.count++;
    this.#oddities.set(what, oddity);
  }

  /** A line is passed over only if it is kept somewhere, or if nothing is being written. */
  #reject(record: CsvRecord, error: Error): undefined {
    if (!this.#rejects && !this.#flags.dryRun) {
      this.#session.failureHint = `${STAYS} With --rejects FILE, bad lines go there and all others are imported.`;
      throw error;
    }
    this.#rejects?.add(record, error.message);
    const isKept = this.#rejects !== undefined && this.#headings !== undefined;
    if (++this.rejected <= MAX_SHOWN_REASONS || !isKept) this.#session.onWarning(error.message);
  }
}

/** A new family holds text, unless other types are assumed. */
async function openOrCreate(db: Client, name: string, flags: Flags, request: RequestOptions): Promise<OpenFamily> {
  try {
    return await openFamily(db, name, request);
  } catch (error) {
    if (!(error instanceof UnknownFamilyError)) throw error;
    if (!flags.create || flags.dryRun) {
      error.message += flags.create ? ', and a dry run does not create it' : '. --create makes a missing family';
      throw error;
    }
  }
  const { key = types.utf8, super: superName, name: cellName = types.utf8, value = types.utf8 } = flags.assume ?? {};
  const names = superName ? { name: superName, subName: cellName } : { name: cellName };
  await db.schema.createFamily(defineFamily(name, { key, ...names, value }), { signal: request.signal });
  return openFamily(db, name, request);
}

function describeRejects(count: number, { rejects, encoding = 'utf-8' }: Flags): string {
  const rejected = `Rejected: ${formatAmount(count, 'line')}.`;
  if (rejects === undefined) return rejected;
  const without = encoding === 'utf-8' ? '' : ' without --encoding, since it is in UTF-8';
  return `${rejected} Mend ${quote(rejects)}, and import it${without}.`;
}

export async function importCsv(session: Session, source: CsvSource, flags: Flags): Promise<void> {
  const { rejects, dryRun, delimiter, encoding = 'utf-8', maxLineBytes = DEFAULT_MAX_LINE_BYTES } = flags;
  const name = getOnlyFamily(flags.family);
  refuseBesideCsv(flags, ['as'], '--family names the family to write to');
  refuseBesideCsv(flags, ['checkpoint'], 'an interrupted import is run again from the start');
  refuseBesideCsv(flags, ['readBack', 'timestampUnit'], 'its columns get the present time, in microseconds');
  if (flags.restamp)
    session.onWarning('--restamp has no effect: the columns of a CSV file always get the present time');
  if (rejects === '-') throw new InvalidArgumentError('--rejects needs the name of a file');
  if (rejects !== undefined && (await isSameFile(rejects, source.path === '-' ? '/dev/stdin' : source.path)))
    throw new InvalidArgumentError('--rejects and the input are the same file');

  const key = flags.headings === false ? undefined : (flags.key ?? KEY_HEADING);
  const file = await openCsvFile(makeAbortable(source.input, session.signal), {
    key,
    delimiter,
    encoding,
    maxLineBytes,
  });
  if (file.hasTitle) session.note(`The headings are on line ${file.first.line}; what stands above them is left out.`);
  if (file.isPadded) session.note('The headings have spaces before them, so spaces around all fields are left out.');

  const db = await source.connect();
  const options = { ...session.getBulkOptions(flags), onProgress: source.onProgress };
  const settings = { ...parseBulkOptions(options), ...parseSinkOptions(options) };
  const { request } = settings;
  const family = applyAssumptions(await openOrCreate(db, name, flags, request), flags.assume, session.onWarning);
  if (flags.ttl && isCounterFamily(family.live)) throw new InvalidArgumentError('--ttl: counters cannot expire');
  if (flags.assume === undefined && holdsBytes(family.typed.types.value))
    session.note('What the schema calls bytes is stored as text, or from 0x… as bytes; --assume gives it a type.');
  const job = new CsvImport(session, flags, family, file);
  session.failureHint = dryRun ? 'Nothing was changed.' : STAYS;
  const run = (rejectsFile?: FileHandle) => job.run(settings, rejectsFile);
  await (rejects === undefined ? run() : replaceFile(rejects, run));

  const report = { families: [job.counts], warnings: job.warnings.list, rejected: job.rejected };
  if (job.rejected > 0) {
    session.warn(describeRejects(job.rejected, flags));
    session.status = STATUS.no;
  }
  await session.show(report, (style) => formatReport(report, style) + (dryRun ? 'Nothing was changed.\n' : ''));
}
