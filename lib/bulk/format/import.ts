import { checkOptions, checkSchemaName, optionalBoolean, optionalString, type Unchecked } from '../../calls/options.js';
import type { WritesAt } from '../../calls/refusals.js';
import { quote } from '../../errors/wording.js';
import { AbortedError, CassandraError, type Client, type FamilyDefinition, InvalidArgumentError } from '../../index.js';
import { countRows, type Piece } from '../common/cells.js';
import { isCounterFamily, redefine } from '../common/family.js';
import {
  BULK_OPTIONS,
  type BulkOptions,
  type BulkSettings,
  checkClient,
  checkSignal,
  parseBulkOptions,
} from '../common/options.js';
import { type FamilyReport, type Report, type WarningOptions, Warnings } from '../common/report.js';
import type { Source } from '../common/sources.js';
import {
  ImportCheck,
  type ImportFindings,
  parseReadBack,
  type ReadBack,
  toFamilySubject,
  type CheckRules,
} from '../restore/import-check.js';
import { ImportPlace } from '../restore/import-place.js';
import { KeyFilter } from '../restore/key-filter.js';
import { parseRestamp, Restamper, type RestampSettings } from '../restore/restamp.js';
import type { TimestampUnit } from '../scan/expiry.js';
import { identifyTransfer } from '../transfer/checkpoint-file.js';
import { findTarget, identifyKeyspace, openTarget, toDistinctList } from '../transfer/families.js';
import { parseSinkOptions, Sink, SINK_OPTIONS, type SinkOptions, type SinkSettings } from '../transfer/sink.js';
import { OrderedBatchQueue } from '../write/batch-queue.js';
import { Batcher } from '../write/batches.js';
import { type Line, readInput } from './lines.js';
import { ExportReader, type ExportRecord } from './reader.js';
import { toCellOwner } from '../common/failures.js';
import { findObstacle } from '../tables/catalogue.js';
import { type NumberedRow, TableImporter } from '../tables/import.js';
import { useKeys } from '../tables/restore.js';
import { RowBatcher } from '../tables/row-batcher.js';
import type { TableRow } from '../tables/rows.js';
import { TableLayout } from '../tables/schema.js';

/** Options of `importRows`. */
export interface ImportOptions extends BulkOptions, SinkOptions, WarningOptions {
  /** The family to take from the input, or a list of them. Left out, all. */
  family?: string | readonly string[] | undefined;
  /** The name under which to write it. Without `family`, the input must hold only one. */
  as?: string | undefined;
  /** A longer line is refused: 64 MiB unless given. */
  maxLineBytes?: number | undefined;
  /** The key of the only row to take, or a list of them: text as itself, and any other key as its JSON in an export. */
  onlyKey?: string | readonly string[] | undefined;
  /** Gives each column the present time as its timestamp, so that it wins over deletions and newer values. */
  restamp?: boolean | undefined;
  /** With `restamp`: the unit of the timestamps that are not in microseconds. */
  timestampUnit?: TimestampUnit | undefined;
  /** Changes nothing, and compares each column with what the target holds. */
  dryRun?: boolean | undefined;
  /** How much to read again once it is written, to notice what newer data hides: `'none'` unless given. */
  readBack?: ReadBack | undefined;
  /** A file in which progress is kept. If it exists, the import goes on from it; it is deleted at the end. */
  checkpoint?: string | undefined;
}

/** What `importRows` resolves. In a dry run the counts are of what would be sent. */
export interface ImportReport extends Report<FamilyReport> {
  /** For each family that was read back, or compared in a dry run. Missing if none was. */
  readonly checks?: readonly ImportFindings[];
}

const RESTORE_OPTIONS = ['onlyKey', 'restamp', 'timestampUnit', 'dryRun', 'readBack', 'checkpoint'];
const OPTIONS = new Set([
  ...BULK_OPTIONS,
  ...SINK_OPTIONS,
  ...RESTORE_OPTIONS,
  'family',
  'as',
  'maxLineBytes',
  'onWarning',
]);

type NumberedPiece = Piece & { readonly line: number };

interface FamilyCounts {
  readonly family: string;
  rows: number;
  columns: number;
}

/** What writes one family and checks it. A dry run has no sink. */
interface FamilyWriter {
  readonly sink: Sink | undefined;
  readonly check: ImportCheck;
}

class Importer {
  readonly #db: Client;
  readonly #settings: BulkSettings;
  readonly #sinkSettings: SinkSettings;
  readonly #only: readonly string[] | undefined;
  readonly #as: string | undefined;
  readonly #queue: OrderedBatchQueue;
  readonly #counts = new Map<string, FamilyCounts>();
  readonly #warnings: Warnings;
  /** One for each family, however many parts of the input hold it, so that its warnings count them all. */
  readonly #writers = new Map<string, FamilyWriter>();
  readonly #tables = new Map<string, TableImporter>();
  readonly #keys: KeyFilter;
  readonly #restamp: RestampSettings | undefined;
  readonly #isDryRun: boolean;
  readonly #readBack: ReadBack;
  readonly #checkpoint: string | undefined;
  /** The family whose lines are being read, if it is chosen. */
  #current: { definition: FamilyDefinition | TableLayout; counts: FamilyCounts } | undefined;
  #restamper: Restamper | undefined;
  /** Absent while lines are being passed over. */
  #batcher: Batcher<NumberedPiece> | undefined;
  /** The same for a table, with the test of its rows' keys. */
  #rowBatcher: RowBatcher<NumberedRow> | undefined;
  #isChosen: ((row: TableRow) => boolean) | undefined;

  constructor(db: Client, settings: BulkSettings, options: Unchecked) {
    this.#db = db;
    this.#settings = settings;
    this.#sinkSettings = parseSinkOptions(options);
    this.#only = toDistinctList(options.family)?.map((name) => checkSchemaName(name, 'family'));
    this.#as = options.as === undefined ? undefined : checkSchemaName(options.as, 'as');
    if (this.#as !== undefined && this.#only !== undefined && this.#only.length !== 1) {
      throw new InvalidArgumentError('`as` renames one family, so `family` must name just one');
    }
    this.#keys = new KeyFilter(options.onlyKey);
    this.#restamp = parseRestamp(options);
    this.#isDryRun = optionalBoolean(options.dryRun, 'dryRun') ?? false;
    this.#readBack = parseReadBack(options.readBack);
    this.#checkpoint = optionalString(options.checkpoint, 'checkpoint');
    if (this.#isDryRun && this.#checkpoint !== undefined)
      throw new InvalidArgumentError('A dry run changes nothing, so it takes no `checkpoint` (--checkpoint)');
    this.#warnings = new Warnings(options);
    this.#queue = new OrderedBatchQueue(settings.concurrency, this.#sinkSettings.limits.bytesInFlight);
  }

  async run(lines: AsyncIterable<Line>): Promise<ImportReport> {
    const reader = new ExportReader();
    let place: ImportPlace | undefined;
    let isOpen = false;
    try {
      for await (const line of lines) {
        // Only now, since a stream that waits unread would raise its error as uncaught.
        if (!isOpen) [place, isOpen] = [await this.#openPlace(), true];
        checkSignal(this.#settings.request.signal);
        const record = reader.read(line);
        if (record.kind === 'row') this.#takeRow(record.piece, line.number);
        else if (record.kind === 'table row') this.#takeTableRow(record.row, line.number);
        else await this.#takeBoundary(record, place?.isCatchingUp ?? false);
        if (place?.pass(line) === 'caught up') await this.#beginWriting();
        if (this.#queue.isBlocked) await this.#queue.waitForRoom();
        if (place?.claimSave()) await this.#save(place);
      }
    } catch (error) {
      // Report the first failure. If this save fails too, the file keeps an earlier place, which is safe.
      if (place && !place.isCatchingUp) await this.#save(place).catch(() => {});
      throw error;
    } finally {
      // Also after a bad line, so that all before it is written.
      await this.#finishFamily().finally(() => {
        for (const { sink, check } of [...this.#writers.values(), ...this.#tables.values()])
          this.#warnings.add(...(sink?.warnings ?? []), ...check.warnings);
      });
    }
    place?.checkEnd();
    reader.end();
    await place?.remove();
    return this.#report();
  }

  #report(): ImportReport {
    const absent = this.#only?.filter((family) => !this.#counts.has(family)) ?? [];
    if (absent.length > 0) throw new InvalidArgumentError(`The input has no family ${absent.map(quote).join(', ')}`);
    this.#keys.checkAllFound();
    if (this.#counts.size === 0) this.#warnings.add('Nothing was imported: no family was chosen');
    const checks = [...this.#writers.values(), ...this.#tables.values()]
      .map(({ check }) => check.findings)
      .filter(({ checked }) => checked > 0);
    return {
      families: [...this.#counts.values()],
      warnings: this.#warnings.list,
      ...(checks.length > 0 && { checks }),
    };
  }

  async #openPlace(): Promise<ImportPlace | undefined> {
    if (this.#checkpoint === undefined) return undefined;
    const { request } = this.#settings;
    const sides = { to: await identifyKeyspace(this.#db, request) };
    const choice = { families: this.#only, exclude: [], as: this.#as };
    const mode = JSON.stringify({ onlyKey: this.#keys.texts?.toSorted(), restamp: this.#restamp });
    const identity = identifyTransfer(sides, choice, { request, splits: undefined }, mode);
    return ImportPlace.open(this.#checkpoint, identity, this.#db, request, this.#warnings);
  }

  /** A place is saved only once every line before it is written. */
  async #save(place: ImportPlace): Promise<void> {
    this.#batcher?.flush();
    this.#rowBatcher?.flush();
    await this.#queue.drain();
    const filled = [...this.#counts.values()].filter(({ columns }) => columns > 0);
    await place.save(filled.map(({ family }) => this.#as ?? family));
  }

  #takeRow(piece: Piece, line: number): void {
    if (this.#current === undefined || !this.#keys.accepts(piece.key)) return;
    this.#batcher?.add({ ...(this.#restamper?.restamp(piece, line) ?? piece), line });
  }

  #takeTableRow(row: TableRow, line: number): void {
    if (this.#current && this.#isChosen?.(row)) this.#rowBatcher?.add({ ...row, line });
  }

  /** Takes the header or the end of a family or table. */
  async #takeBoundary(record: ExportRecord, isCatchingUp: boolean): Promise<void> {
    await this.#finishFamily();
    this.#current = undefined;
    if (record.kind !== 'header' && record.kind !== 'table') return;
    const definition = record.kind === 'table' ? record.layout : record.definition;
    const family = definition.name;
    if (this.#only !== undefined && !this.#only.includes(family)) return;
    // The families of a whole keyspace still go where its tables cannot.
    const mayLeaveOut = record.kind === 'table' && this.#only === undefined && this.#counts.size > 0;
    const obstacle = mayLeaveOut && (await findObstacle(this.#db, this.#settings.request));
    if (obstacle) return this.#warnings.add(`Left out, as a CQL table, since ${obstacle}: ${quote(family)}`);
    const counts = this.#counts.get(family) ?? { family, rows: 0, columns: 0 };
    this.#counts.set(family, counts);
    if (this.#as !== undefined && this.#counts.size > 1) {
      throw new InvalidArgumentError('`as` renames one family, and the input holds more; choose one with `family`');
    }
    if (definition instanceof TableLayout) this.#isChosen = useKeys(this.#keys, definition);
    else this.#keys.useType(definition.types.key);
    this.#current = { definition, counts };
    if (!isCatchingUp) await this.#beginWriting();
  }

  async #beginWriting(): Promise<void> {
    if (this.#current === undefined) return;
    const { definition, counts } = this.#current;
    if (definition instanceof TableLayout) return this.#beginTable(definition, counts);
    const opened = await this.#openWriter(redefine(definition, { name: this.#as ?? definition.name }));
    const writer = this.#writers.get(definition.name) ?? opened;
    this.#writers.set(definition.name, writer);
    const restamp = isCounterFamily(definition) ? undefined : this.#restamp;
    this.#restamper =
      restamp && new Restamper(toCellOwner(definition), this.#db.nextTimestamp(), restamp, this.#warnings);
    const send = (batch: NumberedPiece[]) => this.#queue.add(batch, () => this.#write(writer, batch, counts));
    this.#batcher = new Batcher(this.#sinkSettings.limits, send);
  }

  async #beginTable(layout: TableLayout, counts: FamilyCounts): Promise<void> {
    const opened = await TableImporter.open(this.#db, layout, this.#as ?? layout.name, {
      settings: this.#settings,
      sink: this.#sinkSettings,
      check: this.#getCheckRules(),
      restamp: this.#restamp,
      warnings: this.#warnings,
    });
    const table = this.#tables.get(layout.name) ?? opened;
    this.#tables.set(layout.name, table);
    this.#rowBatcher = new RowBatcher(this.#sinkSettings.limits, this.#queue, (batch) =>
      this.#count(batch, batch.length, counts, () => table.write(batch)),
    );
  }

  #getCheckRules(): CheckRules {
    const { request } = this.#settings;
    return { request, isDryRun: this.#isDryRun, readBack: this.#readBack, restamps: this.#restamp !== undefined };
  }

  async #openWriter(definition: FamilyDefinition): Promise<FamilyWriter> {
    const { request } = this.#settings;
    const { create } = this.#sinkSettings;
    const isDryRun = this.#isDryRun;
    const rules = this.#getCheckRules();
    if (isDryRun && create && !(await findTarget(this.#db, definition, request)))
      return { sink: undefined, check: new ImportCheck(toFamilySubject(definition, undefined, request), rules) };
    const target = await openTarget(this.#db, definition, create && !isDryRun, request, this.#warnings);
    const sink = isDryRun ? undefined : new Sink(target, this.#sinkSettings);
    return { sink, check: new ImportCheck(toFamilySubject(definition, target, request), rules) };
  }

  async #finishFamily(): Promise<void> {
    this.#batcher?.flush();
    this.#rowBatcher?.flush();
    this.#batcher = this.#rowBatcher = undefined;
    await this.#queue.drain();
  }

  #write({ sink, check }: FamilyWriter, batch: readonly NumberedPiece[], counts: FamilyCounts): Promise<void> {
    return this.#count(batch, countRows(batch), counts, async () => {
      const written = await (sink ? sink.writeBatch(batch, this.#settings.request) : check.preview(batch));
      if (sink) await check.readBack(batch);
      return written;
    });
  }

  /** Runs the write of some lines, which resolves how many columns it wrote. */
  async #count(batch: readonly { line: number }[], rows: number, counts: FamilyCounts, write: () => Promise<number>) {
    try {
      const written = await write();
      counts.columns += written;
    } catch (error) {
      if (error instanceof CassandraError && !(error instanceof AbortedError)) {
        error.message = `Lines ${batch[0]?.line} to ${batch.at(-1)?.line}: ${error.message}`;
      }
      throw error;
    }
    counts.rows += rows;
    this.#settings.onProgress?.({ ...counts, fraction: undefined });
  }
}

/**
 * Writes an export back, from chunks of text or bytes that may be gzipped. Running it again changes nothing, unless it
 * restamps.
 *
 * @example
 * ```ts
 * import { createReadStream } from 'node:fs';
 * import { importRows } from 'teledamus/bulk';
 *
 * await importRows(db, createReadStream('shop.jsonl.gz'), { consistency: 'QUORUM', create: true });
 * ```
 */
export async function importRows<Options>(
  db: Client,
  input: Source<Uint8Array | string> | Uint8Array,
  options: ImportOptions & WritesAt<Options>,
): Promise<ImportReport> {
  checkClient(db);
  const given = checkOptions(options, OPTIONS);
  const settings = parseBulkOptions(given);
  return new Importer(db, settings, given).run(readInput(input, given, settings.request.signal));
}
