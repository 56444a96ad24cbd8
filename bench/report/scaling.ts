import type { StartUp } from '../scaling/import.js';
import { type Heap, type Linearity, SIZES, STRETCHES, TOTAL } from '../scaling/index.js';
import { figure, ratio, table, verdict } from './markdown.js';

/** What still counts as flat. Work that grew with the square of the size would give 100. */
const MOST_GROWTH = 2;
const MOST_MEGABYTES = 100;
const MOST_IMPORT_MILLISECONDS = 50;

export function linearityTable({ batch, read }: Linearity): string {
  const row = (title: string, costs: number[]) => {
    const growth = costs.at(-1)! / costs[0]!;
    const target = `${MOST_GROWTH}, ${verdict(growth <= MOST_GROWTH)}`;
    return [title, ...costs.map((cost) => figure(cost * 1000)), ratio(growth, Math.ceil), target];
  };
  const header = ['CPU per column, ns', ...SIZES.map((size) => `${figure(size)} columns`), 'Last ÷ first', 'At most'];
  return table(header, [row('One batch', batch), row('One read', read)]);
}

export function heapTable({ row, scan }: Heap): string {
  const line = (title: string, peaks: number[]) => {
    const megabytes = peaks.map((peak) => peak / 1e6);
    return [title, ...megabytes.map(figure), `${MOST_MEGABYTES}, ${verdict(Math.max(...megabytes) < MOST_MEGABYTES)}`];
  };
  const stretches = Array.from({ length: STRETCHES }, (_, index) => `To ${figure((TOTAL * (index + 1)) / STRETCHES)}`);
  return table(['Peak, MB', ...stretches, 'Under'], [line('Columns of one row', row), line('Rows of a scan', scan)]);
}

export function startUpTable({ teledamus, connected, driver }: StartUp): string {
  const target = `${MOST_IMPORT_MILLISECONDS}, ${verdict(teledamus < MOST_IMPORT_MILLISECONDS)}`;
  return table(
    ['In a new process', 'CPU, ms', 'Under'],
    [
      ['Import `teledamus`', figure(teledamus), target],
      ['Import it and connect over Thrift, which loads that back end', figure(connected), ''],
      ['Import `cassandra-driver`', figure(driver), ''],
    ],
  );
}
