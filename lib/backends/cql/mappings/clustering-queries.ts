import type { NameRange, Selection } from '../../requests.js';
import { encodeList, encodeTuple } from '../protocol/frames.js';
import type { Bound, Statement, Value } from '../statement.js';
import type { KeyValues } from '../tables/keys.js';
import { joinIds, isDescending, writeKeyClause, type NamedColumn, type Table } from '../tables/table.js';
import { bindTimestamp, writeUsingTimestamp } from './cell-address.js';
import type { ReadRow, PartitionReader } from './partition-reader.js';

/** What one CQL slice can take: equal values for the first clustering columns, and a range of the next. */
export interface Segment extends NameRange {
  readonly prefix: readonly Buffer[];
}

export const NO_PREFIX: readonly Buffer[] = [];

const QueryKind = { forward: 0, reversed: 1, names: 2, name: 3, count: 4, remove: 5, tuples: 6 };
const OPEN: NameRange = { low: undefined, high: undefined };

export interface QueryOptions extends Pick<Statement, 'described' | 'unprepared'> {
  /** Whether slices end without a LIMIT. */
  readonly unlimited?: boolean;
}

/** The statements over a table's clustering columns, each written once and then kept. */
export class ClusteringQueries {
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
  read<Item>(
    reader: PartitionReader,
    prefix: readonly Buffer[],
    selection: Selection,
    readRow: ReadRow<Item>,
  ): Promise<Item[]> {
    if (selection.names !== undefined) {
      return reader.readByNames(selection.names, (names) =>
        reader.readAll(this.selectNames(reader.key, prefix, names), readRow),
      );
    }
    const { low, high, reversed, count } = selection;
    return reader.readFirst(this.selectSlice(reader.key, { prefix, low, high }, reversed), count, readRow);
  }

  /** The caller binds the LIMIT. */
  selectSlice(key: KeyValues, segment: Segment, reversed: boolean): Bound {
    const statement = this.#getStatement(reversed ? QueryKind.reversed : QueryKind.forward, segment, (where) => {
      const first = this.#columns[0]!;
      const order = reversed ? ` ORDER BY ${first.id} ${isDescending(first) ? 'ASC' : 'DESC'}` : '';
      return `${this.#select} ${where}${order}${this.#options.unlimited ? '' : ' LIMIT ?'}`;
    });
    return { statement, values: listBoundValues(key, segment) };
  }

  selectNames(key: KeyValues, prefix: readonly Buffer[], names: readonly Buffer[]): Bound {
    const isOne = names.length === 1;
    const text = (where: string) =>
      `${this.#select} ${where} AND ${this.#columns[prefix.length]!.id}${isOne ? '=?' : ' IN ?'}`;
    const segment = { prefix, low: undefined, high: undefined };
    const statement = this.#getStatement(isOne ? QueryKind.name : QueryKind.names, segment, text);
    return { statement, values: [...key, ...prefix, isOne ? names[0] : encodeList(names)] };
  }

  /** The rows with these values for all the clustering columns. */
  selectTuples(key: KeyValues, tuples: readonly (readonly Buffer[])[]): Bound {
    const text = (where: string) => `${this.#select} ${where} AND (${joinIds(this.#columns)}) IN ?`;
    const statement = this.#getStatement(QueryKind.tuples, { prefix: NO_PREFIX, ...OPEN }, text);
    return { statement, values: [...key, encodeList(tuples.map(encodeTuple))] };
  }

  count(key: KeyValues, segment: Segment, { id }: NamedColumn): Bound {
    const text = (where: string) => `SELECT count(${id}) FROM ${this.#table.id} ${where}`;
    return { statement: this.#getStatement(QueryKind.count, segment, text), values: listBoundValues(key, segment) };
  }

  remove(key: KeyValues, segment: Segment, timestamp: bigint): Bound {
    const table = this.#table;
    const text = (where: string) => `DELETE FROM ${table.id}${writeUsingTimestamp(table)} ${where}`;
    const values = [...bindTimestamp(table, timestamp), ...listBoundValues(key, segment)];
    return { statement: this.#getStatement(QueryKind.remove, segment, text), values };
  }

  #getStatement(kind: number, segment: Segment, write: (where: string) => string): Statement {
    const { prefix, low, high } = segment;
    // One number for everything that the statement's text depends on.
    const shape = ((prefix.length * 3 + classifyBound(low)) * 3 + classifyBound(high)) * 8 + kind;
    let statement = this.#statements.get(shape);
    if (statement === undefined) {
      const { described, unprepared } = this.#options;
      statement = { text: write(this.#writeWhere(segment)), view: this.#table.view, described, unprepared };
      this.#statements.set(shape, statement);
    }
    return statement;
  }

  /** A range's bounds follow the comparator, but CQL's operators compare values, so a descending column swaps them. */
  #writeWhere({ prefix, low, high }: Segment): string {
    const terms = [writeKeyClause(this.#table), ...prefix.map((_, index) => `${this.#columns[index]!.id}=?`)];
    const column = this.#columns[prefix.length];
    const [after, before] = column && isDescending(column) ? '<>' : '><';
    if (low) terms.push(`${column?.id}${after}${low.inclusive ? '=' : ''}?`);
    if (high) terms.push(`${column?.id}${before}${high.inclusive ? '=' : ''}?`);
    return `WHERE ${terms.join(' AND ')}`;
  }
}

function classifyBound(bound: Segment['low']): number {
  return bound === undefined ? 0 : 1 + Number(bound.inclusive);
}

function listBoundValues(key: KeyValues, { prefix, low, high }: Segment): Value[] {
  const values: Value[] = [...key, ...prefix];
  if (low) values.push(low.bytes);
  if (high) values.push(high.bytes);
  return values;
}
