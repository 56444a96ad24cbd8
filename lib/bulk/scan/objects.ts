import type { Row } from '../../index.js';
import { defineDecoded } from '../../model/unreadable.js';
import { type Cell, toCells } from '../common/cells.js';
import type { OpenFamily } from '../common/family.js';
import type { CheckedMapping, MappedField } from '../common/mapping.js';
import type { RequestOptions } from '../common/options.js';
import { ExpiryResolver, getSecondsLeft, type TimestampUnit } from './expiry.js';

/** Turns rows into objects. */
export class ObjectReader {
  readonly #mapping: CheckedMapping;
  readonly #expiries: ExpiryResolver;
  /** The names of the columns whose time left is wanted. */
  readonly #ttlColumns: readonly Buffer[];

  constructor(family: OpenFamily, mapping: CheckedMapping, unit: TimestampUnit) {
    const ttlCells = mapping.fields.filter(({ part }) => part === 'ttl');
    this.#mapping = mapping;
    this.#expiries = new ExpiryResolver(family, { unit, strict: true });
    this.#ttlColumns = ttlCells.map(({ name }) => family.typed.types.name.encode(name));
  }

  async read(rows: readonly Row[], request: RequestOptions): Promise<object[]> {
    const pieces = rows.map((row) => ({ key: row.rawKey, cells: this.#getTtlCells(row), continued: false }));
    await this.#expiries.resolve(pieces, request);
    return rows.map((row, index) => this.#toObject(row, pieces[index]?.cells ?? []));
  }

  /** A key or value that does not decode throws when its field is read, and does not end the scan. */
  #toObject(row: Row, ttlCells: readonly Cell[]): object {
    const { key, fields } = this.#mapping;
    try {
      const present = fields
        .map((each) => [each.field, readField(row, each, ttlCells)])
        .filter((entry) => entry[1] !== undefined);
      return Object.fromEntries([[key, row.key], ...present]) as object;
    } catch {
      const object = {};
      defineDecoded(object, key, () => row.key);
      for (const each of fields) {
        const isPresent = each.part === 'columns' ? row.has(each.name) : readField(row, each, ttlCells) !== undefined;
        if (isPresent) defineDecoded(object, each.field, () => readField(row, each, ttlCells));
      }
      return object;
    }
  }

  #getTtlCells(row: Row): Cell[] {
    if (this.#ttlColumns.length === 0) return [];
    return toCells(row, false).filter(({ name }) => this.#ttlColumns.some((each) => each.equals(name)));
  }
}

function readField(row: Row, { part, name }: MappedField, ttlCells: readonly Cell[]): unknown {
  const column = row.column(name);
  if (column === undefined || part === 'columns') return column?.value;
  if (part === 'writeTime') return column.timestamp;
  const expiresAt = ttlCells.find((cell) => cell.name.equals(column.rawName))?.expiresAt;
  // The column was alive when it was read, and 0 would mean that it never expires.
  return expiresAt === undefined ? undefined : Math.max(getSecondsLeft(expiresAt), 1);
}
