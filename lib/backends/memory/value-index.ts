import type { DeclaredColumn } from '../../model/layout.js';
import type { AnyType } from '../../types/index.js';
import { type Place, placeOf } from './places.js';
import { type RingPlace, ringOrder } from './ring-order.js';
import type { StoredRow } from './stored-row.js';
import { newTree, type Tree } from './tree.js';

interface IndexKey {
  readonly value: Buffer;
  readonly row: RingPlace;
}

/** A secondary index: rows by one column's value, then in ring order. It may name rows whose cell has expired. */
export class ValueIndex {
  readonly #column: Place;
  readonly #type: AnyType;
  readonly #rows: Tree<IndexKey, StoredRow>;
  readonly #keys = new Map<StoredRow, IndexKey>();

  constructor({ name, type }: DeclaredColumn) {
    this.#column = placeOf(undefined, name);
    this.#type = type;
    this.#rows = newTree((a, b) => type.compare(a.value, b.value) || ringOrder(a.row, b.row));
  }

  /** Catches up with a row that may have changed. */
  update(row: StoredRow): void {
    const old = this.#keys.get(row);
    const value = row.cellAt(this.#column)?.value;
    if (value === old?.value) return;
    if (old) this.#rows.delete(old);
    this.#keys.delete(row);
    if (value === undefined) return;
    const key = { value, row };
    this.#keys.set(row, key);
    this.#rows.set(key, row);
  }

  *rowsWith(value: Buffer, from: RingPlace): Generator<StoredRow> {
    for (const [key, row] of this.#rows.entries({ value, row: from })) {
      if (this.#type.compare(key.value, value) !== 0) return;
      yield row;
    }
  }
}
