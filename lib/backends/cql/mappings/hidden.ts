import { UnsupportedError } from '../../../errors/index.js';
import { quote } from '../../../errors/wording.js';
import type { Bound, Statement } from '../statement.js';
import { joinIds, type Table } from '../tables/table.js';
import type { TableMapping } from './table-mapping.js';
import type { PartitionReader } from './partition-reader.js';

/**
 * The undeclared cells of a compact table. The schema does not tell a static family, which has none, from a mixed one,
 * so each row is asked before anything is answered that would leave them out.
 */
export class HiddenMapping implements TableMapping {
  readonly #table: Table;
  readonly #probe: Statement;

  constructor(table: Table) {
    const key = joinIds(table.key);
    const markers = table.key.map(() => '?').join();
    this.#table = table;
    this.#probe = {
      text: `SELECT DISTINCT ${key} FROM ${table.id} WHERE token(${key})=token(${markers})`,
      view: table.view,
    };
  }

  async read(reader: PartitionReader): Promise<never[]> {
    await this.checkNothingHidden(reader);
    return [];
  }

  locate(): never {
    throw this.#createError('none can be written, compared or deleted');
  }

  deleteRange(): Bound[] {
    return [];
  }

  /**
   * No result shows a hidden cell. But a scan for distinct keys reads one CQL row, and its paging state marks
   * which.
   */
  async checkNothingHidden(reader: PartitionReader): Promise<void> {
    const { rowCount, pagingState } = await reader.scan({ statement: this.#probe, values: reader.key }, 1);
    if (rowCount > 0 && !marksNoRow(pagingState, reader.keyBytes))
      throw this.#createError('this row, which has some, is incomplete');
  }

  #createError(consequence: string): UnsupportedError {
    const { id, layout } = this.#table;
    return new UnsupportedError(
      `Compact storage hides the undeclared columns of ${quote(layout.name)} from CQL, so ${consequence}. ` +
        `Run ALTER TABLE ${id} DROP COMPACT STORAGE`,
    );
  }
}

/**
 * The state begins with the key and the mark, each after its length as a vint. One of any other shape proves
 * nothing.
 */
function marksNoRow(state: Buffer | undefined, key: Buffer): boolean {
  const start = key.length < 2 ** 7 ? 1 : key.length < 2 ** 14 ? 2 : 3;
  const end = start + key.length;
  return state !== undefined && state.subarray(start, end).equals(key) && state[end] === 0;
}
