import type { NameRange, Selection } from '../../requests.js';
import { listOf, tupleOf, type Value } from '../protocol/frames.js';
import type { Bound, Statement } from '../statement.js';
import type { KeyValues } from '../tables/keys.js';
import { idsOf, isDescending, keyClause, type NamedColumn, type Table } from '../tables/table.js';
import { timestampValues, usingTimestamp } from './place.js';
import type { ReadRow, RowSource } from './row-source.js';

/** What one CQL slice can take: equal values for the first clustering columns, and a range of the next. */
export interface Segment extends NameRange {
  readonly prefix: readonly Buffer[];
}

export const NO_PREFIX: readonly Buffer[] = [];

const Verb = { forward: 0, reversed: 1, names: 2, name: 3, count: 4, remove: 5, tuples: 6 };
const OPEN: NameRange = { low: undefined, high: undefined };

export interface QueryOptions extends Pick<Statement, 'described' | 'unprepared'> {
  /** Whether slices end without a LIMIT. */
  readonly unlimited?: boolean;
}

/** The statements over a table's clustering columns, each written once and then kept. */
export class Clustering {
  readonly #table: Table;
  readonly #columns: readonly NamedColumn[];
  readonly #select: string;
  readonly #options: QueryOptions;
  readonly #statements = new Map<number, Statement>();

  constructor(table: Table, columns: readonly NamedColumn[], projection: string, options: QueryOptions = {}) {
    this.#table = table;
    this.#columns = columns;
    this.#select = `SELECT ${projection} FROM ${table.id}`;
    this.#options = options;
  }

  /** Applies a selection to the column after `prefix`, where each CQL row is one item. */
  read<Item>(row: RowSource, prefix: readonly Buffer[], selection: Selection, readRow: ReadRow<Item>): Promise<Item[]> {
    if (selection.names !== undefined) {
      return row.byNames(selection.names, (names) => row.all(this.names(row.key, prefix, names), readRow));
    }
    const { low, high, reversed, count } = selection;
    return row.first(this.slice(row.key, { prefix, low, high }, reversed), count, readRow);
  }

  /** Its LIMIT is left to bind. */
  slice(key: KeyValues, segment: Segment, reversed: boolean): Bound {
    const statement = this.#statement(reversed ? Verb.reversed : Verb.forward, segment, (where) => {
      const first = this.#columns[0]!;
      const order = reversed ? ` ORDER BY ${first.id} ${isDescending(first) ? 'ASC' : 'DESC'}` : '';
      return `${this.#select} ${where}${order}${this.#options.unlimited ? '' : ' LIMIT ?'}`;
    });
    return { statement, values: valuesOf(key, segment) };
  }

  names(key: KeyValues, prefix: readonly Buffer[], names: readonly Buffer[]): Bound {
    const isOne = names.length === 1;
    const statement = this.#statement(
      isOne ? Verb.name : Verb.names,
      { prefix, low: undefined, high: undefined },
      (where) => `${this.#select} ${where} AND ${this.#columns[prefix.length]!.id}${isOne ? '=?' : ' IN ?'}`,
    );
    return { statement, values: [...key, ...prefix, isOne ? names[0] : listOf(names)] };
  }

  /** The rows with these values for all the clustering columns. */
  tuples(key: KeyValues, tuples: readonly (readonly Buffer[])[]): Bound {
    const text = (where: string) => `${this.#select} ${where} AND (${idsOf(this.#columns)}) IN ?`;
    const statement = this.#statement(Verb.tuples, { prefix: NO_PREFIX, ...OPEN }, text);
    return { statement, values: [...key, listOf(tuples.map(tupleOf))] };
  }

  count(key: KeyValues, segment: Segment, { id }: NamedColumn): Bound {
    const text = (where: string) => `SELECT count(${id}) FROM ${this.#table.id} ${where}`;
    return { statement: this.#statement(Verb.count, segment, text), values: valuesOf(key, segment) };
  }

  remove(key: KeyValues, segment: Segment, timestamp: bigint): Bound {
    const table = this.#table;
    const text = (where: string) => `DELETE FROM ${table.id}${usingTimestamp(table)} ${where}`;
    const values = [...timestampValues(table, timestamp), ...valuesOf(key, segment)];
    return { statement: this.#statement(Verb.remove, segment, text), values };
  }

  #statement(verb: number, segment: Segment, write: (where: string) => string): Statement {
    const { prefix, low, high } = segment;
    const shape = ((prefix.length * 3 + boundShape(low)) * 3 + boundShape(high)) * 8 + verb;
    let statement = this.#statements.get(shape);
    if (statement === undefined) {
      const { described, unprepared } = this.#options;
      statement = { text: write(this.#where(segment)), view: this.#table.view, described, unprepared };
      this.#statements.set(shape, statement);
    }
    return statement;
  }

  /** Bounds follow the comparator and CQL's operators the values, which on a descending column is the other way. */
  #where({ prefix, low, high }: Segment): string {
    const terms = [keyClause(this.#table), ...prefix.map((_, index) => `${this.#columns[index]!.id}=?`)];
    const column = this.#columns[prefix.length];
    const [after, before] = column && isDescending(column) ? '<>' : '><';
    if (low) terms.push(`${column?.id}${after}${low.inclusive ? '=' : ''}?`);
    if (high) terms.push(`${column?.id}${before}${high.inclusive ? '=' : ''}?`);
    return `WHERE ${terms.join(' AND ')}`;
  }
}

function boundShape(bound: Segment['low']): number {
  return bound === undefined ? 0 : 1 + Number(bound.inclusive);
}

function valuesOf(key: KeyValues, { prefix, low, high }: Segment): Value[] {
  const values: Value[] = [...key, ...prefix];
  if (low) values.push(low.bytes);
  if (high) values.push(high.bytes);
  return values;
}
