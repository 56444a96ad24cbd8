import type { Cell } from '../../../model/cell.js';
import type { NameRange, Selection } from '../../requests.js';
import type { Bound, Statement } from '../statement.js';
import type { KeyValues } from '../tables/keys.js';
import type { NamedColumn, Table, WholeNames } from '../tables/table.js';
import { readNamedValue, writeValueSelectors } from './cells.js';
import { ClusteringQueries, NO_PREFIX } from './clustering-queries.js';
import type { CellRows, TableMapping } from './table-mapping.js';
import { CellAddress, CellStatements } from './cell-address.js';
import type { PartitionReader } from './partition-reader.js';

/**
 * A family with each name in one clustering column. That serves composite names too: the server compares them as Thrift
 * did, including the end-of-component byte.
 */
export class WholeNamesMapping implements TableMapping {
  readonly cellRows: CellRows;
  readonly writeCell: Statement | undefined;
  readonly #clustering: ClusteringQueries;
  readonly #statements: CellStatements;
  readonly #value: NamedColumn;

  constructor(table: Table, { name, value }: WholeNames) {
    const { counter } = table.layout;
    const projection = `${name.id},${writeValueSelectors(table, value.id)}`;
    this.cellRows = { projection, readCell: (page) => readNamedValue(page, counter) };
    this.#clustering = new ClusteringQueries(table, [name], projection);
    this.#statements = new CellStatements(table, [name], value, value.id);
    this.writeCell = table.key.length === 1 ? this.#statements.write : undefined;
    this.#value = value;
  }

  read(reader: PartitionReader, _superName: undefined, selection: Selection): Promise<Cell[]> {
    return this.#clustering.read(reader, NO_PREFIX, selection, this.cellRows.readCell);
  }

  async count(reader: PartitionReader, { low, high }: NameRange): Promise<number> {
    const page = await reader.page(this.#clustering.count(reader.key, { prefix: NO_PREFIX, low, high }, this.#value));
    return Number(page.field()?.readBigInt64BE());
  }

  locate(key: KeyValues, _superName: undefined, name: Buffer): CellAddress {
    return new CellAddress(this.#statements, key.length === 1 ? [key[0]!, name] : [...key, name]);
  }

  deleteRange(key: KeyValues, { low, high }: NameRange, timestamp: bigint): Bound[] {
    return [this.#clustering.remove(key, { prefix: NO_PREFIX, low, high }, timestamp)];
  }
}
