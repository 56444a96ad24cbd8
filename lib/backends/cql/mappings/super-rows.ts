import type { Cell, Entry, SuperCell } from '../../../model/cell.js';
import type { AnyType } from '../../../types/type.js';
import type { NameRange, Selection } from '../../requests.js';
import type { Page } from '../protocol/results.js';
import type { Bound } from '../statement.js';
import type { KeyValues } from '../tables/keys.js';
import type { SuperRows, Table } from '../tables/table.js';
import { readNamedValue, writeValueSelectors } from './cells.js';
import { ClusteringQueries, NO_PREFIX } from './clustering-queries.js';
import type { TableMapping } from './table-mapping.js';
import { CellAddress, CellStatements } from './cell-address.js';
import type { PartitionReader } from './partition-reader.js';
import { applySelection, sortByName } from '../../selections.js';

/**
 * A LIMIT would count sub-columns, so a slice of super columns is paged. This guess at their size sets the first page.
 */
const SUB_COLUMNS_GUESSED = 8;
const MAX_PAGE_SIZE = 5_000;

interface PartialSuperCell {
  readonly name: Buffer;
  readonly columns: Cell[];
}

/** A super family with one CQL row for each sub-column, clustered by the super column's name and then its own. */
export class SuperRowsMapping implements TableMapping {
  readonly #supers: ClusteringQueries;
  readonly #subs: ClusteringQueries | undefined;
  readonly #statements: CellStatements;
  readonly #subOrder: AnyType;
  readonly #readCell: (page: Page) => Cell | undefined;

  constructor(table: Table, { superName, name, value, isImitated }: SuperRows) {
    const cell = `${name.id},${writeValueSelectors(table, value.id)}`;
    this.#supers = new ClusteringQueries(table, [superName, name], `${superName.id},${cell}`, { unlimited: true });
    this.#subs = isImitated ? undefined : new ClusteringQueries(table, [superName, name], cell);
    this.#statements = new CellStatements(table, [superName, name], value, value.id, isImitated ? 'row' : 'cell');
    this.#subOrder = table.layout.subComparator as AnyType;
    this.#readCell = (page) => readNamedValue(page, table.layout.counter);
  }

  async read(reader: PartitionReader, superName: Buffer | undefined, selection: Selection): Promise<Entry[]> {
    if (superName === undefined) return this.#readSupers(reader, selection);
    if (this.#subs) return this.#subs.read(reader, [superName], selection, this.#readCell);
    const [whole] = await this.#readSupers(reader, { names: [superName] });
    return applySelection(whole?.columns ?? [], selection, this.#subOrder);
  }

  locate(key: KeyValues, superName: Buffer, name: Buffer): CellAddress {
    return new CellAddress(this.#statements, [...key, superName, name]);
  }

  deleteRange(key: KeyValues, { low, high }: NameRange, timestamp: bigint): Bound[] {
    return [this.#supers.remove(key, { prefix: NO_PREFIX, low, high }, timestamp)];
  }

  #readSupers(reader: PartitionReader, selection: Selection): Promise<SuperCell[]> {
    if (selection.names === undefined) {
      const query = this.#supers.selectSlice(reader.key, { ...selection, prefix: NO_PREFIX }, selection.reversed);
      return this.#readFirst(reader, query, selection.count);
    }
    const readNames = (names: readonly Buffer[]) =>
      this.#readFirst(reader, this.#supers.selectNames(reader.key, NO_PREFIX, names), names.length);
    return reader.readByNames(selection.names, readNames);
  }

  async #readFirst(reader: PartitionReader, query: Bound, count: number): Promise<SuperCell[]> {
    const supers: PartialSuperCell[] = [];
    for await (const page of reader.pages(query, { first: count * SUB_COLUMNS_GUESSED + 1, max: MAX_PAGE_SIZE })) {
      this.#appendSupers(page, supers);
      if (supers.length > count) break;
    }
    return supers.slice(0, count).map(({ name, columns }) => ({ name, columns: sortByName(columns, this.#subOrder) }));
  }

  #appendSupers(page: Page, supers: PartialSuperCell[]): void {
    for (let left = page.rowCount; left > 0; left--) {
      const name = page.field() as Buffer;
      const cell = this.#readCell(page);
      const last = supers.at(-1);
      if (cell === undefined) continue;
      if (last && this.#statements.table.layout.comparator.compare(last.name, name) === 0) last.columns.push(cell);
      else supers.push({ name, columns: [cell] });
    }
  }
}
