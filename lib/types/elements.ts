// The framing that collections, tuples and user types share: each element is a 32-bit length and that many bytes.

import { addErrorContext } from '../errors/wording.js';
import { Codec, invalidBytes } from './codec.js';
import { int32At, putInt32 } from './scalar.js';

const NULL_LENGTH = -1;

/** Steps through elements in place. */
class ElementCursor {
  readonly #buffer: Buffer;
  readonly #limit: number;
  #start = 0;
  #end: number;
  #isNull = false;

  constructor(buffer: Buffer, start: number, end: number) {
    this.#buffer = buffer;
    this.#end = start;
    this.#limit = end;
  }

  /** Moves to the next element, if there is one. Past the last, every element is null. */
  advance(): boolean {
    const left = this.#limit - this.#end;
    this.#isNull = true;
    if (left === 0) return false;
    const length = left < 4 ? left : int32At(this.#buffer, this.#end);
    if (left < 4 || length > left - 4) throw invalidBytes('a length and that many bytes', left);
    this.#isNull = length < 0;
    this.#start = this.#end + 4;
    this.#end = this.#start + Math.max(length, 0);
    return true;
  }

  get isNull(): boolean {
    return this.#isNull;
  }

  read(type: Codec): unknown {
    return type.read(this.#buffer, this.#start, this.#end);
  }

  validate(type: Codec): void {
    type.validate(this.#buffer, this.#start, this.#end);
  }

  /** Where the current element ends. */
  get end(): number {
    return this.#end;
  }

  /** Null comes first. */
  order(type: Codec, other: ElementCursor): number {
    if (this.#isNull || other.#isNull) return Number(other.#isNull) - Number(this.#isNull);
    return type.order(this.#buffer, this.#start, this.#end, other.#buffer, other.#start, other.#end);
  }
}

/** A type made of elements. */
export abstract class ElementsCodec extends Codec {
  /** The bytes before the first element: a collection has its count there. */
  protected abstract readonly headerSize: 0 | 4;
  /** Throws `DecodeError` if there can be no such element. */
  protected abstract typeAt(index: number): Codec;
  /** Names an element in errors. */
  protected abstract describePosition(index: number): string;

  order(a: Buffer, aStart: number, aEnd: number, b: Buffer, bStart: number, bEnd: number): number {
    if (aStart === aEnd || bStart === bEnd) return aEnd - aStart - (bEnd - bStart);
    const first = this.#cursor(a, aStart, aEnd);
    const second = this.#cursor(b, bStart, bEnd);
    for (let index = 0; Number(first.advance()) + Number(second.advance()) > 0; index++) {
      const order = first.order(this.typeAt(index), second);
      if (order !== 0) return order;
    }
    return 0;
  }

  /** Checks each element as the server does, and returns their number. */
  protected validateElements(buffer: Buffer, start: number, end: number, allowsNull: boolean): number {
    const cursor = this.#cursor(buffer, start, end);
    let index = 0;
    try {
      for (; cursor.advance(); index++) {
        const type = this.typeAt(index);
        if (!cursor.isNull) cursor.validate(type);
        else if (!allowsNull) throw invalidBytes('a value', 4, 'with a negative length');
      }
    } catch (error) {
      throw addErrorContext(error, this.describePosition(index));
    }
    return index;
  }

  /** Where the first `count` elements end. */
  protected findEnd(buffer: Buffer, start: number, end: number, count: number): number {
    const cursor = this.#cursor(buffer, start, end);
    for (let left = count; left > 0 && cursor.advance(); ) left--;
    return cursor.end;
  }

  protected readElements(buffer: Buffer, start: number, end: number, allowsNull: boolean): unknown[] {
    const cursor = this.#cursor(buffer, start, end);
    const values: unknown[] = [];
    try {
      while (cursor.advance()) {
        const type = this.typeAt(values.length);
        if (cursor.isNull && !allowsNull) throw invalidBytes('a value', 4, 'with a negative length');
        values.push(cursor.isNull ? null : cursor.read(type));
      }
    } catch (error) {
      throw addErrorContext(error, this.describePosition(values.length));
    }
    return values;
  }

  protected encodeElement(index: number, value: unknown): Buffer {
    try {
      return this.typeAt(index).encode(value);
    } catch (error) {
      throw addErrorContext(error, this.describePosition(index));
    }
  }

  protected join(elements: readonly (Buffer | null)[], count = 0): Buffer {
    const bytes = Buffer.allocUnsafe(
      elements.reduce<number>((size, each) => size + 4 + (each?.length ?? 0), this.headerSize),
    );
    if (this.headerSize > 0) putInt32(bytes, 0, count);
    let at: number = this.headerSize;
    for (const element of elements) {
      putInt32(bytes, at, element?.length ?? NULL_LENGTH);
      if (element !== null) bytes.set(element, at + 4);
      at += 4 + (element?.length ?? 0);
    }
    return bytes;
  }

  #cursor(buffer: Buffer, start: number, end: number): ElementCursor {
    if (end - start < 4) throw invalidBytes(`${this.cql} in 4 bytes or more`, end - start);
    return new ElementCursor(buffer, start + this.headerSize, end);
  }
}
