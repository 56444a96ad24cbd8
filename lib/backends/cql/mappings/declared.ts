import type { Cell } from '../../../model/cell.js';
import { isInRange } from '../../name-range.js';
import type { NameRange, Selection } from '../../requests.js';
import type { Bound } from '../statement.js';
import type { KeyValues } from '../tables/keys.js';
import { writeKeyClause, type DedicatedColumn, type Table } from '../tables/table.js';
import { readValue, writeValueSelectors } from './cells.js';
import type { TableMapping } from './table-mapping.js';
import { DedicatedColumns } from './dedicated-columns.js';
import { CellAddress } from './cell-address.js';
import type { PartitionReader } from './partition-reader.js';
import { isSelected, applySelection } from '../../selections.js';

/** Declared columns, which lie in static columns, merged with another form for the undeclared ones. */
export class DeclaredMapping implements TableMapping {
  readonly checkNothingHidden: TableMapping['checkNothingHidden'];
  readonly #table: Table;
  readonly #declared: DedicatedColumns;
  readonly #undeclared: TableMapping;
  readonly #nameable: readonly DedicatedColumn[];
  readonly #readAll: string;

  constructor(table: Table, undeclared: TableMapping) {
    this.#table = table;
    this.#declared = new DedicatedColumns(table, table.layout.comparator, []);
    this.#undeclared = undeclared;
    this.checkNothingHidden = undeclared.checkNothingHidden?.bind(undeclared);
    this.#nameable = table.dedicated.filter(({ column }) => column.id !== undefined);
    this.#readAll = this.#writeQuery(this.#nameable);
  }

  /** It takes two queries, since a slice without rows comes without its static columns. */
  async read(row: PartitionReader, _superName: undefined, selection: Selection): Promise<Cell[]> {
    const { comparator } = this.#table.layout;
    const wanted = this.#table.dedicated.filter(({ name }) => isSelected(name, selection, comparator));
    for (const own of wanted) this.#declared.getId(own);
    const rest = this.#omitDeclared(selection);
    const [undeclared, declared] = await Promise.all([
      (rest ? this.#undeclared.read(row, undefined, rest) : []) as Promise<Cell[]> | Cell[],
      wanted.length > 0 ? this.#readDeclared(row, wanted) : [],
    ]);
    return declared.length === 0
      ? undeclared
      : applySelection(this.#declared.merge(declared, undeclared), selection, comparator);
  }

  locate(key: KeyValues, _superName: undefined, name: Buffer): CellAddress {
    const own = this.#declared.find(name);
    return own
      ? new CellAddress(this.#declared.getStatements(own), key)
      : this.#undeclared.locate(key, undefined, name);
  }

  locateStray(key: KeyValues, _superName: undefined, name: Buffer): CellAddress | undefined {
    return this.#table.hasStrays && this.#declared.find(name)
      ? this.#undeclared.locate(key, undefined, name)
      : undefined;
  }

  deleteRange(key: KeyValues, range: NameRange, timestamp: bigint): Bound[] {
    const covered = this.#table.dedicated.filter(({ name }) => isInRange(name, range, this.#table.layout.comparator));
    return [
      ...this.#undeclared.deleteRange(key, range, timestamp),
      ...covered.map((own) => new CellAddress(this.#declared.getStatements(own), key).remove(timestamp)),
    ];
  }

  /** What is left to ask of the undeclared cells. */
  #omitDeclared(selection: Selection): Selection | undefined {
    if (selection.names === undefined || this.#table.hasStrays) return selection;
    const names = selection.names.filter((name) => this.#declared.find(name) === undefined);
    return names.length > 0 ? { names } : undefined;
  }

  /** One column or all of them: a statement for every subset would flood the server's cache. */
  async #readDeclared(row: PartitionReader, wanted: readonly DedicatedColumn[]): Promise<Cell[]> {
    const { view, layout } = this.#table;
    const [columns, text] = wanted.length === 1 ? [wanted, this.#writeQuery(wanted)] : [this.#nameable, this.#readAll];
    const page = await row.page({ statement: { text, view }, values: row.key });
    return page.rowCount === 0 ? [] : columns.flatMap(({ name }) => readValue(page, name, layout.counter) ?? []);
  }

  #writeQuery(columns: readonly DedicatedColumn[]): string {
    const table = this.#table;
    const projection = columns.map((own) => writeValueSelectors(table, this.#declared.getId(own))).join(',');
    return `SELECT ${projection} FROM ${table.id} WHERE ${writeKeyClause(table)} LIMIT 1`;
  }
}
