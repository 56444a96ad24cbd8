import type { DeclaredColumn, FamilyLayout } from '../../model/layout.js';
import type { AnyType } from '../../types/index.js';
import type { Change, Filter } from '../requests.js';
import {
  type CellPosition,
  compareRingPositions,
  createPositionComparator,
  partitioner,
  type PositionComparator,
  type RingPosition,
  toNameRange,
  toPosition,
  toSliceRange,
  WHOLE_ROW,
} from './positions.js';
import { StoredRow } from './stored-row.js';
import { createTree, type Tree } from './tree.js';

interface IndexKey {
  readonly value: Buffer;
  readonly row: RingPosition;
}

/** A secondary index: rows by one column's value, then in ring order. It may name rows whose cell has expired. */
class ValueIndex {
  readonly #column: CellPosition;
  readonly #type: AnyType;
  readonly #rows: Tree<IndexKey, StoredRow>;
  readonly #keys = new Map<StoredRow, IndexKey>();

  constructor({ name, type }: DeclaredColumn) {
    this.#column = toPosition(undefined, name);
    this.#type = type;
    this.#rows = createTree((a, b) => type.compare(a.value, b.value) || compareRingPositions(a.row, b.row));
  }

  /** Updates the entry of a row that may have changed. */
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

/** One family's rows. It trusts what it is given: requests are validated first. */
export class StoredFamily {
  #layout: FamilyLayout;
  readonly #order: PositionComparator;
  /** By key, one character a byte. Rows without cells stay, for their tombstones. */
  readonly #rows = new Map<string, StoredRow>();
  /** The rows that have cells. */
  readonly #ring = createTree<RingPosition, StoredRow>(compareRingPositions);
  #indexes = new Map<DeclaredColumn, ValueIndex>();

  constructor(layout: FamilyLayout) {
    this.#layout = layout;
    this.#order = createPositionComparator(layout);
    this.#syncIndexes();
  }

  get layout(): FamilyLayout {
    return this.#layout;
  }

  /** What orders the cells cannot change. */
  alter(changes: Partial<Omit<FamilyLayout, 'comparator' | 'subComparator'>>): void {
    this.#layout = { ...this.#layout, ...changes };
    this.#syncIndexes();
  }

  findDeclared(name: Buffer): DeclaredColumn | undefined {
    const { declared, subComparator, comparator } = this.#layout;
    return declared.find((column) => (subComparator ?? comparator).compare(column.name, name) === 0);
  }

  getValidator(name: Buffer): AnyType {
    return this.findDeclared(name)?.type ?? this.#layout.validator;
  }

  /** Seconds, with 0 for never. */
  resolveTtl(given: number | undefined): number {
    return given ?? this.#layout.settings.defaultTtl ?? 0;
  }

  row(key: Buffer): StoredRow | undefined {
    return this.#rows.get(key.toString('latin1'));
  }

  /**
   * The rows in ring order from a position on. An index may narrow them down, but the caller still applies the filters.
   */
  scanFrom(from: RingPosition, filters: readonly Filter[] = []): Iterable<StoredRow> {
    for (const { name, operator, value } of filters) {
      const column = operator === '=' ? this.findDeclared(name) : undefined;
      const index = column && this.#indexes.get(column);
      if (index) return index.findRows(value, from);
    }
    return this.#ring.values(from);
  }

  apply(key: Buffer, changes: readonly Change[], now: number): void {
    const row = this.row(key) ?? this.#addRow(key);
    const wasEmpty = row.isEmpty;
    for (const change of changes) this.#applyChange(row, change, now);
    if (wasEmpty && !row.isEmpty) this.#ring.set(row, row);
    if (!wasEmpty && row.isEmpty) this.#ring.delete(row);
    for (const index of this.#indexes.values()) index.update(row);
  }

  truncate(): void {
    this.#rows.clear();
    this.#ring.clear();
    this.#indexes.clear();
    this.#syncIndexes();
  }

  #addRow(key: Buffer): StoredRow {
    const row = new StoredRow(Buffer.from(key), partitioner.getToken(key), this.#order);
    this.#rows.set(key.toString('latin1'), row);
    return row;
  }

  #applyChange(row: StoredRow, change: Change, now: number): void {
    switch (change.kind) {
      case 'write':
        for (const cell of change.cells.toArray())
          row.write(toPosition(change.superName, cell.name), cell, this.resolveTtl(cell.ttl), now);
        return;
      case 'increment':
        return row.increment(toPosition(change.superName, change.name), change.by);
      case 'deleteNames':
        return this.#deleteNames(row, change);
      default: {
        const range = change.kind === 'deleteRow' ? WHOLE_ROW : toSliceRange(undefined, change.range);
        return this.#layout.counter ? row.deleteCountersIn(range) : row.delete(range, change.timestamp);
      }
    }
  }

  #deleteNames(row: StoredRow, { superName, names, timestamp }: Change & { kind: 'deleteNames' }): void {
    const namesSuperColumns = this.#layout.subComparator !== undefined && superName === undefined;
    for (const name of names) {
      const range = toNameRange(superName, name);
      if (!this.#layout.counter) row.delete(range, timestamp);
      else if (namesSuperColumns) row.deleteCountersIn(range);
      // As on the server, this also blocks later increments of a counter that did not exist yet.
      else row.delete(range);
    }
  }

  #syncIndexes(): void {
    const indexed = this.#layout.declared.filter((column) => column.index);
    this.#indexes = new Map(indexed.map((column) => [column, this.#indexes.get(column) ?? this.#buildIndex(column)]));
  }

  #buildIndex(column: DeclaredColumn): ValueIndex {
    const index = new ValueIndex(column);
    for (const row of this.#ring.values()) index.update(row);
    return index;
  }
}
