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

/** A family whose declared columns lie in static columns. Another mapping serves the undeclared ones. */
export class DeclaredMapping implements TableMapping {
  readonly checkNothingHidden: TableMapping['checkNothingHidden'];
  readonly #table: Table;
  readonly #declared: DedicatedColumns;
  readonly #undeclared: TableMapping;
  readonly #nameable: readonly DedicatedColumn[];
  readonly #selectAll: string;

  constructor(table: Table, undeclared: TableMapping) {
    this.#table = table;
    this.#declared = new DedicatedColumns(table, table.layout.comparator, []);
    this.#undeclared = undeclared;
    this.checkNothingHidden = undeclared.checkNothingHidden?.bind(undeclared);
    this.#nameable = table.dedicated.filter(({ column }) => column.id !== undefined);
    this.#selectAll = this.#writeQuery(this.#nameable);
  }

  /** Takes two queries, since a slice that selects no CQL row does not return the static columns either. */
  async read(reader: PartitionReader, _superName: undefined, selection: Selection): Promise<Cell[]> {
    const { comparator } = this.#table.layout;
    const wanted = this.#table.dedicated.filter(({ name }) => isSelected(name, selection, comparator));
    for (const dedicated of wanted) this.#declared.getId(dedicated);
    const rest = this.#omitDeclared(selection);
    const [undeclared, declared] = await Promise.all([
      (rest ? this.#undeclared.read(reader, undefined, rest) : []) as Promise<Cell[]> | Cell[],
      wanted.length > 0 ? this.#readDeclared(reader, wanted) : [],
    ]);
    return declared.length === 0
      ? undeclared
      : applySelection(this.#declared.merge(declared, undeclared), selection, comparator);
  }

  locate(key: KeyValues, _superName: undefined, name: Buffer): CellAddress {
    const dedicated = this.#declared.find(name);
    return dedicated
      ? new CellAddress(this.#declared.getStatements(dedicated), key)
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
      ...covered.map((dedicated) => new CellAddress(this.#declared.getStatements(dedicated), key).remove(timestamp)),
    ];
  }

  /** The part of a selection that undeclared cells may answer, if any. */
  #omitDeclared(selection: Selection): Selection | undefined {
    if (selection.names === undefined || this.#table.hasStrays) return selection;
    const names = selection.names.filter((name) => this.#declared.find(name) === undefined);
    return names.length > 0 ? { names } : undefined;
  }

  /** Selects one column or all of them: a statement for every subset would flood the server's statement cache. */
  async #readDeclared(reader: PartitionReader, wanted: readonly DedicatedColumn[]): Promise<Cell[]> {
    const { view, layout } = this.#table;
    const [columns, text] =
      wanted.length === 1 ? [wanted, this.#writeQuery(wanted)] : [this.#nameable, this.#selectAll];
    const page = await reader.page({ statement: { text, view }, values: reader.key });
    return page.rowCount === 0 ? [] : columns.flatMap(({ name }) => readValue(page, name, layout.counter) ?? []);
  }

  #writeQuery(columns: readonly DedicatedColumn[]): string {
    const table = this.#table;
    const projection = columns
      .map((dedicated) => writeValueSelectors(table, this.#declared.getId(dedicated)))
      .join(',');
    return `SELECT ${projection} FROM ${table.id} WHERE ${writeKeyClause(table)} LIMIT 1`;
  }
}
