// Writes the rows of one table of an export.

import { quote } from '../../errors/wording.js';
import type { Client } from '../../index.js';
import type { BulkSettings } from '../common/options.js';
import type { Warnings } from '../common/report.js';
import { type CheckRules, ImportCheck } from '../restore/import-check.js';
import { Restamper, type RestampSettings } from '../restore/restamp.js';
import type { SinkSettings } from '../transfer/sink.js';
import { restampRow, toPiece, toSubject } from './restore.js';
import type { TableRow, Times } from './rows.js';
import type { TableLayout } from './schema.js';
import { TableSink } from './sink.js';
import { createMissingTableError, openTargetTable } from './target.js';

export type NumberedRow = TableRow & { readonly line: number };

export interface TableImportRules {
  readonly settings: BulkSettings;
  readonly sink: SinkSettings;
  readonly check: CheckRules;
  readonly restamp: RestampSettings | undefined;
  readonly warnings: Warnings;
}

export class TableImporter {
  /** A dry run has none. */
  readonly sink: TableSink | undefined;
  readonly check: ImportCheck;
  readonly #db: Client;
  readonly #layout: TableLayout;
  readonly #rules: TableImportRules;
  readonly #restamper: Restamper | undefined;

  /** `name` is the table's in the target. */
  static async open(db: Client, layout: TableLayout, name: string, rules: TableImportRules): Promise<TableImporter> {
    const { settings, sink, check, restamp, warnings } = rules;
    const { request, concurrency } = settings;
    const target = await openTargetTable(
      db,
      layout,
      { name, create: sink.create && !check.isDryRun },
      request,
      warnings,
    );
    if (target === undefined && !(sink.create && check.isDryRun)) throw createMissingTableError(name);
    const subject = toSubject(layout, name, target, concurrency);
    const overwrites = restamp !== undefined;
    return new TableImporter(db, layout, rules, {
      sink: target && !check.isDryRun ? new TableSink(layout, target, { ...sink, concurrency, overwrites }) : undefined,
      check: new ImportCheck(subject, check),
      restamper:
        restamp && !layout.hasCounters ? new Restamper(subject, db.nextTimestamp(), restamp, warnings) : undefined,
    });
  }

  private constructor(
    db: Client,
    layout: TableLayout,
    rules: TableImportRules,
    parts: { sink: TableSink | undefined; check: ImportCheck; restamper: Restamper | undefined },
  ) {
    this.sink = parts.sink;
    this.check = parts.check;
    this.#db = db;
    this.#layout = layout;
    this.#rules = rules;
    this.#restamper = parts.restamper;
  }

  /** Resolves how many columns it wrote, or in a dry run would write. */
  async write(batch: readonly NumberedRow[]): Promise<number> {
    const restamper = this.#restamper;
    const rows = batch.map((row) => (restamper ? restampRow(row, restamper, row.line) : this.#fillTimestamps(row)));
    const toPieces = () => rows.map((row, at) => toPiece(row, restamper && batch[at]));
    if (this.sink === undefined)
      return (await this.check.preview(toPieces())) - rows.filter(({ cells }) => cells.length === 0).length;
    const written = await this.sink.write(rows, this.#rules.settings.request);
    if (this.#rules.check.readBack !== 'none') await this.check.readBack(toPieces());
    return written;
  }

  /** A timestamp that an edit has left out is the present time. */
  #fillTimestamps(row: TableRow): TableRow {
    if (this.#layout.hasCounters) return row;
    let now: bigint | undefined;
    const fill = <Some extends Times>(times: Some): Some =>
      times.timestamp === undefined ? { ...times, timestamp: (now ??= this.#db.nextTimestamp()) } : times;
    const cells = row.cells.map((cell) =>
      cell.column.hasElements ? { ...cell, elements: cell.elements?.map(fill) } : fill(cell),
    );
    if (now !== undefined)
      this.#rules.warnings.add(`${quote(this.#layout.name)}: some columns came without a timestamp, and got a new one`);
    return { key: row.key, cells };
  }
}
