import { BufferCell, type Cell, type Entry, type SuperCell } from '../../../model/cell.js';
import type { AnyType } from '../../../types/type.js';
import { Reader } from '../../../wire/reader.js';
import type { NameRange, Selection } from '../../requests.js';
import type { Page } from '../protocol/results.js';
import type { Bound } from '../statement.js';
import type { KeyValues } from '../tables/keys.js';
import type { SuperMap, Table } from '../tables/table.js';
import { Clustering, NO_PREFIX } from './clustering.js';
import type { Form } from './form.js';
import { OwnColumns } from './own-columns.js';
import { Place, Slot } from './place.js';
import type { RowSource } from './row-source.js';
import { select } from './selections.js';

/** The map can be written by its empty name but selected only by `*`, so it is read whole and without timestamps. */
export class SuperMapForm implements Form {
  readonly #table: Table;
  readonly #storage: SuperMap;
  readonly #clustering: Clustering;
  readonly #element: Slot;
  readonly #own: OwnColumns;
  readonly #subOrder: AnyType;

  constructor(table: Table, storage: SuperMap) {
    const clustering = [storage.superName];
    this.#table = table;
    this.#storage = storage;
    // When 3.11 restarts it prepares its statements again without NO_COMPACT, and `*` would then mean other columns.
    this.#clustering = new Clustering(table, clustering, '*', { described: true, unprepared: table.isCompact });
    this.#element = new Slot(table, clustering, { name: '' }, '""[?]');
    this.#subOrder = table.layout.subComparator as AnyType;
    this.#own = new OwnColumns(table, this.#subOrder, clustering);
  }

  async read(row: RowSource, superName: Buffer | undefined, selection: Selection): Promise<Entry[]> {
    const read = (some: Selection) => this.#clustering.read(row, NO_PREFIX, some, (page) => this.#readSuper(page));
    if (superName !== undefined) {
      const [whole] = await read({ names: [superName] });
      return select(whole?.columns ?? [], selection, this.#subOrder);
    }
    // 3.11 refuses IN where a collection is selected.
    return selection.names
      ? (await row.fanOut.map(selection.names, (name) => read({ names: [name] }))).flat()
      : read(selection);
  }

  place(key: KeyValues, superName: Buffer, name: Buffer): Place {
    const own = this.#own.find(name);
    const row = [...key, superName];
    return own ? new Place(this.#own.slotOf(own), row) : new Place(this.#element, row, name);
  }

  strayPlace(key: KeyValues, superName: Buffer, name: Buffer): Place | undefined {
    return this.#own.find(name) && new Place(this.#element, [...key, superName], name);
  }

  deleteRange(key: KeyValues, { low, high }: NameRange, timestamp: bigint): Bound[] {
    return [this.#clustering.remove(key, { prefix: NO_PREFIX, low, high }, timestamp)];
  }

  #readSuper(page: Page): SuperCell | undefined {
    const record = page.record();
    const declared = this.#table.own.flatMap(({ name, column }) => {
      const value = record.get(column.name);
      return value ? new BufferCell(name, value) : [];
    });
    const columns = this.#own.merge(declared, cellsOf(record.get('')));
    return columns.length > 0 ? { name: record.get(this.#storage.superName.name) as Buffer, columns } : undefined;
  }
}

function cellsOf(map: Buffer | null | undefined): Cell[] {
  if (!map) return [];
  const reader = new Reader(map);
  const cells: Cell[] = [];
  for (let left = reader.readI32(); left > 0; left--)
    cells.push(new BufferCell(reader.readBinary(), reader.readBinary()));
  return cells;
}
