import type { Progress } from '../bulk/index.js';
import { formatAmount, formatCount, formatDuration } from './units.js';

/** Adds up the progress of one run of a job, for the line that ends it. */
export class JobSummary {
  readonly #families = new Map<string, Pick<Progress, 'rows' | 'columns'>>();

  /** Keeps the highest counts of each family, since `verify` counts one side and then begins anew with the other. */
  add({ family, rows, columns }: Progress): void {
    const before = this.#families.get(family) ?? { rows, columns };
    this.#families.set(family, { rows: Math.max(before.rows, rows), columns: Math.max(before.columns, columns) });
  }

  format(seconds: number): string {
    const sum = (name: 'rows' | 'columns') => [...this.#families.values()].reduce((all, each) => all + each[name], 0);
    const columns = sum('columns');
    const time = seconds < 10 ? `${seconds.toFixed(2)}s` : formatDuration(seconds);
    const rate = columns > 0 ? ` (${formatCount(columns / seconds)} columns/s)` : '';
    return `${formatAmount(sum('rows'), 'row')} and ${formatAmount(columns, 'column')} in ${time}${rate}`;
  }
}
