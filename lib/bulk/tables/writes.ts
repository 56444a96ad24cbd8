// The statements that give a table a row exactly as it was. CQL takes one timestamp and one TTL for a statement, so a
// row needs as many as it has different times.

import { quoteIdentifier } from '../../cassandra/cql-text.js';
import { Encoded } from '../../model/encoded.js';
import { getSecondsLeft } from '../scan/expiry.js';
import { type Element, joinElements, splitElements } from './elements.js';
import type { TableCell, Times } from './rows.js';
import type { TableColumn, TableLayout } from './schema.js';
import { formatWhere, listKeyTerms, quoteColumns, type Statement } from './statement.js';

type Key = readonly Buffer[];

/** Times with a timestamp that is settled. */
export type Stamp = Times & { readonly timestamp: bigint };

export interface Write extends Statement {
  readonly key: Key;
  /** What the server will count it as, at most. */
  readonly bytes: number;
  /** False if sending it twice would add twice. */
  readonly isRepeatable: boolean;
}

/** What a row, a cell or an element costs the server besides its bytes. */
const OVERHEAD = 40;

const measure = (parts: readonly Buffer[]) => parts.reduce((sum, { length }) => sum + length + OVERHEAD, 0);
const bind = (parts: readonly Buffer[]) => parts.map((bytes) => new Encoded(bytes));

/** An explicit 0 keeps the table's default TTL from a cell that never expires. */
const toTtl = ({ expiresAt }: Times) => (expiresAt === undefined ? 0 : Math.max(1, getSecondsLeft(expiresAt)));

export const isAlive = ({ expiresAt }: Times): boolean => expiresAt === undefined || getSecondsLeft(expiresAt) > 0;

export const haveSameTimes = (a: Times, b: Times): boolean =>
  a.timestamp === b.timestamp && a.expiresAt === b.expiresAt;

/** Groups items by their times. With `keepsOrder`, only neighbours are grouped. */
export function groupByTimes<Item extends Times>(items: readonly Item[], keepsOrder = false): [Item, ...Item[]][] {
  const [first] = items;
  if (first && items.every((item) => haveSameTimes(item, first))) return [items as [Item, ...Item[]]];
  const groups: [Item, ...Item[]][] = [];
  const open = new Map<string, Item[]>();
  for (const item of items) {
    const id = `${item.timestamp} ${item.expiresAt}`;
    if (open.get(id)?.push(item)) continue;
    const group: [Item, ...Item[]] = [item];
    if (keepsOrder) open.clear();
    open.set(id, group);
    groups.push(group);
  }
  return groups;
}

/** Writes the statements for one table. */
export class WriteBuilder {
  readonly #layout: TableLayout;
  readonly #table: string;
  /** The last text of an insert. Neighbouring rows mostly have the same columns. */
  #last: { readonly keyLength: number; readonly cells: readonly TableCell[]; readonly text: string } | undefined;

  constructor(layout: TableLayout) {
    this.#layout = layout;
    this.#table = quoteIdentifier(layout.name);
  }

  /** Writes cells without elements, and marks the row as existing even if it loses them all. */
  insert(key: Key, cells: readonly TableCell[], stamp: Stamp): Write {
    const parts = [...key, ...cells.map(({ value }) => value)];
    const values = [...bind(parts), stamp.timestamp, toTtl(stamp)];
    return { text: this.#formatInsert(key.length, cells), values, key, bytes: measure(parts), isRepeatable: true };
  }

  update(key: Key, cells: readonly TableCell[], stamp: Stamp): Write {
    const assignments = cells.map(({ column }) => `${quoteIdentifier(column.name)} = ?`);
    return this.#assign(
      key,
      assignments,
      cells.map(({ value }) => value),
      stamp,
    );
  }

  /** Adds elements that share their times. Assigning the whole would also leave a tombstone. */
  addElements(key: Key, column: TableColumn, elements: readonly Element[], stamp: Stamp): Write {
    const name = quoteIdentifier(column.name);
    const { kind } = column.type.shape;
    if (kind === 'udt') {
      const assignments = elements.map(({ field = '' }) => `${name}.${quoteIdentifier(field)} = ?`);
      return this.#assign(
        key,
        assignments,
        elements.map(({ bytes }) => bytes),
        stamp,
      );
    }
    const write = this.#assign(key, [`${name} = ${name} + ?`], [joinElements(elements)], stamp);
    return { ...write, bytes: write.bytes + OVERHEAD * elements.length, isRepeatable: kind !== 'list' };
  }

  /** Deletes a list's present elements alone, so that others with earlier timestamps can still take their place. */
  emptyList(key: Key, { column, value }: TableCell, timestamp: bigint): Write {
    const name = quoteIdentifier(column.name);
    const write = this.#assign(key, [`${name} = ${name} - ?`], [value], { timestamp, expiresAt: undefined });
    return { ...write, bytes: write.bytes + OVERHEAD * splitElements(column, value).length, isRepeatable: false };
  }

  /** Deletes some elements of a set, entries of a map or fields of a user type. */
  removeElements(key: Key, column: TableColumn, elements: readonly Element[], timestamp: bigint): Write {
    const name = quoteIdentifier(column.name);
    const stamp = { timestamp, expiresAt: undefined };
    if (column.type.shape.kind === 'udt')
      return this.#assign(
        key,
        elements.map(({ field = '' }) => `${name}.${quoteIdentifier(field)} = null`),
        [],
        stamp,
      );
    const names = joinElements(elements.map((element) => ({ bytes: element.name as Buffer })));
    return this.#assign(key, [`${name} = ${name} - ?`], [names], stamp);
  }

  deleteColumn(key: Key, { name }: TableColumn, timestamp: bigint): Write {
    return this.#delete(key, `DELETE ${quoteIdentifier(name)}`, timestamp);
  }

  deleteRow(key: Key, timestamp: bigint): Write {
    return this.#delete(key, 'DELETE', timestamp);
  }

  increment(key: Key, amounts: readonly (readonly [TableColumn, bigint])[]): Write {
    const where = this.#where(key);
    const assignments = amounts.map(([{ name }]) => `${quoteIdentifier(name)} = ${quoteIdentifier(name)} + ?`);
    const values = [...amounts.map(([, amount]) => amount), ...where.values];
    const text = `UPDATE ${this.#table} SET ${assignments.join(', ')}${where.text}`;
    return { text, values, key, bytes: measure(key), isRepeatable: false };
  }

  #delete(key: Key, head: string, timestamp: bigint): Write {
    const where = this.#where(key);
    const text = `${head} FROM ${this.#table} USING TIMESTAMP ?${where.text}`;
    return { text, values: [timestamp, ...where.values], key, bytes: measure(key) + OVERHEAD, isRepeatable: true };
  }

  #where(key: Key): Statement {
    return formatWhere(listKeyTerms(this.#layout.key, key));
  }

  #assign(key: Key, assignments: readonly string[], parts: readonly Buffer[], stamp: Stamp): Write {
    const where = this.#where(key);
    const text = `UPDATE ${this.#table} USING TIMESTAMP ? AND TTL ? SET ${assignments.join(', ')}${where.text}`;
    const values = [stamp.timestamp, toTtl(stamp), ...bind(parts), ...where.values];
    return { text, values, key, bytes: measure(key) + measure(parts), isRepeatable: true };
  }

  #formatInsert(keyLength: number, cells: readonly TableCell[]): string {
    const last = this.#last;
    const isSame = last?.keyLength === keyLength && last.cells.length === cells.length;
    if (isSame && cells.every(({ column }, at) => column === last.cells[at]?.column)) return last.text;
    const columns = [...this.#layout.key.slice(0, keyLength), ...cells.map(({ column }) => column)];
    const places = columns.map(() => '?').join(', ');
    const text = `INSERT INTO ${this.#table} (${quoteColumns(columns)}) VALUES (${places}) USING TIMESTAMP ? AND TTL ?`;
    this.#last = { keyLength, cells, text };
    return text;
  }
}
