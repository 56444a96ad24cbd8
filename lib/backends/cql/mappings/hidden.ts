import { UnsupportedError } from '../../../errors/index.js';
import { quote } from '../../../errors/wording.js';
import type { Bound, Statement } from '../statement.js';
import { joinIds, type Table } from '../tables/table.js';
import type { TableMapping } from './table-mapping.js';
import type { PartitionReader } from './partition-reader.js';

/**
 * The undeclared cells of a compact table, which Cassandra 4 and later hide. The schema does not tell whether a family
 * has any, so each row is checked before an answer that would leave them out.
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
   * Rejects if the row has hidden cells. No result shows them, but `SELECT DISTINCT` reads one CQL row, and the paging
   * state then records that row's position.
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
 * Whether a paging state records no CQL row. It begins with the key and the row's position, each after its length as a
 * vint. A state of any other shape proves nothing, and gives false.
 */
function marksNoRow(state: Buffer | undefined, key: Buffer): boolean {
  const start = key.length < 2 ** 7 ? 1 : key.length < 2 ** 14 ? 2 : 3;
  const end = start + key.length;
  return state !== undefined && state.subarray(start, end).equals(key) && state[end] === 0;
}
