import { BufferCell, type Cell, type Entry, type SuperCell } from '../../../model/cell.js';
import type { AnyType } from '../../../types/type.js';
import { Reader } from '../../../wire/reader.js';
import type { NameRange, Selection } from '../../requests.js';
import type { Page } from '../protocol/results.js';
import type { Bound } from '../statement.js';
import type { KeyValues } from '../tables/keys.js';
import type { SuperMap, Table } from '../tables/table.js';
import { ClusteringQueries, NO_PREFIX } from './clustering-queries.js';
import type { TableMapping } from './table-mapping.js';
import { DedicatedColumns } from './dedicated-columns.js';
import { CellAddress, CellStatements } from './cell-address.js';
import type { PartitionReader } from './partition-reader.js';
import { applySelection } from '../../selections.js';

/**
 * A super family that Thrift made, with each super column's sub-columns in a map whose name is empty. CQL can write to
 * that map, but select it only with `*`, so it is read whole and without timestamps.
 */
export class SuperMapMapping implements TableMapping {
  readonly #table: Table;
  readonly #storage: SuperMap;
  readonly #clustering: ClusteringQueries;
  readonly #element: CellStatements;
  readonly #declared: DedicatedColumns;
  readonly #subOrder: AnyType;

  constructor(table: Table, storage: SuperMap) {
    const clustering = [storage.superName];
    this.#table = table;
    this.#storage = storage;
    // When 3.11 restarts it prepares its statements again without NO_COMPACT, and `*` would then mean other columns.
    this.#clustering = new ClusteringQueries(table, clustering, '*', { described: true, unprepared: table.isCompact });
    this.#element = new CellStatements(table, clustering, { name: '' }, '""[?]');
    this.#subOrder = table.layout.subComparator as AnyType;
    this.#declared = new DedicatedColumns(table, this.#subOrder, clustering);
  }

  async read(row: PartitionReader, superName: Buffer | undefined, selection: Selection): Promise<Entry[]> {
    const read = (some: Selection) => this.#clustering.read(row, NO_PREFIX, some, (page) => this.#readSuper(page));
    if (superName !== undefined) {
      const [whole] = await read({ names: [superName] });
      return applySelection(whole?.columns ?? [], selection, this.#subOrder);
    }
    // 3.11 refuses IN where a collection is selected.
    return selection.names
      ? (await row.fanOut.map(selection.names, (name) => read({ names: [name] }))).flat()
      : read(selection);
  }

  locate(key: KeyValues, superName: Buffer, name: Buffer): CellAddress {
    const own = this.#declared.find(name);
    const row = [...key, superName];
    return own ? new CellAddress(this.#declared.getStatements(own), row) : new CellAddress(this.#element, row, name);
  }

  locateStray(key: KeyValues, superName: Buffer, name: Buffer): CellAddress | undefined {
    return this.#declared.find(name) && new CellAddress(this.#element, [...key, superName], name);
  }

  deleteRange(key: KeyValues, { low, high }: NameRange, timestamp: bigint): Bound[] {
    return [this.#clustering.remove(key, { prefix: NO_PREFIX, low, high }, timestamp)];
  }

  #readSuper(page: Page): SuperCell | undefined {
    const record = page.record();
    const declared = this.#table.dedicated.flatMap(({ name, column }) => {
      const value = record.get(column.name);
      return value ? new BufferCell(name, value) : [];
    });
    const columns = this.#declared.merge(declared, parseMapCells(record.get('')));
    return columns.length > 0 ? { name: record.get(this.#storage.superName.name) as Buffer, columns } : undefined;
  }
}

function parseMapCells(map: Buffer | null | undefined): Cell[] {
  if (!map) return [];
  const reader = new Reader(map);
  const cells: Cell[] = [];
  for (let left = reader.readI32(); left > 0; left--)
    cells.push(new BufferCell(reader.readBinary(), reader.readBinary()));
  return cells;
}
