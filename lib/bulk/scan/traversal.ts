// The engine under every scan, export, copy and verification: it takes the pages of many splits to a worker.

import pMap from 'p-map';
import { quote } from '../../errors/wording.js';
import type { FamilyDefinition, Row } from '../../index.js';
import { addLocation } from '../common/failures.js';
import { isSuper, type OpenFamily } from '../common/family.js';
import { callOptionsOf, type RequestOptions, Stopper } from '../common/options.js';
import type { Progress } from '../common/progress.js';
import { shareOfRing } from '../common/ring.js';
import { showName } from '../format/places.js';
import {
  addChecksum,
  checkSameScan,
  damagedCheckpoint,
  parseCheckpoint,
  type ScanCheckpoint,
  type SplitRest,
} from './checkpoint.js';
import { Cursor } from './cursor.js';
import { type Page, Pager } from './pages.js';
import type { Plan } from './plan.js';
import { hashCoverage, hashSelection } from './scope.js';

export interface Worker {
  /** Gets the pages of one split in order, and those of different splits at once. */
  take(page: Page, request: RequestOptions, cursor: Cursor): Promise<void>;
  /** Called whenever the checkpoint has moved on. */
  advanced?(): unknown;
}

/** The one check that a checkpoint without a checksum allows: a damaged key most likely lies outside its split. */
async function checkPositions({ db, raw }: OpenFamily, { partitioner, splits }: ScanCheckpoint): Promise<void> {
  for (const { startToken, endToken, afterKey } of splits) {
    const width = shareOfRing(partitioner, startToken, endToken);
    if (afterKey === undefined || !width) continue;
    const token = await db.cluster.tokenOf(raw, Buffer.from(afterKey, 'hex'));
    const offset = shareOfRing(partitioner, startToken, token) ?? 0;
    if (offset > width) throw damagedCheckpoint('a key in it lies outside its split');
  }
}

/** Where the next page of a split begins, for a message. */
function describePosition({ name, types }: FamilyDefinition, { startToken, afterKey, afterName }: SplitRest): string {
  if (afterKey === undefined) return `${quote(name)} after token ${startToken}`;
  const column = afterName === undefined ? '' : `column ${showName(types.name, Buffer.from(afterName, 'hex'))} of `;
  return `${quote(name)} after ${column}row ${showName(types.key, Buffer.from(afterKey, 'hex'))}`;
}

export class Traversal {
  readonly #family: OpenFamily;
  readonly #plan: Plan;
  readonly #pager: Pager;
  readonly #partitioner: string;
  readonly #scope: ScanCheckpoint['scope'];
  readonly #open: Set<Cursor>;
  readonly #totalWeight: number;
  #doneWeight: number;
  #finished: number;
  #rows = 0;
  #columns = 0;

  private constructor(family: OpenFamily, view: FamilyDefinition, plan: Plan, start: ScanCheckpoint) {
    const { partitioner, splits, finished } = start;
    const weigh = ({ startToken, endToken }: SplitRest) => shareOfRing(partitioner, startToken, endToken) || 1;
    const cursors = splits.map((split) => new Cursor(split, weigh(split)));
    const weight = cursors.reduce((sum, cursor) => sum + cursor.weight, 0);
    this.#family = family;
    this.#plan = plan;
    this.#pager = new Pager(family.db, view, plan);
    this.#partitioner = partitioner;
    this.#scope = start.scope;
    this.#open = new Set(cursors);
    this.#finished = finished;
    this.#doneWeight = (finished * weight) / Math.max(cursors.length, 1);
    this.#totalWeight = this.#doneWeight + weight;
  }

  /** `view` is the definition that rows are read with. */
  static async of(family: OpenFamily, view: FamilyDefinition, plan: Plan): Promise<Traversal> {
    const { db, name, raw } = family;
    const call = callOptionsOf(plan.request);
    const { name: cluster, partitioner } = await db.cluster.describe(call);
    const scope = {
      cluster,
      keyspace: db.keyspaceName ?? '',
      selection: hashSelection(view, plan),
      ...(plan.splits && { ranges: hashCoverage(plan.splits) }),
    };
    if (plan.resume !== undefined) {
      const stored = parseCheckpoint(plan.resume);
      checkSameScan(stored, name, partitioner, scope);
      if (stored.checksum === undefined) await checkPositions(family, stored);
      return new Traversal(family, view, plan, { ...stored, scope: stored.scope ?? scope });
    }
    const given = plan.splits ?? (await db.cluster.splits(raw, { ...call, rowsPerSplit: plan.rowsPerSplit }));
    const splits = given.map(({ startToken, endToken }) => ({ startToken, endToken }));
    return new Traversal(family, view, plan, { version: 1, family: name, partitioner, finished: 0, splits, scope });
  }

  get progress(): Progress {
    const fraction = this.#open.size === 0 ? 1 : Math.min(this.#doneWeight / this.#totalWeight, 1);
    return { family: this.#family.name, rows: this.#rows, columns: this.#columns, fraction };
  }

  checkpoint(): ScanCheckpoint {
    const splits = Array.from(this.#open, (cursor) => cursor.rest());
    const position = { family: this.#family.name, partitioner: this.#partitioner, finished: this.#finished, splits };
    return addChecksum({ version: 1, ...position, scope: this.#scope && { ...this.#scope } });
  }

  /** The first failure stops the other splits. Nothing is running any more when this settles. */
  async run(worker: Worker, signal = this.#plan.request.signal): Promise<void> {
    const stopper = new Stopper(signal);
    const request = { ...this.#plan.request, signal: stopper.signal };
    const failures: unknown[] = [];
    const runSplit = async (cursor: Cursor) => {
      if (failures.length > 0) return;
      await this.#runSplit(cursor, worker, request).catch((error: unknown) => {
        failures.push(error);
        stopper.stop();
      });
    };
    await pMap([...this.#open], runSplit, { concurrency: this.#plan.concurrency });
    stopper.stop();
    if (failures.length > 0) throw failures[0];
  }

  /** The cursor stands behind the last page that was handed out, which is where a failed read began. */
  async *#readSplit(cursor: Cursor, request: RequestOptions): AsyncGenerator<Page> {
    try {
      yield* this.#pager.ofSplit(cursor.split, request);
    } catch (error) {
      throw addLocation(error, `Reading ${describePosition(this.#family.live, cursor.rest())}`);
    }
  }

  async #runSplit(cursor: Cursor, worker: Worker, request: RequestOptions): Promise<void> {
    for await (const page of this.#readSplit(cursor, request)) {
      await worker.take(page, request, cursor);
      cursor.pass(page);
      this.#count(page);
      if (this.#plan.onProgress) this.#reach(cursor, await this.#weightUpTo(cursor, page));
      await worker.advanced?.();
    }
    this.#open.delete(cursor);
    this.#finished++;
    this.#reach(cursor, cursor.weight);
    await worker.advanced?.();
  }

  #count({ rows, continues }: Page): void {
    this.#rows += rows.length - (continues ? 1 : 0);
    const hasSuperColumns = isSuper(this.#family.live);
    for (const row of rows) {
      if (hasSuperColumns) for (const { value } of row) this.#columns += (value as Row).size;
      else this.#columns += row.size;
    }
  }

  /** Tokens tell better how much is done than the server's estimate of rows, which misses all that is not flushed. */
  async #weightUpTo(cursor: Cursor, { rows }: Page): Promise<number> {
    const { db, raw } = this.#family;
    const { startToken } = cursor.split;
    if (shareOfRing(this.#partitioner, startToken, startToken) === undefined) return 0;
    return shareOfRing(this.#partitioner, startToken, await db.cluster.tokenOf(raw, rows.at(-1)?.rawKey)) ?? 0;
  }

  #reach(cursor: Cursor, done: number): void {
    this.#doneWeight += done - cursor.done;
    cursor.done = done;
    this.#plan.onProgress?.(this.progress);
  }
}
