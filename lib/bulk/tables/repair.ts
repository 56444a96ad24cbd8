// Makes a table's rows agree with the source's. Each deletion has the timestamp of what it deletes, so that any later
// write still wins.

import type { RequestOptions } from '../common/options.js';
import type { Difference } from '../transfer/differences.js';
import type { OpenTable } from './catalogue.js';
import type { RowPair } from './differences.js';
import { splitElements } from './elements.js';
import { EARLIEST } from './row-plan.js';
import { findCell, findNewest, hidesTimes, listAdditions, type TableCell, type TableRow } from './rows.js';
import type { TableLayout } from './schema.js';
import { TableSink, type TableSinkSettings } from './sink.js';
import { groupByTimes, type Stamp, type Write, WriteBuilder } from './writes.js';

/** A row that differs, and how. */
export interface Mismatch {
  readonly pair: RowPair;
  readonly differences: readonly Difference[];
}

export class TableRepairer {
  readonly sink: TableSink;
  readonly #layout: TableLayout;
  readonly #builder: WriteBuilder;

  constructor(source: TableLayout, target: OpenTable, settings: TableSinkSettings) {
    this.sink = new TableSink(source, target, settings);
    this.#layout = target.layout;
    this.#builder = new WriteBuilder(target.layout);
  }

  /** What can safely be done about a difference. A deleted counter could never be used again, so none is deleted. */
  chooseAction({ source, target }: RowPair, { kind, column }: Difference): Difference['action'] {
    if (kind === 'unproved') return undefined;
    if (this.#layout.hasCounters) return kind === 'extra' ? undefined : 'add';
    if (typeof column !== 'string') return source ? 'write' : 'delete';
    const [wanted, held] = [findCell(source, column), findCell(target, column)];
    if (held === undefined) return 'write';
    if (wanted === undefined) return hidesTimes(held) ? undefined : 'delete';
    const isNewer = held.timestamp !== undefined && wanted.timestamp !== undefined && held.timestamp > wanted.timestamp;
    return isNewer ? undefined : 'write';
  }

  async repair(mismatches: readonly Mismatch[], request: RequestOptions): Promise<void> {
    const rows: TableRow[] = [];
    const changes: Write[] = [];
    for (const { pair, differences } of mismatches) {
      const actions = differences.map((difference) => this.chooseAction(pair, difference));
      if (actions.every((action) => action === undefined)) continue;
      if (pair.source && actions.includes('write')) rows.push(pair.source);
      if (pair.source && actions.includes('add')) changes.push(this.#planAdditions(pair.source, pair.target));
      else if (pair.target && !this.#layout.hasCounters) changes.push(...this.#planDeletions(pair.source, pair.target));
    }
    await this.sink.write(rows, request);
    await this.sink.sendEach(changes, request);
  }

  /** It adds the difference that was seen, so that increments meanwhile still count. */
  #planAdditions(source: TableRow, target: TableRow | undefined): Write {
    return this.#builder.increment(source.key, listAdditions(source, target));
  }

  #planDeletions(source: TableRow | undefined, { key, cells }: TableRow): Write[] {
    // The key of the static columns is that of their whole partition.
    if (source === undefined && key.length === this.#layout.key.length)
      return [this.#builder.deleteRow(key, findNewest(cells) ?? EARLIEST)];
    return cells.flatMap((held) => {
      const [wanted, timestamp] = [findCell(source, held.column.name), findNewest([held])];
      if (timestamp === undefined) return [];
      return wanted ? this.#planRemovals(key, wanted, held) : [this.#builder.deleteColumn(key, held.column, timestamp)];
    });
  }

  /** Writing only adds to a set, a map or a user type whose times are known. Other collections it replaces. */
  #planRemovals(key: readonly Buffer[], wanted: TableCell, { column, value, elements }: TableCell): Write[] {
    if (wanted.elements === undefined || column.type.shape.kind === 'list') return [];
    const kept = new Set(splitElements(column, wanted.value).map(({ field, name }) => field ?? name?.toString('hex')));
    const extra = splitElements(column, value)
      .map((element, at) => ({ ...element, ...(elements?.[at] as Stamp) }))
      .filter(({ field, name }) => !kept.has(field ?? name?.toString('hex')));
    return groupByTimes(extra).map((group) => this.#builder.removeElements(key, column, group, group[0].timestamp));
  }
}
