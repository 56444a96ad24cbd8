// Compares one table of an export with a keyspace's. The export's rows are looked up as they stream by, and a scan of the
// table then finds those that the export lacks.

import type { ExportComparisonRules } from '../restore/export-comparison.js';
import type { OpenTable } from './catalogue.js';
import { compareRows } from './differences.js';
import { RowFinder } from './finder.js';
import { countTableCells, getKeyId, type TableRow, warnOfHiddenTimes } from './rows.js';
import { TableLayout } from './schema.js';
import { traverseTable } from './source.js';

export class TableExportComparison {
  /** How much has been read of the source. */
  readonly read = { rows: 0, columns: 0 };
  differences = 0;
  readonly #layout: TableLayout;
  readonly #table: OpenTable;
  readonly #rules: ExportComparisonRules;
  readonly #finder: RowFinder;

  /** `name` is the table's in the source. */
  constructor(name: string, table: OpenTable, rules: ExportComparisonRules) {
    this.#layout = new TableLayout({ ...table.layout.schema, name });
    this.#table = table;
    this.#rules = rules;
    this.#finder = new RowFinder(table, rules.plan.concurrency);
  }

  /** Finds all differences in these rows of the export. */
  async lookUp(rows: readonly TableRow[]): Promise<void> {
    const { plan, exported, warnings } = this.#rules;
    const found = await this.#finder.find(rows, plan.request);
    warnOfHiddenTimes(this.#layout, [...rows, ...found.values()], warnings);
    for (const row of rows) {
      exported.add(this.#identify(row));
      await this.#judge(row.key, row, found.get(row));
    }
    this.read.rows += rows.length;
    this.read.columns += countTableCells(rows);
    plan.onProgress?.({ family: this.#layout.name, ...this.read, fraction: undefined });
  }

  /** Finds the rows that only the keyspace has. All of the export must have been looked up. */
  async scan(): Promise<void> {
    const { plan, exported, isExportSource } = this.#rules;
    const traversal = await traverseTable(this.#table, plan);
    await traversal.run({
      onPage: async ({ rows }) => {
        for (const row of rows) if (!exported.has(this.#identify(row))) await this.#judge(row.key, undefined, row);
      },
    });
    const { rows, columns } = traversal.progress;
    if (!isExportSource) Object.assign(this.read, { rows, columns });
  }

  #identify({ key }: TableRow): string {
    return `${this.#layout.name} ${getKeyId(key)}`;
  }

  async #judge(
    key: readonly Buffer[],
    inExport: TableRow | undefined,
    inKeyspace: TableRow | undefined,
  ): Promise<void> {
    const { isExportSource, tolerance, report } = this.#rules;
    const [source, target] = isExportSource ? [inExport, inKeyspace] : [inKeyspace, inExport];
    for (const difference of compareRows(this.#layout, { key, source, target }, tolerance)) {
      this.differences++;
      await report(difference);
    }
  }
}
