// The engine under every scan, export, copy and verification: it takes the pages of many splits to a worker.

import pMap from 'p-map';
import { linkAbortController } from '../../calls/call.js';
import {
  checkList,
  checkOneOf,
  checkOptions,
  optionalInteger,
  PREDICATE_FIELDS,
  type Unchecked,
} from '../../calls/options.js';
import { getRingFraction } from '../../cassandra/tokens/split-range.js';
import { quote } from '../../errors/wording.js';
import type { Condition, FamilyDefinition, Predicate } from '../../index.js';
import { addLocation } from '../common/failures.js';
import type { OpenFamily } from '../common/family.js';
import {
  BULK_OPTIONS,
  type BulkOptions,
  type BulkSettings,
  parseBulkOptions,
  type RequestOptions,
  toCallOptions,
} from '../common/options.js';
import type { Progress } from '../common/report.js';
import {
  addChecksum,
  checkSameScan,
  checkSplit,
  damagedCheckpoint,
  hashCoverage,
  parseCheckpoint,
  type ScanCheckpoint,
  type SplitRest,
} from './checkpoint.js';
import { TIMESTAMP_UNITS, type TimestampUnit } from './expiry.js';
import type { Page, PageQuery } from './pages.js';
import { type Position, type SplitSource, toFamilySource } from './split-source.js';

/** Options of all work that reads whole families. */
export interface TraversalOptions extends BulkOptions {
  /** The size of the splits, by the server's estimate: 65,536 unless given. */
  rowsPerSplit?: number | undefined;
  /** Rows to fetch at a time. Left out, it follows the size of the rows. */
  pageSize?: number | undefined;
  /** A row with more columns than this comes in pieces: 1,000 unless given, or 100 super columns. */
  columnPageSize?: number | undefined;
}

export const TRAVERSAL_OPTIONS = [...BULK_OPTIONS, 'rowsPerSplit', 'pageSize', 'columnPageSize', 'timestampUnit'];

export interface ScanPlan extends BulkSettings, PageQuery {
  readonly rowsPerSplit: number | undefined;
  readonly splits: readonly SplitRest[] | undefined;
  /** For a sample: a split ends with the page in which it reaches so many rows. */
  readonly maxRowsPerSplit?: number;
  readonly resume: unknown;
  readonly unit: TimestampUnit;
}

function parsePredicate(columns: unknown): Predicate {
  const given = checkOptions(columns, PREDICATE_FIELDS, 'columns');
  // Names may come as an iterator, and every page needs them.
  return given.names === undefined ? { ...given } : { ...given, names: checkList(given.names, 'names') };
}

export function parsePlan(options: Unchecked): ScanPlan {
  const { where, splits } = options;
  return {
    ...parseBulkOptions(options),
    columns: parsePredicate(options.columns),
    where: where === undefined ? undefined : (checkList(where, 'where') as Condition[]),
    pageSize: optionalInteger(options.pageSize, 'pageSize', 1),
    columnPageSize: optionalInteger(options.columnPageSize, 'columnPageSize', 1),
    rowsPerSplit: optionalInteger(options.rowsPerSplit, 'rowsPerSplit', 1),
    splits: splits === undefined ? undefined : checkList(splits, 'splits').map((each) => checkSplit(each, 'splits')),
    resume: options.resume,
    unit: checkOneOf(options.timestampUnit ?? 'microseconds', 'timestampUnit', TIMESTAMP_UNITS),
  };
}

/** How far one split has come. */
export class SplitCursor<AnyPage = Page> {
  /** How much of `weight` is done. */
  doneWeight = 0;
  readonly #source: SplitSource<AnyPage>;
  #page: AnyPage | undefined;
  #index: number | undefined;

  constructor(
    source: SplitSource<AnyPage>,
    readonly split: SplitRest,
    /** The split's size, in a unit that all splits share. */
    readonly weight: number,
  ) {
    this.#source = source;
  }

  /** Notes that a page's rows are done with, up to and including this one, or else all of them. */
  advance(page: AnyPage, index?: number): void {
    this.#page = page;
    this.#index = index;
  }

  getRest(): SplitRest {
    if (this.#page === undefined) return this.split;
    const { startToken, endToken } = this.split;
    const { key, name } = this.#source.getPosition(this.#page, this.#index);
    const rest = { startToken, endToken, afterKey: key.toString('hex') };
    return name ? { ...rest, afterName: name.toString('hex') } : rest;
  }
}

export interface PageConsumer<AnyPage = Page> {
  /** Gets the pages of one split in order, and those of different splits at once. */
  onPage(page: AnyPage, request: RequestOptions, cursor: SplitCursor<AnyPage>): Promise<void>;
  /** Called whenever the checkpoint has moved on. */
  onAdvance?(): unknown;
}

/** Checks a checkpoint that has no checksum. A damaged key most likely lies outside its split. */
async function checkPositions<AnyPage>(source: SplitSource<AnyPage>, { partitioner, splits }: ScanCheckpoint) {
  for (const { startToken, endToken, afterKey } of splits) {
    const width = getRingFraction(partitioner, startToken, endToken);
    if (afterKey === undefined || !width) continue;
    const token = await source.findToken(Buffer.from(afterKey, 'hex'));
    const offset = getRingFraction(partitioner, startToken, token) ?? 0;
    if (offset > width) throw damagedCheckpoint('a key in it lies outside its split');
  }
}

/** Where the next page of a split begins, for a message. */
function describePosition<AnyPage>(source: SplitSource<AnyPage>, { startToken, afterKey, afterName }: SplitRest) {
  if (afterKey === undefined) return `${quote(source.name)} after token ${startToken}`;
  const name = afterName === undefined ? undefined : Buffer.from(afterName, 'hex');
  const position: Position = { key: Buffer.from(afterKey, 'hex'), name };
  return `${quote(source.name)} after ${source.describePosition(position)}`;
}

export class Traversal<AnyPage = Page> {
  readonly #source: SplitSource<AnyPage>;
  readonly #plan: ScanPlan;
  readonly #partitioner: string;
  readonly #scope: ScanCheckpoint['scope'];
  readonly #cursors: Set<SplitCursor<AnyPage>>;
  readonly #totalWeight: number;
  #doneWeight: number;
  #finished: number;
  #rows = 0;
  #columns = 0;

  private constructor(source: SplitSource<AnyPage>, plan: ScanPlan, start: ScanCheckpoint) {
    const { partitioner, splits, finished } = start;
    const weigh = ({ startToken, endToken }: SplitRest) => getRingFraction(partitioner, startToken, endToken) || 1;
    const cursors = splits.map((split) => new SplitCursor(source, split, weigh(split)));
    const weight = cursors.reduce((sum, cursor) => sum + cursor.weight, 0);
    this.#source = source;
    this.#plan = plan;
    this.#partitioner = partitioner;
    this.#scope = start.scope;
    this.#cursors = new Set(cursors);
    this.#finished = finished;
    this.#doneWeight = (finished * weight) / Math.max(cursors.length, 1);
    this.#totalWeight = this.#doneWeight + weight;
  }

  /** `view` is the definition that rows are read with. */
  static open(family: OpenFamily, view: FamilyDefinition, plan: ScanPlan): Promise<Traversal> {
    return Traversal.openSource(toFamilySource(family, view, plan), plan);
  }

  static async openSource<AnyPage>(source: SplitSource<AnyPage>, plan: ScanPlan): Promise<Traversal<AnyPage>> {
    const { db, name } = source;
    const { name: cluster, partitioner } = await db.cluster.describe(toCallOptions(plan.request));
    const scope = {
      cluster,
      keyspace: db.keyspaceName ?? '',
      selection: source.selection,
      ...(plan.splits && { ranges: hashCoverage(plan.splits) }),
    };
    if (plan.resume !== undefined) {
      const stored = parseCheckpoint(plan.resume);
      checkSameScan(stored, name, partitioner, scope);
      if (stored.checksum === undefined) await checkPositions(source, stored);
      return new Traversal(source, plan, { ...stored, scope: stored.scope ?? scope });
    }
    const given = plan.splits ?? (await source.findSplits(plan.rowsPerSplit, plan.request));
    const splits = given.map(({ startToken, endToken }) => ({ startToken, endToken }));
    return new Traversal(source, plan, { version: 1, family: name, partitioner, finished: 0, splits, scope });
  }

  get progress(): Progress {
    const fraction = this.#cursors.size === 0 ? 1 : Math.min(this.#doneWeight / this.#totalWeight, 1);
    return { family: this.#source.name, rows: this.#rows, columns: this.#columns, fraction };
  }

  checkpoint(): ScanCheckpoint {
    const splits = Array.from(this.#cursors, (cursor) => cursor.getRest());
    const position = { family: this.#source.name, partitioner: this.#partitioner, finished: this.#finished, splits };
    return addChecksum({ version: 1, ...position, scope: this.#scope && { ...this.#scope } });
  }

  /** The first failure stops the other splits. Nothing is running any more when this settles. */
  async run(consumer: PageConsumer<AnyPage>, signal = this.#plan.request.signal): Promise<void> {
    const controller = linkAbortController(signal);
    const request = { ...this.#plan.request, signal: controller.signal };
    const failures: unknown[] = [];
    const runSplit = async (cursor: SplitCursor<AnyPage>) => {
      if (failures.length > 0) return;
      await this.#runSplit(cursor, consumer, request).catch((error: unknown) => {
        failures.push(error);
        controller.abort();
      });
    };
    await pMap([...this.#cursors], runSplit, { concurrency: this.#plan.concurrency });
    controller.abort();
    if (failures.length > 0) throw failures[0];
  }

  /** Reads a split's pages. An error names the cursor's position, which is where the failed read began. */
  async *#readSplit(cursor: SplitCursor<AnyPage>, request: RequestOptions): AsyncGenerator<AnyPage> {
    try {
      yield* this.#source.readSplit(cursor.split, request);
    } catch (error) {
      throw addLocation(error, `Reading ${describePosition(this.#source, cursor.getRest())}`);
    }
  }

  async #runSplit(
    cursor: SplitCursor<AnyPage>,
    consumer: PageConsumer<AnyPage>,
    request: RequestOptions,
  ): Promise<void> {
    let rowsLeft = this.#plan.maxRowsPerSplit ?? Infinity;
    for await (const page of this.#readSplit(cursor, request)) {
      await consumer.onPage(page, request, cursor);
      cursor.advance(page);
      const { rows, finishedRows, columns } = this.#source.count(page);
      this.#rows += rows;
      this.#columns += columns;
      if (this.#plan.onProgress) this.#reportProgress(cursor, await this.#findDoneWeight(cursor, page));
      await consumer.onAdvance?.();
      rowsLeft -= finishedRows;
      if (rowsLeft <= 0) break;
    }
    this.#cursors.delete(cursor);
    this.#finished++;
    this.#reportProgress(cursor, cursor.weight);
    await consumer.onAdvance?.();
  }

  /** How much of a split is done, by its last token. The server's estimate of rows would miss unflushed data. */
  async #findDoneWeight(cursor: SplitCursor<AnyPage>, page: AnyPage): Promise<number> {
    const { startToken } = cursor.split;
    if (getRingFraction(this.#partitioner, startToken, startToken) === undefined) return 0;
    const token = await this.#source.findToken(this.#source.getPosition(page).key);
    return getRingFraction(this.#partitioner, startToken, token) ?? 0;
  }

  #reportProgress(cursor: SplitCursor<AnyPage>, done: number): void {
    this.#doneWeight += done - cursor.doneWeight;
    cursor.doneWeight = done;
    this.#plan.onProgress?.(this.progress);
  }
}
