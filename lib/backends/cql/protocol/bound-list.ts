import { LENGTH_SIZE } from '../../../bytes/packed.js';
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

  get length(): number {
    return this.statements.length;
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

  writeTo(writer: Writer, getHead: (statement: Statement) => DataView): void {
    const source = this.#store.view;
    let end = this.#start;
    for (const statement of this.statements) {
      const head = getHead(statement);
      const start = end + LENGTH_SIZE;
      end = start + source.getInt32(end);
      const at = writer.claim(head.byteLength + end - start);
      putSpan(writer.view, putSpan(writer.view, at, head, 0, head.byteLength), source, start, end);
    }
  }
}

/** Several bodies as that of one batch. */
export function joinBodies(bodies: readonly BatchBody[]): BatchBody {
  const statements: Statement[] = [];
  let length = 0;
  let valuesSize = 0;
  for (const body of bodies) {
    for (const statement of body.statements) if (statement !== statements.at(-1)) statements.push(statement);
    length += body.length;
    valuesSize += body.valuesSize;
  }
  const writeTo: BatchBody['writeTo'] = (writer, getHead) => {
    for (const body of bodies) body.writeTo(writer, getHead);
  };
  return { length, statements, valuesSize, writeTo };
}
