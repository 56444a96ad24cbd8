import type { DeclaredColumn } from '../../model/layout.js';
import type { AnyType } from '../../types/index.js';
import { type CellPosition, toPosition } from './positions.js';
import { type RingPosition, compareRingPositions } from './ring-order.js';
import type { StoredRow } from './stored-row.js';
import { createTree, type Tree } from './tree.js';

interface IndexKey {
  readonly value: Buffer;
  readonly row: RingPosition;
}

/** A secondary index: rows by one column's value, then in ring order. It may name rows whose cell has expired. */
export class ValueIndex {
  readonly #column: CellPosition;
  readonly #type: AnyType;
  readonly #rows: Tree<IndexKey, StoredRow>;
  readonly #keys = new Map<StoredRow, IndexKey>();

  constructor({ name, type }: DeclaredColumn) {
    this.#column = toPosition(undefined, name);
    this.#type = type;
    this.#rows = createTree((a, b) => type.compare(a.value, b.value) || compareRingPositions(a.row, b.row));
  }

  /** Catches up with a row that may have changed. */
  update(row: StoredRow): void {
    const old = this.#keys.get(row);
    const value = row.getCell(this.#column)?.value;
    if (value === old?.value) return;
    if (old) this.#rows.delete(old);
    this.#keys.delete(row);
    if (value === undefined) return;
    const key = { value, row };
    this.#keys.set(row, key);
    this.#rows.set(key, row);
  }

  *findRows(value: Buffer, from: RingPosition): Generator<StoredRow> {
    for (const [key, row] of this.#rows.entries({ value, row: from })) {
      if (this.#type.compare(key.value, value) !== 0) return;
      yield row;
    }
  }
}
