// Reads one split, or one row, as pages of bounded size.

import { type PiecePage, RangeSizes } from '../../calls/range-sizes.js';
import type { Client, Condition, Described, FamilyDefinition, Predicate, Row } from '../../index.js';
import { isSuper } from '../common/family.js';
import type { RequestOptions } from '../common/options.js';
import type { SplitRest } from './checkpoint.js';

/** Some rows of a split, of which the first and the last may be pieces. */
export type Page = PiecePage<Row>;

export interface PageQuery {
  readonly columns: Predicate;
  readonly where?: readonly Condition[] | undefined;
  readonly pageSize?: number | undefined;
  readonly columnPageSize?: number | undefined;
  /**
   * Cuts a row only after every `columnPageSize` columns, and never one whose selection has names or a count. Left out,
   * a row is cut wherever it outgrows a page, so that memory is bounded in bytes too.
   */
  readonly cutsByCount?: boolean | undefined;
}

const COLUMNS_PER_PIECE = 1_000;
const SUPER_COLUMNS_PER_PIECE = 100;

const fromHex = (hex: string | undefined) => (hex === undefined ? undefined : Buffer.from(hex, 'hex'));

/** Reads a family in pages. Its reads share what they learn of the rows' size, so keep one for the whole job. */
export class Pager {
  readonly #db: Client;
  readonly #definition: FamilyDefinition;
  readonly #query: PageQuery;
  readonly #sizes: RangeSizes;

  constructor(db: Client, definition: FamilyDefinition, query: PageQuery) {
    const maxWidth = isSuper(definition) ? SUPER_COLUMNS_PER_PIECE : COLUMNS_PER_PIECE;
    this.#db = db;
    this.#definition = definition;
    this.#query = query;
    this.#sizes = new RangeSizes(query.pageSize, query.columnPageSize, maxWidth);
  }

  /** A split without tokens is the whole ring. */
  readSplit(split: Partial<SplitRest>, request: RequestOptions): AsyncGenerator<Page> {
    const { startToken, endToken } = split;
    const { columns, where } = this.#query;
    const position = { afterKey: fromHex(split.afterKey), afterName: fromHex(split.afterName) };
    return this.#read({ ...request, startToken, endToken, where, columns }, position);
  }

  /** `columns` takes the place of the query's own selection. */
  readRow(key: Buffer, request: RequestOptions, columns = this.#query.columns): AsyncGenerator<Page> {
    return this.#read({ ...request, columns }, { onlyKey: key });
  }

  async *#read(options: RequestOptions & { columns: Predicate } & Record<string, unknown>, position: object) {
    const definition = this.#definition as Described;
    const family = isSuper(definition) ? this.#db.superColumnFamily(definition) : this.#db.columnFamily(definition);
    const { names, count } = options.columns;
    const sizes = this.#sizes;
    const pieceSize = names === undefined && count === undefined ? sizes.maxWidth : Infinity;
    yield* family.getPieces(options, {
      ...position,
      sizes,
      pieceSize: this.#query.cutsByCount ? pieceSize : undefined,
    });
  }
}
