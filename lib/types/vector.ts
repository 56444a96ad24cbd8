// Cassandra 5's vectors: a fixed number of elements, none of them null, with no count before them.

import { isFloat32Array, isFloat64Array, isUint8Array } from 'node:util/types';
import { addErrorContext } from '../errors/wording.js';
import { Codec, invalidBytes, invalidValue } from './codec.js';
import { isInt32 } from './exact-value.js';
import { formatNotation, MARSHAL_PACKAGE } from './notation.js';
import { bytes, unknownType } from './text.js';
import type { AnyType, Shape } from './type.js';
import { encodeVint, readVint } from './vint.js';

export const VECTOR_LENGTHS = 'a whole number from 1 to 2147483647';

export const isVectorLength = (length: unknown): length is number => isInt32(length) && length > 0;

/**
 * The classes whose elements lie side by side. Any other element has its size before it, even a tinyint, a smallint,
 * a date or a time, whose size never varies.
 */
const FIXED_SIZES = new Map([
  ['BooleanType', 1],
  ...['Int32Type', 'FloatType'].map((name) => [name, 4] as const),
  ...['LongType', 'DoubleType', 'TimestampType', 'DateType'].map((name) => [name, 8] as const),
  ...['UUIDType', 'TimeUUIDType', 'LexicalUUIDType'].map((name) => [name, 16] as const),
]);

function unwrapShape({ shape }: AnyType): Shape {
  return shape.kind === 'frozen' || shape.kind === 'reversed' ? unwrapShape(shape.of) : shape;
}

function getFixedSize(type: AnyType): number | undefined {
  const shape = unwrapShape(type);
  if (shape.kind !== 'vector') return shape.kind === 'scalar' ? FIXED_SIZES.get(shape.className) : undefined;
  const size = getFixedSize(shape.of);
  return size && size * shape.length;
}

/** Only the server knows whether an unknown class has a fixed size, and a vector of `empty` would have no bytes. */
export function canBeVectorElement(type: AnyType): boolean {
  const shape = unwrapShape(type);
  return shape.kind === 'scalar' ? shape.className !== 'EmptyType' : shape.kind !== 'unknown';
}

export class VectorCodec extends Codec {
  readonly #of: Codec;
  readonly #length: number;
  readonly #fixedSize: number | undefined;

  constructor(of: Codec, length: number) {
    super({ kind: 'vector', of, length });
    this.#of = of;
    this.#length = length;
    this.#fixedSize = getFixedSize(of);
  }

  encode(value: unknown): Buffer {
    const isList = Array.isArray(value) || isFloat32Array(value) || isFloat64Array(value);
    if (!isList || value.length !== this.#length) throw invalidValue(`an array of ${this.#length}`, value);
    const pieces: Buffer[] = [];
    let index = 0;
    try {
      for (; index < this.#length; index++) {
        const element = this.#encodeElement(value[index]);
        if (this.#fixedSize === undefined) pieces.push(Buffer.from(encodeVint(BigInt(element.length))));
        pieces.push(element);
      }
    } catch (error) {
      throw addErrorContext(error, `element ${index + 1}`);
    }
    return Buffer.concat(pieces);
  }

  read(buffer: Buffer, start: number, end: number): unknown {
    return this.#mapElements(buffer, start, end, (from, to) => this.#of.read(buffer, from, to));
  }

  override validate(buffer: Buffer, start: number, end: number): void {
    this.#mapElements(buffer, start, end, (from, to) => this.#of.validate(buffer, from, to));
  }

  order(a: Buffer, aStart: number, aEnd: number, b: Buffer, bStart: number, bEnd: number): number {
    if (aStart === aEnd || bStart === bEnd) return aEnd - aStart - (bEnd - bStart);
    const toSpan = (from: number, to: number) => [from, to] as const;
    const others = this.#mapElements(b, bStart, bEnd, toSpan);
    for (const [index, span] of this.#mapElements(a, aStart, aEnd, toSpan).entries()) {
      const order = this.#of.order(a, ...span, b, ...others[index]!);
      if (order !== 0) return order;
    }
    return 0;
  }

  /** A nullable type writes null as no bytes, which would shift every later element of a fixed size. */
  #encodeElement(value: unknown): Buffer {
    const element = this.#of.encode(value);
    if (element.length > 0 || (value !== null && this.#fixedSize === undefined)) return element;
    throw invalidValue('a value, since a vector has no gaps', value);
  }

  #mapElements<Each>(buffer: Buffer, start: number, end: number, visit: (from: number, to: number) => Each): Each[] {
    const malformed = (flaw: string) => invalidBytes(`a vector of ${this.#length}`, end - start, flaw);
    const results: Each[] = [];
    let at = start;
    while (results.length < this.#length) {
      let size = this.#fixedSize;
      if (size === undefined) {
        const prefix = readVint(buffer, at, end);
        if (prefix === undefined) throw malformed('with fewer elements');
        [size, at] = [Number(prefix.value), prefix.end];
      }
      if (size > end - at) throw malformed('with fewer elements');
      try {
        results.push(visit(at, (at += size)));
      } catch (error) {
        throw addErrorContext(error, `element ${results.length + 1}`);
      }
    }
    if (at < end) throw malformed('with more elements');
    return results;
  }
}

/** A vector whose type the server names. It reads as bytes, which released programs rely on, and takes bytes or elements. */
class LiveVector extends VectorCodec {
  override encode(value: unknown): Buffer {
    return isUint8Array(value) || typeof value === 'string' ? bytes.encode(value) : super.encode(value);
  }

  override read(buffer: Buffer, start: number, end: number): unknown {
    return bytes.read(buffer, start, end);
  }
}

/** The type that the server's notation names. A vector that cannot be taken apart is bytes. */
export function createLiveVector(of: Codec, length: number): Codec {
  if (canBeVectorElement(of)) return new LiveVector(of, length);
  return unknownType(formatNotation({ kind: 'vector', of, length }, MARSHAL_PACKAGE));
}
