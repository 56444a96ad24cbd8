// Reads one split, or one row, as pages of bounded size.

import type { Client, Condition, FamilyDefinition, Predicate, Row } from '../../index.js';
import { isSuper, type RowReader, readerOf, redefine } from '../common/family.js';
import type { RequestOptions } from '../common/options.js';
import type { SplitRest } from './checkpoint.js';
import { PageShape } from './page-shape.js';
import { farEndOf, orStored, Stored } from './stored-names.js';

/** Some rows of a split, of which the first and the last may be pieces. */
export interface Page {
  /** At least one. */
  readonly rows: readonly Row[];
  /** Whether the first row continues one of an earlier page. */
  readonly continues: boolean;
  /** If the last row may go on in the next page, the name of its last column. */
  readonly breaksAfter: Buffer | undefined;
}

export interface Query {
  readonly columns: Predicate;
  readonly where: readonly Condition[] | undefined;
  readonly pageSize: number | undefined;
  readonly columnPageSize: number | undefined;
}

const COLUMNS_PER_PIECE = 1_000;
const SUPER_COLUMNS_PER_PIECE = 100;

const fromHex = (hex: string): Buffer => Buffer.from(hex, 'hex');

export class Pager {
  readonly #query: Query;
  readonly #definition: FamilyDefinition;
  readonly #pieceSize: number;
  /** A selection that its caller has bounded comes whole. */
  readonly #inPieces: boolean;
  readonly #starts: RowReader;
  readonly #rests: RowReader;

  constructor(db: Client, definition: FamilyDefinition, query: Query) {
    const key = orStored(definition.types.key);
    this.#query = query;
    this.#definition = definition;
    this.#pieceSize = query.columnPageSize ?? (isSuper(definition) ? SUPER_COLUMNS_PER_PIECE : COLUMNS_PER_PIECE);
    this.#inPieces = query.columns.names === undefined && query.columns.count === undefined;
    this.#starts = readerOf(db, redefine(definition, { types: { key } }));
    this.#rests = readerOf(db, redefine(definition, { types: { key, name: orStored(definition.types.name) } }));
  }

  /** A split without tokens is the whole ring. */
  async *ofSplit(split: Partial<SplitRest>, request: RequestOptions): AsyncGenerator<Page> {
    let afterKey = split.afterKey === undefined ? undefined : fromHex(split.afterKey);
    if (afterKey && split.afterName) yield* this.#restOfRow(afterKey, fromHex(split.afterName), request);
    const shape = new PageShape(this.#query.pageSize, this.#pieceSize, isSuper(this.#definition));
    for (let isFull = true; isFull; ) {
      const rows = await this.#fetchRows(split, afterKey, shape, request);
      yield* this.#pagesFrom(rows, shape.width, request);
      afterKey = rows.at(-1)?.rawKey;
      isFull = rows.length === shape.rows;
      shape.learnFrom(rows);
    }
  }

  async *ofRow(key: Buffer, request: RequestOptions): AsyncGenerator<Page> {
    const row = await this.#startOfRow(key, request);
    if (row.size > 0) yield* this.#pagesFrom([row], this.#pieceSize, request);
  }

  #firstColumns(count: number): Predicate {
    const { columns } = this.#query;
    return this.#inPieces ? ({ ...columns, count } as Predicate) : columns;
  }

  async #fetchRows(split: Partial<SplitRest>, afterKey: Buffer | undefined, shape: PageShape, request: RequestOptions) {
    const range = this.#starts.getRange({
      ...request,
      ...(afterKey ? { startAfterKey: new Stored(afterKey) } : { startToken: split.startToken }),
      endToken: split.endToken,
      where: this.#query.where,
      columns: this.#firstColumns(shape.width),
      limit: shape.rows,
      pageSize: shape.rows,
      columnPageSize: this.#pieceSize,
    });
    const rows: Row[] = [];
    for await (const row of range) rows.push(row);
    return rows;
  }

  #startOfRow(key: Buffer, request: RequestOptions): Promise<Row> {
    return this.#starts.get(new Stored(key), { ...request, ...this.#firstColumns(this.#pieceSize) });
  }

  /** Rows that were cut at `width`, each followed by what was cut off. */
  async *#pagesFrom(fetched: readonly Row[], width: number, request: RequestOptions): AsyncGenerator<Page> {
    let rows: Row[] = [];
    for (const cut of fetched) {
      if (!this.#inPieces || cut.size < width) {
        rows.push(cut);
        continue;
      }
      // Read again, so that only a row wider than a piece ever comes in pieces.
      const row = width < this.#pieceSize ? await this.#startOfRow(cut.rawKey, request) : cut;
      if (row.size === 0) continue;
      const breaksAfter = this.#breakIn(row);
      yield { rows: [...rows, row], continues: false, breaksAfter };
      rows = [];
      if (breaksAfter) yield* this.#restOfRow(row.rawKey, breaksAfter, request);
    }
    if (rows.length > 0) yield { rows, continues: false, breaksAfter: undefined };
  }

  async *#restOfRow(key: Buffer, name: Buffer, request: RequestOptions): AsyncGenerator<Page> {
    const { columns } = this.#query;
    const slice = { ...farEndOf(columns, this.#definition.types.name), reversed: columns.reversed };
    for (let after: Buffer | undefined = name; after !== undefined; ) {
      const startAfter = new Stored(after);
      const row = await this.#rests.get(new Stored(key), { ...request, ...slice, startAfter, count: this.#pieceSize });
      after = this.#breakIn(row);
      if (row.size > 0) yield { rows: [row], continues: true, breaksAfter: after };
    }
  }

  #breakIn(row: Row): Buffer | undefined {
    return row.size < this.#pieceSize ? undefined : [...row].at(-1)?.rawName;
  }
}
