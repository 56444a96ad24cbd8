import { LENGTH_SIZE } from '../../../bytes/packed.js';
import type { CellList } from '../../../model/cell-list.js';
import { putBytes } from '../../../types/bytes.js';
import { putSpan, Writer } from '../../../wire/writer.js';
import type { Bound, Statement, Value } from '../statement.js';
import { type BatchBody, UNSET, writeValues } from './frames.js';

/**
 * Statements with their values encoded. A large batch waits long for its turns, and as thousands of arrays and Buffers
 * it would be copied by every garbage collection meanwhile.
 */
export class BoundList implements BatchBody {
  statements: readonly Statement[];
  valuesSize: number;
  /** Each statement's values, after their size. */
  readonly #store: Writer;
  #start: number;

  /**
   * One statement for each cell, with the values timestamp, TTL, value, key and name. They are copied straight from the
   * packed cells, since making Buffers of them would double the cost of a batch.
   */
  static fromCells(statement: Statement, key: Buffer, cells: CellList, store: Writer): BoundList {
    const list = new BoundList([], store);
    const { pairs, length } = cells;
    for (let index = 0, nameAt = pairs.start; index < length; index++) {
      const valueAt = pairs.findEnd(nameAt);
      const end = pairs.findEnd(valueAt);
      const ttl = cells.getTtl(index);
      const size = (ttl === undefined ? 22 : 26) + key.length + end - nameAt;
      let at = store.claim(LENGTH_SIZE + size);
      const { view } = store;
      view.setInt32(at, size);
      view.setInt16(at + 4, 5);
      view.setInt32(at + 6, 8);
      view.setBigInt64(at + 10, cells.getTimestamp(index));
      view.setInt32(at + 18, ttl === undefined ? UNSET : 4);
      if (ttl !== undefined) view.setInt32((at += 4) + 18, ttl);
      // A packed string follows its length, just as a bound value does.
      at = putSpan(view, at + 22, pairs.view, valueAt, end);
      view.setInt32(at, key.length);
      putBytes(store.buffer, at + LENGTH_SIZE, key);
      putSpan(view, at + LENGTH_SIZE + key.length, pairs.view, nameAt, valueAt);
      nameAt = end;
    }
    list.statements = new Array<Statement>(length).fill(statement);
    list.valuesSize = store.position - list.#start - LENGTH_SIZE * length;
    return list;
  }

  /** Lists may share a store. */
  constructor(bounds: readonly Bound[], store = new Writer()) {
    this.statements = bounds.map(({ statement }) => statement);
    this.#store = store;
    this.#start = store.position;
    for (const { values } of bounds) {
      const at = store.claim(LENGTH_SIZE);
      writeValues(store, values);
      store.view.setInt32(at, store.position - at - LENGTH_SIZE);
    }
    this.valuesSize = store.position - this.#start - LENGTH_SIZE * bounds.length;
  }

  /** Two lists that share this one's store. A half with one statement is that statement. */
  halve(): [Bound | BoundList, Bound | BoundList] {
    const half = this.statements.length >> 1;
    let middle = this.#start;
    for (let index = 0; index < half; index++) middle += LENGTH_SIZE + this.#store.view.getInt32(middle);
    const firstSize = middle - this.#start - LENGTH_SIZE * half;
    return [
      this.#part(this.statements.slice(0, half), this.#start, firstSize),
      this.#part(this.statements.slice(half), middle, this.valuesSize - firstSize),
    ];
  }

  #part(statements: readonly Statement[], start: number, valuesSize: number): Bound | BoundList {
    if (statements.length === 1) return { statement: statements[0]!, values: this.#readValues(start + LENGTH_SIZE) };
    const part = new BoundList([], this.#store);
    part.statements = statements;
    part.valuesSize = valuesSize;
    part.#start = start;
    return part;
  }

  /** Reads back what `writeValues` wrote. */
  #readValues(start: number): Value[] {
    const { view } = this.#store;
    let at = start + 2;
    return Array.from({ length: view.getUint16(start) }, () => {
      const length = view.getInt32(at);
      at += LENGTH_SIZE + Math.max(length, 0);
      if (length < 0) return length === UNSET ? undefined : null;
      return Buffer.from(view.buffer, view.byteOffset + at - length, length);
    });
  }

  writeTo(writer: Writer, begin: (index: number) => void): void {
    const source = this.#store.view;
    for (let index = 0, end = this.#start; index < this.statements.length; index++) {
      const start = end + LENGTH_SIZE;
      end = start + source.getInt32(end);
      begin(index);
      const at = writer.claim(end - start);
      putSpan(writer.view, at, source, start, end);
    }
  }
}

/** Several lists as the body of one batch. */
export class JoinedLists implements BatchBody {
  readonly statements: Statement[] = [];
  readonly valuesSize: number = 0;
  readonly #lists: readonly BoundList[];

  constructor(lists: readonly BoundList[]) {
    this.#lists = lists;
    for (const { statements, valuesSize } of lists) {
      for (const statement of statements) this.statements.push(statement);
      this.valuesSize += valuesSize;
    }
  }

  writeTo(writer: Writer, begin: (index: number) => void): void {
    let before = 0;
    for (const list of this.#lists) {
      list.writeTo(writer, (index) => begin(before + index));
      before += list.statements.length;
    }
  }
}
