import type { ColumnSpans } from '../../../../gen-thrift/index.js';
import type { CellList } from '../../../model/cell-list.js';
import type { FamilyLayout } from '../../../model/layout.js';
import { LENGTH_SIZE } from '../../../bytes/packed.js';
import { resolveTtl } from '../workarounds/ttl.js';

const halves = new DataView(new ArrayBuffer(8));

/** Steps through a list's cells, and shows each in the form that the generated writers take, without allocating. */
export class ColumnCursor implements ColumnSpans {
  readonly source: DataView;
  nameStart = 0;
  nameEnd = 0;
  valueStart = 0;
  valueEnd: number;
  timestampHigh = 0;
  timestampLow = 0;
  ttl: number | undefined;
  readonly #cells: CellList;
  readonly #family: FamilyLayout;
  #index = 0;

  constructor(cells: CellList, family: FamilyLayout) {
    this.source = cells.pairs.view;
    this.valueEnd = cells.pairs.start;
    this.#cells = cells;
    this.#family = family;
  }

  /** False after the last cell. */
  advance(): boolean {
    const cells = this.#cells;
    const { pairs } = cells;
    if (this.valueEnd === pairs.end) return false;
    this.nameStart = this.valueEnd + LENGTH_SIZE;
    this.nameEnd = pairs.findEnd(this.valueEnd);
    this.valueStart = this.nameEnd + LENGTH_SIZE;
    this.valueEnd = pairs.findEnd(this.nameEnd);
    const index = this.#index++;
    if (index === 0 || !cells.isUniform) {
      halves.setBigInt64(0, cells.getTimestamp(index));
      this.timestampHigh = halves.getInt32(0);
      this.timestampLow = halves.getInt32(4);
      this.ttl = resolveTtl(cells.getTtl(index), this.#family);
    }
    return true;
  }
}
