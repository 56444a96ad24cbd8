import { Codec, compareBytes, invalidBytes, type SpanOrder, type Verbatim } from './codec.js';
import type { Shape } from './type.js';

export interface ScalarRules<Read> {
  /** The only length that a value has. `read` and `order` see no other. */
  readonly size?: number;
  /** The server checks the size and nothing else, although `read` does. */
  readonly anyBits?: boolean;
  readonly readsEmpty?: boolean;
  /** @internal */
  readonly verbatim?: Verbatim;
  readonly encode: (value: unknown) => Buffer;
  readonly read: (buffer: Buffer, start: number, end: number) => Read;
  /** By bytes if left out. It never sees an empty value, which sorts first. */
  readonly order?: SpanOrder;
}

/** A type without parts. */
export class Scalar<Read, Write = Read, Bound = Write> extends Codec<Read, Write, Bound> {
  readonly #rules: ScalarRules<Read>;
  // The hot paths read these, because the rules of different types differ in their hidden class.
  readonly #size: number;
  readonly #verbatim: Verbatim;
  readonly #encode: ScalarRules<Read>['encode'];
  readonly #read: ScalarRules<Read>['read'];
  readonly #order: SpanOrder;

  constructor(className: string | Shape, rules: ScalarRules<Read>) {
    super(typeof className === 'string' ? { kind: 'scalar', className } : className);
    this.#rules = rules;
    this.#size = rules.size ?? -1;
    this.#verbatim = rules.verbatim ?? 'nothing';
    this.#encode = rules.encode;
    this.#read = rules.read;
    this.#order = rules.order ?? compareBytes;
  }

  override get readsEmpty(): boolean {
    return this.#rules.readsEmpty === true;
  }

  /** @internal */
  override get verbatim(): Verbatim {
    return this.#verbatim;
  }

  encode(value: Write): Buffer {
    return this.#encode(value);
  }

  read(buffer: Buffer, start: number, end: number): Read {
    this.#checkSize(end - start);
    return this.#read(buffer, start, end);
  }

  override validate(buffer: Buffer, start: number, end: number): void {
    if (this.#rules.anyBits) this.#checkSize(end - start);
    else this.read(buffer, start, end);
  }

  order(a: Buffer, aStart: number, aEnd: number, b: Buffer, bStart: number, bEnd: number): number {
    if (aStart === aEnd || bStart === bEnd) return aEnd - aStart - (bEnd - bStart);
    this.#checkSize(aEnd - aStart);
    this.#checkSize(bEnd - bStart);
    return this.#order(a, aStart, aEnd, b, bStart, bEnd);
  }

  #checkSize(length: number): void {
    if (length === this.#size || this.#size < 0) return;
    const hint = length === 0 ? '(types.nullable reads an empty value as null)' : undefined;
    throw invalidBytes(`the ${this.#size}-byte form of ${this.notation}`, length, hint);
  }
}

/** Two's complement numbers of one width: only the first byte has a sign. */
export const compareSigned: SpanOrder = (a, aStart, aEnd, b, bStart, bEnd) =>
  (a[aStart]! ^ 0x80) - (b[bStart]! ^ 0x80) || compareBytes(a, aStart, aEnd, b, bStart, bEnd);

/** Without the range checks of Buffer's own methods: every caller has checked the length. */
export function int32At(buffer: Buffer, at: number): number {
  return (buffer[at]! << 24) | (buffer[at + 1]! << 16) | (buffer[at + 2]! << 8) | buffer[at + 3]!;
}

export function putInt32(buffer: Buffer, at: number, value: number): void {
  buffer[at] = value >> 24;
  buffer[at + 1] = value >> 16;
  buffer[at + 2] = value >> 8;
  buffer[at + 3] = value;
}

export function joinInt32s(high: number, low: number): Buffer {
  const bytes = Buffer.allocUnsafe(8);
  putInt32(bytes, 0, high);
  putInt32(bytes, 4, low);
  return bytes;
}

const scratch = new DataView(new ArrayBuffer(8));

/** Through a DataView, which makes a bigint three times faster than `readBigInt64BE`. */
export function int64At(buffer: Buffer, at: number): bigint {
  scratch.setInt32(0, int32At(buffer, at));
  scratch.setInt32(4, int32At(buffer, at + 4));
  return scratch.getBigInt64(0);
}

/** The low 64 bits of a bigint, or all of a safe integer. */
export function int64Bytes(value: bigint | number): Buffer {
  if (typeof value === 'number') return joinInt32s(Math.floor(value / 2 ** 32), value | 0);
  scratch.setBigInt64(0, value);
  return joinInt32s(scratch.getInt32(0), scratch.getInt32(4));
}
