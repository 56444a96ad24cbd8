import { LENGTH_SIZE } from '../../../bytes/packed.js';
import type { CellList } from '../../../model/cell-list.js';
import { putBytes } from '../../../types/bytes.js';
import { putSpan, type Writer } from '../../../wire/writer.js';
import type { Bound, Statement } from '../statement.js';
import { BoundList } from './bound-list.js';
import { type BatchBody, UNSET } from './frames.js';

/** The bytes of a cell's values beside its key, name and value: their count, the timestamp, the TTL and the key's length. */
const FIXED_SIZE = 2 + 12 + 8 + LENGTH_SIZE;

/**
 * One statement for each cell of a row, with the values timestamp, TTL, value, key and name. They go straight from the
 * packed cells into the frame, since making Buffers of them would double the cost of a batch.
 */
export class BoundCells implements BatchBody {
  readonly statements: readonly [Statement];
  readonly length: number;
  /** It may be four bytes too high for each cell, as one without a TTL takes fewer. */
  readonly valuesSize: number;
  readonly #key: Buffer;
  readonly #cells: CellList;

  constructor(statement: Statement, key: Buffer, cells: CellList) {
    this.statements = [statement];
    this.length = cells.length;
    this.valuesSize = cells.pairs.end - cells.pairs.start + cells.length * (FIXED_SIZE + key.length);
    this.#key = key;
    this.#cells = cells;
  }

  halve(): [Bound | BoundList, Bound | BoundList] {
    const [statement] = this.statements;
    const bounds = this.#cells
      .toArray()
      .map(({ timestamp, ttl, value, name }) => ({ statement, values: [timestamp, ttl, value, this.#key, name] }));
    return new BoundList(bounds).halve();
  }

  writeTo(writer: Writer, getHead: (statement: Statement) => DataView): void {
    const head = getHead(this.statements[0]);
    const headSize = head.byteLength;
    const key = this.#key;
    const cells = this.#cells;
    const { pairs } = cells;
    let at = writer.claim(this.length * headSize + this.valuesSize);
    const { view, buffer } = writer;
    for (let index = 0, nameAt = pairs.start; index < this.length; index++) {
      const valueAt = pairs.findEnd(nameAt);
      const end = pairs.findEnd(valueAt);
      const ttl = cells.getTtl(index);
      at = putSpan(view, at, head, 0, headSize);
      view.setInt16(at, 5);
      view.setInt32(at + 2, 8);
      view.setBigInt64(at + 6, cells.getTimestamp(index));
      view.setInt32(at + 14, ttl === undefined ? UNSET : 4);
      if (ttl !== undefined) view.setInt32(at + 18, ttl);
      // A packed string follows its length, just as a bound value does.
      at = putSpan(view, at + (ttl === undefined ? 18 : 22), pairs.view, valueAt, end);
      view.setInt32(at, key.length);
      putBytes(buffer, at + LENGTH_SIZE, key);
      at = putSpan(view, at + LENGTH_SIZE + key.length, pairs.view, nameAt, valueAt);
      nameAt = end;
    }
    writer.position = at;
  }
}
