import { isUint8Array } from 'node:util/types';
import { DecodeError, InvalidArgumentError } from '../errors/index.js';
import { describeKind } from '../errors/wording.js';
import { isBuffer } from './bytes.js';
import { formatCql, formatNotation } from './notation.js';
import type { AnyType, NameBound, Shape, Side, Type } from './type.js';

/** The method that `console.log` calls to show an object. */
export const INSPECT: unique symbol = Symbol.for('nodejs.util.inspect.custom');
export const NO_BYTES: Buffer = Buffer.alloc(0);

/** Orders two parts of buffers, so that containers compare their elements in place. */
export type SpanOrder = (a: Buffer, aStart: number, aEnd: number, b: Buffer, bStart: number, bEnd: number) => number;

/** What a type's `encode` gives back byte for byte, so that a writer can copy it without asking. */
export type Verbatim = 'nothing' | 'ascii' | 'ascii and bytes';

/** The base class of every type. */
export abstract class Codec<Read = unknown, Write = Read, Bound = Write> implements Type<Read, Write, Bound> {
  readonly notation: string;
  readonly cql: string;

  constructor(readonly shape: Shape) {
    this.notation = formatNotation(shape);
    this.cql = formatCql(shape);
  }

  abstract encode(value: Write): Buffer;
  abstract read(buffer: Buffer, start: number, end: number): Read;
  /** May throw `DecodeError` for malformed bytes. */
  abstract order(a: Buffer, aStart: number, aEnd: number, b: Buffer, bStart: number, bEnd: number): number;

  /** Whether no bytes at all are a value of their own, as in text. */
  get readsEmpty(): boolean {
    return false;
  }

  /** @internal */
  get verbatim(): Verbatim {
    return 'nothing';
  }

  /** Throws `DecodeError` for bytes that the server would refuse. It takes some that JavaScript cannot hold. */
  validate(buffer: Buffer, start: number, end: number): void {
    this.read(buffer, start, end);
  }

  /** This type as a row key. */
  whole(): Codec<Read, Write, Bound> {
    return this;
  }

  /** This type in ascending order. */
  ascending(): Codec<Read, Write, Bound> {
    return this;
  }

  decode(bytes: Uint8Array): Read {
    return this.read(asBuffer(bytes), 0, bytes.length);
  }

  compare(bytesA: Uint8Array, bytesB: Uint8Array): number {
    const a = asBuffer(bytesA);
    const b = asBuffer(bytesB);
    return this.compareSpans(a, 0, a.length, b, 0, b.length);
  }

  /**
   * As `order`, but it never throws.
   * @internal
   */
  compareSpans(a: Buffer, aStart: number, aEnd: number, b: Buffer, bStart: number, bEnd: number): number {
    try {
      return this.order(a, aStart, aEnd, b, bStart, bEnd);
    } catch (error) {
      // One malformed name must not make the rest of a row unreachable.
      if (error instanceof DecodeError) return compareBytes(a, aStart, aEnd, b, bStart, bEnd);
      throw error;
    }
  }

  bound(value: Bound, _side: Side, inclusive: boolean): NameBound {
    return { bytes: this.encode(value as unknown as Write), inclusive };
  }

  toString(): string {
    return this.notation;
  }

  toJSON(): string {
    return this.notation;
  }

  [INSPECT](): string {
    return `[Type ${this.notation}]`;
  }
}

export function isType(value: unknown): value is AnyType {
  return value instanceof Codec;
}

export function toCodec(type: unknown, what: string): Codec {
  if (type instanceof Codec) return type as Codec;
  throw new InvalidArgumentError(`${what}: expected a type such as types.utf8, got ${describeKind(type)}`);
}

export function asBuffer(bytes: Uint8Array): Buffer {
  if (isBuffer(bytes)) return bytes;
  if (!isUint8Array(bytes)) throw invalidValue('bytes', bytes);
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Compares unsigned bytes, a prefix first. For short names a loop beats the call into `Buffer.compare`. */
export const compareBytes: SpanOrder = (a, aStart, aEnd, b, bStart, bEnd) => {
  const shared = Math.min(aEnd - aStart, bEnd - bStart);
  for (let index = 0; index < shared; index++) {
    const difference = a[aStart + index]! - b[bStart + index]!;
    if (difference !== 0) return difference;
  }
  return aEnd - aStart - (bEnd - bStart);
};

export function compareValues<Value extends number | bigint | string>(a: Value, b: Value): number {
  if (a === b) return 0;
  return a < b ? -1 : 1;
}

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** The error for a value that does not fit. `flaw` says what is wrong with a value of the right kind. */
export function invalidValue(expected: string, given: unknown, flaw?: string): InvalidArgumentError {
  return new InvalidArgumentError(`expected ${expected}, got ${describeKind(given)}${flaw ? ` ${flaw}` : ''}`);
}

/** The error for bytes that are no value. */
export function invalidBytes(expected: string, length: number, flaw?: string): DecodeError {
  const given = length === 1 ? '1 byte' : `${length} bytes`;
  return new DecodeError(`expected ${expected}, got ${given}${flaw ? ` ${flaw}` : ''}`);
}
