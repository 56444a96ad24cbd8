import type { CellWrite } from '../../../model/cell-list.js';
import type { Bound, Statement, Value } from '../statement.js';
import { type Column, writeKeyClause, type NamedColumn, type Table } from '../tables/table.js';

const NO_ELEMENT: readonly Buffer[] = [];

/** Counters take no timestamp. */
export function writeUsingTimestamp({ layout }: Table): string {
  return layout.counter ? '' : ' USING TIMESTAMP ?';
}

export function bindTimestamp({ layout }: Table, timestamp: bigint): Value[] {
  return layout.counter ? [] : [timestamp];
}

/** How a cell is deleted: as a CQL cell, as its whole CQL row, or, if its name is a prefix, by writing null. */
type Removal = 'cell' | 'row' | 'null';

/**
 * The statements that change one CQL column of a row with these clustering columns. Writes use UPDATE, because the row
 * marker of an INSERT would outlive the cell.
 */
export class CellStatements {
  readonly write: Statement;
  readonly writeWithoutTimestamp: Statement;
  readonly increment: Statement;
  readonly condition: Statement;
  readonly remove: Statement;

  /** `target` is the column's identifier, with `[?]` for an element of a map. */
  constructor(
    readonly table: Table,
    readonly clustering: readonly NamedColumn[],
    readonly column: Pick<Column, 'name'>,
    target: string,
    removal: Removal = 'cell',
  ) {
    const { id, view } = table;
    const where = `WHERE ${[writeKeyClause(table), ...clustering.map((each) => `${each.id}=?`)].join(' AND ')}`;
    this.write = { view, text: `UPDATE ${id} USING TIMESTAMP ? AND TTL ? SET ${target}=? ${where}` };
    this.writeWithoutTimestamp = { view, text: `UPDATE ${id} USING TTL ? SET ${target}=? ${where}` };
    this.increment = { view, text: `UPDATE ${id} SET ${target}=${target}+? ${where}` };
    this.condition = { view, text: `UPDATE ${id} SET ${target}=? ${where} IF ${target}=?` };
    const removals = {
      cell: `DELETE ${target} FROM ${id}${writeUsingTimestamp(table)} ${where}`,
      row: `DELETE FROM ${id}${writeUsingTimestamp(table)} ${where}`,
      null: `UPDATE ${id} USING TIMESTAMP ? SET ${target}=null ${where}`,
    };
    this.remove = { view, text: removals[removal] };
  }
}

/** Where one cell lies in a table. It binds the statements that change that cell. */
export class CellAddress {
  readonly #statements: CellStatements;
  readonly #row: readonly Buffer[];
  readonly #element: readonly Buffer[];

  /** `row` has the values of the partition key's columns, then those of the clustering columns. */
  constructor(statements: CellStatements, row: readonly Buffer[], mapKey?: Buffer) {
    this.#statements = statements;
    this.#row = row;
    this.#element = mapKey === undefined ? NO_ELEMENT : [mapKey];
  }

  /** A TTL that is left unset keeps the table's default. */
  write({ timestamp, ttl, value }: CellWrite): Bound {
    const element = this.#element[0];
    const valueAt = element === undefined ? 2 : 3;
    // Spreading would make each array three times its size, for every cell of a batch.
    const values = new Array<Value>(valueAt + 1 + this.#row.length);
    values[0] = timestamp;
    values[1] = ttl;
    if (element !== undefined) values[2] = element;
    values[valueAt] = value;
    for (let index = 0; index < this.#row.length; index++) values[valueAt + 1 + index] = this.#row[index];
    return { statement: this.#statements.write, values };
  }

  /** For a compare-and-set, where the server chooses the timestamp. A value of null deletes the cell. */
  writeWithoutTimestamp({ ttl, value }: { readonly ttl?: number | undefined; readonly value: Buffer | null }): Bound {
    return { statement: this.#statements.writeWithoutTimestamp, values: [ttl, ...this.#element, value, ...this.#row] };
  }

  increment(by: bigint): Bound {
    return { statement: this.#statements.increment, values: [by, ...this.#row] };
  }

  remove(timestamp: bigint): Bound {
    const { table, remove } = this.#statements;
    return { statement: remove, values: [...this.#element, ...bindTimestamp(table, timestamp), ...this.#row] };
  }

  /**
   * A condition on the cell. CQL takes conditions only on writes, so this writes an unset value, which changes nothing.
   */
  expect(value: Buffer | undefined): Bound {
    return { statement: this.#statements.condition, values: [undefined, ...this.#row, value ?? null] };
  }

  /** The cell's value among the rows that a failed condition returns. */
  findValue(records: readonly ReadonlyMap<string, Buffer | null>[]): Buffer | undefined {
    const { table, clustering, column } = this.#statements;
    const isHere = (record: (typeof records)[number]) =>
      clustering.every(({ name, type }, index) => {
        const found = record.get(name);
        return found && type.compare(found, this.#row[table.key.length + index]!) === 0;
      });
    return records.find(isHere)?.get(column.name) ?? undefined;
  }
}
