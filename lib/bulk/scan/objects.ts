import type { Row } from '../../index.js';
import { defineDecoded } from '../../model/unreadable.js';
import { type Cell, cellsOf } from '../common/cells.js';
import type { OpenFamily } from '../common/family.js';
import type { CheckedMapping, MappedField } from '../common/mapping.js';
import type { RequestOptions } from '../common/options.js';
import { Expiries, secondsLeft, type TimestampUnit } from '../transfer/expiry.js';

/** Turns rows into objects. */
export class ObjectReader {
  readonly #mapping: CheckedMapping;
  readonly #expiries: Expiries;
  /** The names of the columns whose time left is wanted. */
  readonly #timed: readonly Buffer[];

  constructor(family: OpenFamily, mapping: CheckedMapping, unit: TimestampUnit) {
    const timed = mapping.fields.filter(({ part }) => part === 'ttl');
    this.#mapping = mapping;
    this.#expiries = new Expiries(family, { unit, strict: true });
    this.#timed = timed.map(({ name }) => family.typed.types.name.encode(name));
  }

  async read(rows: readonly Row[], request: RequestOptions): Promise<object[]> {
    const pieces = rows.map((row) => ({ key: row.rawKey, cells: this.#timedCells(row), continued: false }));
    await this.#expiries.settle(pieces, request);
    return rows.map((row, index) => this.#toObject(row, pieces[index]?.cells ?? []));
  }

  /** A key or value that does not decode throws when its field is read, and does not end the scan. */
  #toObject(row: Row, timed: readonly Cell[]): object {
    const { key, fields } = this.#mapping;
    try {
      const present = fields
        .map((each) => [each.field, valueIn(row, each, timed)])
        .filter((entry) => entry[1] !== undefined);
      return Object.fromEntries([[key, row.key], ...present]) as object;
    } catch {
      const object = {};
      defineDecoded(object, key, () => row.key);
      for (const each of fields) {
        const isPresent = each.part === 'columns' ? row.has(each.name) : valueIn(row, each, timed) !== undefined;
        if (isPresent) defineDecoded(object, each.field, () => valueIn(row, each, timed));
      }
      return object;
    }
  }

  #timedCells(row: Row): Cell[] {
    if (this.#timed.length === 0) return [];
    return cellsOf(row, false).filter(({ name }) => this.#timed.some((each) => each.equals(name)));
  }
}

function valueIn(row: Row, { part, name }: MappedField, timed: readonly Cell[]): unknown {
  const column = row.column(name);
  if (column === undefined || part === 'columns') return column?.value;
  if (part === 'writeTime') return column.timestamp;
  const expiresAt = timed.find((cell) => cell.name.equals(column.rawName))?.expiresAt;
  // The column was alive when it was read, and 0 would mean that it never expires.
  return expiresAt === undefined ? undefined : Math.max(secondsLeft(expiresAt), 1);
}
