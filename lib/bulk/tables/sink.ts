import pLimit from 'p-limit';
import { quote } from '../../errors/wording.js';
import { UnavailableError, UnsupportedError } from '../../index.js';
import { addLocation, isContentRefused } from '../common/failures.js';
import type { RequestOptions } from '../common/options.js';
import { explainUnknown } from '../transfer/counters.js';
import type { SinkSettings } from '../transfer/sink.js';
import { cutByStatement, cutInOrder, formatBatch } from './batches.js';
import type { OpenTable } from './catalogue.js';
import { TableReader } from './reader.js';
import { createRowPlan, needsTarget, RowPlanner } from './row-plan.js';
import { countTableCells, describeRow, findCell, listAdditions, type TableRow } from './rows.js';
import type { TableLayout } from './schema.js';
import type { Write } from './writes.js';

export interface TableSinkSettings extends SinkSettings {
  readonly concurrency: number;
  /** Whether the rows are newer than all that the target holds. */
  readonly overwrites?: boolean | undefined;
}

/** A table's requests are small, so each unit of `concurrency` stands for this many at once. */
const REQUESTS_PER_WORKER = 8;
/** The second round undoes an addition of a killed run that landed after the first had looked. */
const COUNTER_ROUNDS = 2;

/** Runs some requests for each item, within a limit that callers share. Nothing is running any more when it settles. */
export function createRequestRunner(concurrency: number) {
  const limit = pLimit(concurrency * REQUESTS_PER_WORKER);
  return async <Item>(items: readonly Item[], work: (item: Item) => Promise<unknown>): Promise<void> => {
    const failures: unknown[] = [];
    const attempt = async (item: Item) => {
      if (failures.length === 0) await work(item).catch((error: unknown) => failures.push(error));
    };
    await Promise.all(items.map((item) => limit(attempt, item)));
    if (failures.length > 0) throw failures[0];
  };
}

/** Writes a table's rows with their timestamps and moments of expiry. Writing one again later changes nothing. */
export class TableSink {
  /** How many columns have been written. */
  columns = 0;
  readonly #table: OpenTable;
  readonly #settings: TableSinkSettings;
  readonly #planner: RowPlanner;
  readonly #reader: TableReader;
  readonly #runAll: ReturnType<typeof createRequestRunner>;
  readonly #counts = { expired: 0, kept: 0, lowered: 0 };

  constructor(source: TableLayout, target: OpenTable, settings: TableSinkSettings) {
    const { layout } = target;
    this.#table = target;
    this.#settings = settings;
    this.#planner = new RowPlanner(source, layout, settings.overwrites ?? false);
    const columns = layout.values.filter(({ hasElements }) => hasElements || layout.hasCounters);
    this.#reader = new TableReader(target, { columns });
    this.#runAll = createRequestRunner(settings.concurrency);
  }

  get warnings(): string[] {
    const { expired, kept, lowered } = this.#counts;
    const describe = (count: number, what: string) =>
      count > 0 ? [`${quote(this.#table.name)}: ${what}: ${count}`] : [];
    return [
      ...describe(expired, 'columns that had expired by their turn, and were left out'),
      ...describe(lowered, "counters that held more in the target, and were lowered to the source's value"),
      ...describe(kept, 'collections that differ in the target and may be newer there, and were left as they are'),
    ];
  }

  /** Resolves how many columns it wrote. No two of the rows may have the same key. */
  async write(rows: readonly TableRow[], request: RequestOptions): Promise<number> {
    const { limits } = this.#settings;
    let written = 0;
    for (let at = 0; at < rows.length; at += limits.rows) {
      const some = rows.slice(at, at + limits.rows);
      await limits.throttle(some.length, request.signal);
      written += await (this.#table.layout.hasCounters
        ? this.#setCounters(some, request)
        : this.#writeRows(some, request));
    }
    this.columns += written;
    return written;
  }

  /** Sends other changes than whole rows, within the same limits. */
  sendEach(writes: readonly Write[], request: RequestOptions): Promise<void> {
    return this.#runAll(writes, async (write) => {
      await this.#settings.limits.throttle(1, request.signal);
      await this.#send([write], request);
    });
  }

  async #writeRows(rows: readonly TableRow[], request: RequestOptions): Promise<number> {
    const held = new Map<TableRow, TableRow | undefined>();
    const unsure = rows.filter(({ cells }) => cells.some(needsTarget));
    await this.#runAll(unsure, async (row) => held.set(row, await this.#readHeld(row, request)));
    const plan = createRowPlan();
    for (const row of rows) this.#planner.add(plan, row, held.get(row));
    const { bytes } = this.#settings.limits;
    const sequences = [
      ...cutByStatement(this.#table, plan.writes, bytes).map((batch) => [batch]),
      ...plan.sequences.map((writes) => cutInOrder(this.#table, writes, bytes)),
    ];
    await this.#runAll(sequences, async (batches) => {
      for (const batch of batches) await this.#send(batch, request);
    });
    this.#counts.expired += plan.expired;
    this.#counts.kept += plan.kept;
    return plan.columns;
  }

  async #setCounters(rows: readonly TableRow[], request: RequestOptions): Promise<number> {
    await this.#runAll(rows, (row) => this.#setRow(row, request));
    return countTableCells(rows);
  }

  /** Adds to a row's counters what they lack, and checks that they took it. Adding 0 creates a counter. */
  async #setRow(row: TableRow, request: RequestOptions): Promise<void> {
    for (let round = 0; ; round++) {
      const held = await this.#readHeld(row, request);
      const amounts = listAdditions(row, held);
      if (round === 0)
        this.#counts.lowered += amounts.filter(([{ name }, amount]) => amount < 0n && findCell(held, name)).length;
      if (amounts.length === 0) return;
      if (round === COUNTER_ROUNDS) {
        const error = new UnsupportedError(
          'It does not keep the value that it is given. Either something else is changing it, or it was deleted, and a ' +
            'deleted counter cannot be used again. Stop the other writer, or truncate the table',
        );
        throw addLocation(error, `Setting a counter in ${this.#describe(row.key)}`);
      }
      await this.#send([this.#planner.builder.increment(row.key, amounts)], request).catch(explainUnknown);
    }
  }

  async #readHeld({ key }: TableRow, request: RequestOptions): Promise<TableRow | undefined> {
    const consistency = this.#settings.counterLevel;
    try {
      return await this.#reader.readRow(key, { ...request, consistency });
    } catch (error) {
      if (error instanceof UnavailableError) {
        error.message +=
          `. Counters and collections are read at ${consistency} before they are set, since a replica that is not asked ` +
          'may hold an addition that would then count twice; `counterConsistency` (--counter-consistency) lowers that';
      }
      throw addLocation(error, `Looking up ${this.#describe(key)}`);
    }
  }

  /** The server does not say which statement of a batch it refused, so they are then sent one by one. */
  async #send(batch: readonly Write[], request: RequestOptions): Promise<void> {
    const { text, values } = formatBatch(batch);
    const idempotent = batch.every(({ isRepeatable }) => isRepeatable);
    try {
      await this.#table.db.cql(text, values, { ...request, idempotent });
    } catch (error) {
      if (batch.length === 1 || !isContentRefused(error) || (error.outcome === 'unknown' && !idempotent)) {
        const others = batch.length > 1 ? 'a batch that begins with ' : '';
        throw addLocation(error, `Writing ${others}${this.#describe((batch[0] as Write).key)}`);
      }
      for (const write of batch) await this.#send([write], request);
    }
  }

  #describe(key: readonly Buffer[]): string {
    return `${describeRow(this.#table.layout, key)} of ${quote(this.#table.name)}`;
  }
}
