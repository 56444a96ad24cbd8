import { quote } from '../../errors/wording.js';
import { addLocation } from '../common/failures.js';
import type { RequestOptions } from '../common/options.js';
import type { SplitRest } from '../scan/checkpoint.js';
import type { OpenTable } from './catalogue.js';
import { getToken } from './ranges.js';
import { TableReader } from './reader.js';
import { describeRow, getKeyId, type TableRow } from './rows.js';
import { createRequestRunner } from './sink.js';
import { parsePosition } from './source.js';

/** A range is read until it has given this many rows beyond those that are wanted. */
const SPARE_ROWS = 100;

/** Finds what a table holds under the keys of some rows from elsewhere. */
export class RowFinder {
  readonly #table: OpenTable;
  readonly #reader: TableReader;
  readonly #runAll: ReturnType<typeof createRequestRunner>;

  constructor(table: OpenTable, concurrency: number) {
    this.#table = table;
    this.#reader = new TableReader(table);
    this.#runAll = createRequestRunner(concurrency);
  }

  /**
   * Maps each given row that the table has to its row here. `range` says where they begin, if they are a page of a table
   * in the same order. That saves a request for each.
   */
  async find<Wanted extends Pick<TableRow, 'key'>>(
    rows: readonly Wanted[],
    request: RequestOptions,
    range?: SplitRest,
  ) {
    const { layout, name } = this.#table;
    const found = new Map<Wanted, TableRow>();
    const last = rows.at(-1);
    if (range && last) {
      const wanted = new Map(rows.map((row) => [getKeyId(row.key), row]));
      const split = { startToken: range.startToken, endToken: String(getToken(this.#table, last.key)) };
      let room = rows.length + SPARE_ROWS;
      for await (const page of this.#reader.readSplit(split, request, parsePosition(layout, range))) {
        for (const row of page.rows) {
          const original = wanted.get(getKeyId(row.key));
          if (original) found.set(original, row);
        }
        room -= page.rows.length;
        if (room <= 0 || found.has(last)) break;
      }
    }
    const findOne = async (row: Wanted) => {
      const held = await this.#reader.readRow(row.key, request).catch((error: unknown) => {
        throw addLocation(error, `Looking up ${describeRow(layout, row.key)} of ${quote(name)}`);
      });
      if (held) found.set(row, held);
    };
    await this.#runAll(
      rows.filter((row) => !found.has(row)),
      findOne,
    );
    return found;
  }
}
