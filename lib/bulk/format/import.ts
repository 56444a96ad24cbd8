import { checkOptions, checkSchemaName, optionalInteger, type Unchecked } from '../../calls/options.js';
import type { WritesAt } from '../../calls/refusals.js';
import { quote } from '../../errors/wording.js';
import {
  AbortedError,
  CassandraError,
  type Client,
  type ConsistencyLevel,
  type FamilyDefinition,
  InvalidArgumentError,
} from '../../index.js';
import { countRows, type Piece } from '../common/cells.js';
import { redefine } from '../common/family.js';
import {
  BULK_OPTIONS,
  type BulkOptions,
  type BulkSettings,
  checkClient,
  checkSignal,
  parseBulkOptions,
} from '../common/options.js';
import { type Report, type WarningOptions, Warnings } from '../common/report.js';
import { checkSource, makeAbortable, type Source } from '../common/sources.js';
import { openTarget, toDistinctList } from '../transfer/families.js';
import { parseSinkOptions, Sink, SINK_OPTIONS, type SinkOptions, type SinkSettings } from '../transfer/sink.js';
import { OrderedBatchQueue } from '../write/batch-queue.js';
import { Batcher } from '../write/batches.js';
import { DEFAULT_MAX_LINE_BYTES, type Line, readLines } from './lines.js';
import { ExportReader } from './reader.js';

/** Options of `importRows`. */
export interface ImportOptions extends BulkOptions, SinkOptions, WarningOptions {
  /** The family to take from the input, or a list of them. Left out, all. */
  family?: string | readonly string[] | undefined;
  /** The name under which to write it. Without `family`, the input must hold only one. */
  as?: string | undefined;
  /** A longer line is refused: 64 MiB unless given. */
  maxLineBytes?: number | undefined;
}

const OPTIONS = new Set([...BULK_OPTIONS, ...SINK_OPTIONS, 'family', 'as', 'maxLineBytes', 'onWarning']);
/** Longer text than this does not fit in a string. */
const MAX_STRING_LENGTH = 500_000_000;

type NumberedPiece = Piece & { readonly line: number };

interface FamilyCounts {
  readonly family: string;
  rows: number;
  columns: number;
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
  readonly #sinks = new Map<string, Sink>();
  /** Absent while a family is being passed over. */
  #batcher: Batcher<NumberedPiece> | undefined;

  constructor(db: Client, settings: BulkSettings, options: Unchecked) {
    this.#db = db;
    this.#settings = settings;
    this.#sinkSettings = parseSinkOptions(options);
    this.#only = toDistinctList(options.family)?.map((name) => checkSchemaName(name, 'family'));
    this.#as = options.as === undefined ? undefined : checkSchemaName(options.as, 'as');
    if (this.#as !== undefined && this.#only !== undefined && this.#only.length !== 1) {
      throw new InvalidArgumentError('`as` renames one family, so `family` must name just one');
    }
    this.#warnings = new Warnings(options);
    this.#queue = new OrderedBatchQueue(settings.concurrency, this.#sinkSettings.limits.bytesInFlight);
  }

  async run(lines: AsyncIterable<Line>): Promise<Report> {
    const reader = new ExportReader();
    try {
      for await (const line of lines) {
        checkSignal(this.#settings.request.signal);
        const event = reader.read(line);
        if (event.kind === 'header') await this.#beginFamily(event.definition);
        else if (event.kind === 'end') await this.#finishFamily();
        else this.#batcher?.add({ ...event.piece, line: line.number });
        if (this.#queue.isBlocked) await this.#queue.waitForRoom();
      }
    } finally {
      // Also after a bad line, so that all before it is written.
      await this.#finishFamily().finally(() => {
        for (const sink of this.#sinks.values()) this.#warnings.add(...sink.warnings);
      });
    }
    reader.end();
    const absent = this.#only?.filter((family) => !this.#counts.has(family)) ?? [];
    if (absent.length > 0) throw new InvalidArgumentError(`The input has no family ${absent.map(quote).join(', ')}`);
    if (this.#counts.size === 0) this.#warnings.add('Nothing was imported: no family was chosen');
    return { families: [...this.#counts.values()], warnings: this.#warnings.list };
  }

  async #beginFamily(definition: FamilyDefinition): Promise<void> {
    const family = definition.name;
    if (this.#only !== undefined && !this.#only.includes(family)) return;
    const counts = this.#counts.get(family) ?? { family, rows: 0, columns: 0 };
    this.#counts.set(family, counts);
    if (this.#as !== undefined && this.#counts.size > 1) {
      throw new InvalidArgumentError('`as` renames one family, and the input holds more; choose one with `family`');
    }
    const { create, limits } = this.#sinkSettings;
    const renamed = redefine(definition, { name: this.#as ?? family });
    const target = await openTarget(this.#db, renamed, create, this.#settings.request, this.#warnings);
    const sink = this.#sinks.get(family) ?? new Sink(target, this.#sinkSettings);
    this.#sinks.set(family, sink);
    const send = (batch: NumberedPiece[]) => this.#queue.add(batch, () => this.#write(sink, batch, counts));
    this.#batcher = new Batcher(limits, send);
  }

  async #finishFamily(): Promise<void> {
    this.#batcher?.flush();
    this.#batcher = undefined;
    await this.#queue.drain();
  }

  async #write(sink: Sink, batch: readonly NumberedPiece[], counts: FamilyCounts): Promise<void> {
    try {
      const written = await sink.writeBatch(batch, this.#settings.request);
      counts.columns += written;
    } catch (error) {
      if (error instanceof CassandraError && !(error instanceof AbortedError)) {
        error.message = `Lines ${batch[0]?.line} to ${batch.at(-1)?.line}: ${error.message}`;
      }
      throw error;
    }
    counts.rows += countRows(batch);
    this.#settings.onProgress?.({ ...counts, fraction: undefined });
  }
}

/** Writes an export back, from chunks of text or bytes that may be gzipped. Running it again changes nothing. */
export async function importRows<Level extends ConsistencyLevel>(
  db: Client,
  input: Source<Uint8Array | string> | Uint8Array,
  options: ImportOptions & WritesAt<Level>,
): Promise<Report> {
  checkClient(db);
  const given = checkOptions(options, OPTIONS);
  const settings = parseBulkOptions(given);
  const maxLineBytes =
    optionalInteger(given.maxLineBytes, 'maxLineBytes', 1, MAX_STRING_LENGTH) ?? DEFAULT_MAX_LINE_BYTES;
  const chunks = typeof input === 'string' || input instanceof Uint8Array ? [input] : input;
  checkSource(chunks, 'input');
  return new Importer(db, settings, given).run(readLines(makeAbortable(chunks, settings.request.signal), maxLineBytes));
}
