import type { Call } from '../../../model/call.js';
import type { Cell, Entry } from '../../../model/cell.js';
import { MAX_INT32 } from '../../../model/options.js';
import type { Partitioner } from '../../../model/tokens/index.js';
import { HOLDS } from '../../operators.js';
import type { Filter, KeyedEntries, Read, RowPage, RowRange } from '../../requests.js';
import type { Executor } from '../executor.js';
import { type StoredFamily, storedAs } from '../family.js';
import type { CellRows } from '../forms/form.js';
import { RowSource, readRows } from '../forms/row-source.js';
import type { Value } from '../protocol/frames.js';
import { PageSize } from '../page-size.js';
import type { Page } from '../protocol/results.js';
import { fetchPage } from '../queries.js';
import type { View } from '../statement.js';
import { readKey } from '../tables/keys.js';
import { idsOf } from '../tables/table.js';
import { Stretch } from './stretch.js';

/** CQL limits a scan in cells and the caller in rows, so the cells per row are guessed, and then learnt. */
const FIRST_GUESS = 8;
const MAX_CELLS_PER_SCAN = 20_000;
const cellsPerRow = new WeakMap<StoredFamily, number>();

interface Scanned {
  readonly key: Buffer;
  entries: Entry[];
  /** CQL rows, with or without a cell. */
  width: number;
}

/** One page of a range of rows. */
export class RangeScan {
  readonly #executor: Executor;
  readonly #family: StoredFamily;
  readonly #stretch: Stretch;
  readonly #read: Read;
  readonly #range: RowRange;
  readonly #call: Call;

  constructor(executor: Executor, partitioner: Partitioner, read: Read, range: RowRange, call: Call) {
    this.#executor = executor;
    this.#family = storedAs(read.family);
    this.#stretch = new Stretch(this.#family.table, partitioner, range);
    this.#read = read;
    this.#range = range;
    this.#call = call;
  }

  async page(): Promise<RowPage> {
    const { selection } = this.#read;
    const { cellRows } = this.#family.form;
    // A scan cannot reverse, and with bounds it could search a whole range for one row.
    const isPlain = !selection.names && !selection.reversed && !selection.low && !selection.high;
    const isScannable = isPlain && cellRows && this.#range.filters.length === 0;
    return (isScannable && (await this.#scanCells(cellRows, selection.count))) || this.#scanKeys();
  }

  /** One query for keys and cells together. Resolves `undefined` if it did not get to the end of even one row. */
  async #scanCells({ projection, readCell }: CellRows, count: number): Promise<RowPage | undefined> {
    const { table } = this.#family;
    const guess = Math.min(count, cellsPerRow.get(this.#family) ?? FIRST_GUESS);
    const wanted = (this.#range.count + this.#stretch.overlap) * guess + 1;
    const select = `SELECT ${idsOf(table.key)},${projection}`;
    const { page, size: limit } = await new PageSize(MAX_CELLS_PER_SCAN).fetch(wanted, (size) =>
      this.#query(select, [], 'PER PARTITION LIMIT ? LIMIT ?', [count, size], table.view),
    );
    const scanned = this.#group(page, readCell);
    cellsPerRow.set(this.#family, Math.ceil(page.rowCount / scanned.length) || guess);

    const isCut = page.rowCount === limit;
    const whole = this.#stretch.trim(isCut ? scanned.slice(0, -1) : scanned, ({ key }) => key);
    if (isCut && whole.length === 0) return undefined;
    const rows = whole.slice(0, this.#range.count);
    // CQL rows without a cell have used up some of these rows' limit.
    const short = rows.filter(({ width, entries }) => width === count && entries.length < count);
    await this.#executor.fanOut.map(
      short,
      async (row) => (row.entries = await this.#entriesOf(this.#sourceOf(row.key))),
    );
    return pageOf(rows, isCut || rows.length < whole.length);
  }

  #group(page: Page, readCell: CellRows['readCell']): Scanned[] {
    const scanned: Scanned[] = [];
    for (let left = page.rowCount, row: Scanned | undefined; left > 0; left--) {
      const key = readKey(this.#family.table, page);
      const cell = readCell(page);
      if (!row?.key.equals(key)) scanned.push((row = { key, entries: [], width: 0 }));
      if (cell !== undefined) row.entries.push(cell);
      row.width++;
    }
    return scanned;
  }

  /** One query for the keys, and then each row by itself. */
  async #scanKeys(): Promise<RowPage> {
    const { count } = this.#range;
    for (let limit = Math.min(count + this.#stretch.overlap, MAX_INT32); ; limit *= 2) {
      const found = await this.#keys(limit);
      const keys = this.#stretch.trim(found, (key) => key);
      const isCut = found.length === limit;
      // Only keys that share a token with one of the ends are trimmed.
      if (isCut && keys.length === 0) continue;
      const rows = await this.#executor.fanOut.map(keys.slice(0, count), async (key) => {
        const source = this.#sourceOf(key);
        return { key, entries: (await this.#passesFilters(source)) ? await this.#entriesOf(source) : [] };
      });
      return pageOf(rows, isCut || rows.length < keys.length);
    }
  }

  async #keys(limit: number): Promise<Buffer[]> {
    const { table } = this.#family;
    // An index holds no empty value.
    const indexed = this.#range.filters.flatMap(({ name, operator, value }) => {
      const id = table.own.find((own) => own.indexed && own.name.equals(name))?.column.id;
      return id && operator === '=' && value.length > 0 ? { term: `${id}=?`, value } : [];
    });
    const select = `SELECT DISTINCT ${idsOf(table.key)}`;
    const tail = indexed.length > 0 ? 'LIMIT ? ALLOW FILTERING' : 'LIMIT ?';
    const page = await this.#query(select, indexed.slice(0, 1), tail, [limit], 'expanded');
    return readRows(page, () => readKey(table, page));
  }

  /** Filters are tried here, since CQL can filter on one undeclared column at most. */
  async #passesFilters(source: RowSource): Promise<boolean> {
    const { table, form } = this.#family;
    const { comparator, declared, validator } = table.layout;
    const { filters } = this.#range;
    if (filters.length === 0) return true;
    const isSame = (a: Buffer, b: Buffer) => comparator.compare(a, b) === 0;
    const sorted = filters.map(({ name }) => name).sort((a, b) => comparator.compare(a, b));
    const names = sorted.filter((name, index) => index === 0 || !isSame(name, sorted[index - 1]!));
    const cells = (await form.read(source, undefined, { names })) as Cell[];
    return filters.every(({ name, operator, value }: Filter) => {
      const cell = cells.find((each) => isSame(each.name, name));
      const type = declared.find((column) => isSame(column.name, name))?.type ?? validator;
      return cell !== undefined && HOLDS[operator](type.compare(cell.value, value));
    });
  }

  #sourceOf(key: Buffer): RowSource {
    return new RowSource(this.#executor, this.#family.table, key, this.#call);
  }

  #entriesOf(source: RowSource): Promise<Entry[]> {
    return this.#family.form.read(source, this.#read.superName, this.#read.selection);
  }

  #query(
    select: string,
    conditions: readonly { term: string; value: Buffer }[],
    tail: string,
    tailValues: readonly Value[],
    view: View,
  ): Promise<Page> {
    const { id, keyspace } = this.#family.table;
    const terms = [...conditions.map(({ term }) => term), ...this.#stretch.terms];
    const text = `${select} FROM ${id}${terms.length > 0 ? ` WHERE ${terms.join(' AND ')}` : ''} ${tail}`;
    const values = [...conditions.map(({ value }) => value), ...this.#stretch.values, ...tailValues];
    return fetchPage(this.#executor, { statement: { text, view }, values }, { kind: 'range', keyspace }, this.#call);
  }
}

function pageOf(rows: readonly KeyedEntries[], hasMore: boolean): RowPage {
  return {
    rows: rows.filter(({ entries }) => entries.length > 0),
    resumeAfter: hasMore ? rows.at(-1)?.key : undefined,
  };
}
