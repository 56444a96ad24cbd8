import { UnsupportedError } from '../../../errors/index.js';
import { quote } from '../../../errors/wording.js';
import { BufferCell, type Cell } from '../../../model/cell.js';
import type { AnyType } from '../../../types/type.js';
import type { NamedColumn, DedicatedColumn, Table } from '../tables/table.js';
import { CellStatements } from './cell-address.js';
import { findByName, sortByName } from '../../selections.js';

/** The declared columns that have CQL columns of their own. */
export class DedicatedColumns {
  readonly #table: Table;
  readonly #order: AnyType;
  readonly #clustering: readonly NamedColumn[];
  readonly #statements = new Map<DedicatedColumn, CellStatements>();

  constructor(table: Table, order: AnyType, clustering: readonly NamedColumn[]) {
    this.#table = table;
    this.#order = order;
    this.#clustering = clustering;
  }

  find(name: Buffer): DedicatedColumn | undefined {
    return findByName(this.#table.dedicated, (dedicated) => dedicated.name, name, this.#order);
  }

  getStatements(dedicated: DedicatedColumn): CellStatements {
    let statements = this.#statements.get(dedicated);
    if (statements === undefined) {
      statements = new CellStatements(this.#table, this.#clustering, dedicated.column, this.getId(dedicated));
      this.#statements.set(dedicated, statements);
    }
    return statements;
  }

  getId({ column }: DedicatedColumn): string {
    if (column.id !== undefined) return column.id;
    throw new UnsupportedError(
      `CQL cannot name the declared column ${quote(column.name)} of ${quote(this.#table.layout.name)}, whose bytes are ` +
        'not UTF-8. Copy the family from thrift:// to one made by createFamily over cql://',
    );
  }

  /** Merges both kinds of cell in ascending order. Of two with one name the later write wins, and counters add up. */
  merge(declared: readonly Cell[], undeclared: readonly Cell[]): Cell[] {
    const merged: Cell[] = [];
    for (const cell of sortByName([...declared, ...undeclared], this.#order)) {
      const last = merged.at(-1);
      if (last === undefined || this.#order.compare(last.name, cell.name) !== 0) merged.push(cell);
      else merged[merged.length - 1] = this.#table.layout.counter ? addCounters(last, cell) : pickLater(last, cell);
    }
    return merged;
  }
}

function pickLater(declared: Cell, stray: Cell): Cell {
  return (stray.timestamp ?? 0n) > (declared.timestamp ?? 0n) ? stray : declared;
}

function addCounters(declared: Cell, stray: Cell): Cell {
  const total = Buffer.allocUnsafe(8);
  total.writeBigInt64BE(BigInt.asIntN(64, declared.value.readBigInt64BE() + stray.value.readBigInt64BE()));
  return new BufferCell(declared.name, total);
}
