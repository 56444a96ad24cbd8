import { quote } from '../../errors/wording.js';
import { AbortedError, CassandraError, type Client, type FamilyDefinition, InvalidArgumentError } from '../../index.js';
import { checkOptions, checkSchemaName, optionalInteger, type Unchecked } from '../../calls/options.js';
import { countRows, type Piece } from '../common/cells.js';
import { redefine } from '../common/family.js';
import {
  BULK_OPTIONS,
  type BulkOptions,
  checkClient,
  checkSignal,
  type Settings,
  settingsIn,
} from '../common/options.js';
import type { Report } from '../common/progress.js';
import { abortable, checkSource, type Source } from '../common/sources.js';
import { type WarningOptions, Warnings } from '../common/warnings.js';
import { openTarget, readOneOrMany } from '../transfer/families.js';
import { SINK_OPTIONS, Sink, type SinkOptions, type SinkSettings, sinkSettingsIn } from '../transfer/sink.js';
import { Batcher } from '../write/batches.js';
import { Lanes } from '../write/lanes.js';
import { DEFAULT_MAX_LINE_BYTES, type Line, linesOf } from './lines.js';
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
const LONGEST_LINE = 500_000_000;

type Numbered = Piece & { readonly line: number };

interface Tally {
  readonly family: string;
  rows: number;
  columns: number;
}

const optionalName = (name: unknown, what: string) => (name === undefined ? undefined : checkSchemaName(name, what));

class Importer {
  readonly #db: Client;
  readonly #settings: Settings;
  readonly #sinkSettings: SinkSettings;
  readonly #only: readonly string[] | undefined;
  readonly #as: string | undefined;
  readonly #lanes: Lanes;
  readonly #tallies = new Map<string, Tally>();
  readonly #warnings: Warnings;
  /** One for each family, however many parts of the input hold it, so that its warnings count them all. */
  readonly #sinks = new Map<string, Sink>();
  /** Absent while a family is being passed over. */
  #batcher: Batcher<Numbered> | undefined;

  constructor(db: Client, settings: Settings, options: Unchecked) {
    this.#db = db;
    this.#settings = settings;
    this.#sinkSettings = sinkSettingsIn(options);
    this.#only = readOneOrMany(options.family)?.map((name) => checkSchemaName(name, 'family'));
    this.#as = optionalName(options.as, 'as');
    if (this.#as !== undefined && this.#only !== undefined && this.#only.length !== 1) {
      throw new InvalidArgumentError('`as` renames one family, so `family` must name just one');
    }
    this.#warnings = new Warnings(options);
    this.#lanes = new Lanes(settings.concurrency, this.#sinkSettings.limits.bytesInFlight);
  }

  async run(lines: AsyncIterable<Line>): Promise<Report> {
    const reader = new ExportReader();
    try {
      for await (const line of lines) {
        checkSignal(this.#settings.request.signal);
        const event = reader.read(line);
        if (event.kind === 'header') await this.#begin(event.definition);
        else if (event.kind === 'end') await this.#finish();
        else this.#batcher?.add({ ...event.piece, line: line.number });
        if (this.#lanes.isBlocked) await this.#lanes.room();
      }
    } finally {
      // Also after a bad line, so that all before it is written.
      await this.#finish().finally(() => {
        for (const sink of this.#sinks.values()) this.#warnings.add(...sink.warnings);
      });
    }
    reader.end();
    const absent = this.#only?.filter((family) => !this.#tallies.has(family)) ?? [];
    if (absent.length > 0) throw new InvalidArgumentError(`The input has no family ${absent.map(quote).join(', ')}`);
    if (this.#tallies.size === 0) this.#warnings.add('Nothing was imported: no family was chosen');
    return { families: [...this.#tallies.values()], warnings: this.#warnings.list };
  }

  async #begin(definition: FamilyDefinition): Promise<void> {
    const family = definition.name;
    if (this.#only !== undefined && !this.#only.includes(family)) return;
    const tally = this.#tallies.get(family) ?? { family, rows: 0, columns: 0 };
    this.#tallies.set(family, tally);
    if (this.#as !== undefined && this.#tallies.size > 1) {
      throw new InvalidArgumentError('`as` renames one family, and the input holds more; choose one with `family`');
    }
    const { create, limits } = this.#sinkSettings;
    const renamed = redefine(definition, { name: this.#as ?? family });
    const target = await openTarget(this.#db, renamed, create, this.#settings.request, this.#warnings);
    const sink = this.#sinks.get(family) ?? new Sink(target, this.#sinkSettings);
    this.#sinks.set(family, sink);
    const send = (batch: Numbered[]) => this.#lanes.start(batch, () => this.#write(sink, batch, tally));
    this.#batcher = new Batcher(limits, send);
  }

  async #finish(): Promise<void> {
    this.#batcher?.flush();
    this.#batcher = undefined;
    await this.#lanes.drain();
  }

  async #write(sink: Sink, batch: readonly Numbered[], tally: Tally): Promise<void> {
    try {
      const written = await sink.writeBatch(batch, this.#settings.request);
      tally.columns += written;
    } catch (error) {
      if (error instanceof CassandraError && !(error instanceof AbortedError)) {
        error.message = `Lines ${batch[0]?.line} to ${batch.at(-1)?.line}: ${error.message}`;
      }
      throw error;
    }
    tally.rows += countRows(batch);
    this.#settings.onProgress?.({ ...tally, fraction: undefined });
  }
}

/** Writes an export back, from chunks of text or bytes that may be gzipped. Running it again changes nothing. */
export async function importRows(
  db: Client,
  input: Source<Uint8Array | string> | Uint8Array,
  options: ImportOptions,
): Promise<Report> {
  checkClient(db);
  const given = checkOptions(options, OPTIONS);
  const settings = settingsIn(given);
  const maxLineBytes = optionalInteger(given.maxLineBytes, 'maxLineBytes', 1, LONGEST_LINE) ?? DEFAULT_MAX_LINE_BYTES;
  const chunks = typeof input === 'string' || input instanceof Uint8Array ? [input] : input;
  checkSource(chunks, 'input');
  return new Importer(db, settings, given).run(linesOf(abortable(chunks, settings.request.signal), maxLineBytes));
}
