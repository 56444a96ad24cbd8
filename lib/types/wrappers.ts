// Types that keep another type's bytes, and change its order, its name or its JavaScript value.

import { DecodeError, InvalidArgumentError } from '../errors/index.js';
import { describeKind } from '../errors/wording.js';
import { Codec, NO_BYTES, type Verbatim } from './codec.js';
import type { NameBound, Side } from './type.js';

export abstract class Wrapper extends Codec {
  readonly #inner: Codec;

  constructor(inner: Codec, shape = inner.shape) {
    super(shape);
    this.#inner = inner;
  }

  /** The same wrapper around another type. */
  protected abstract rewrap(inner: Codec): Codec;

  get inner(): Codec {
    return this.#inner;
  }

  override get readsEmpty(): boolean {
    return this.#inner.readsEmpty;
  }

  override get verbatim(): Verbatim {
    return this.#inner.verbatim;
  }

  encode(value: unknown): Buffer {
    return this.#inner.encode(value);
  }

  read(buffer: Buffer, start: number, end: number): unknown {
    return this.#inner.read(buffer, start, end);
  }

  order(a: Buffer, aStart: number, aEnd: number, b: Buffer, bStart: number, bEnd: number): number {
    return this.#inner.order(a, aStart, aEnd, b, bStart, bEnd);
  }

  override validate(buffer: Buffer, start: number, end: number): void {
    this.#inner.validate(buffer, start, end);
  }

  override bound(value: unknown, side: Side, inclusive: boolean): NameBound {
    return this.#inner.bound(value, side, inclusive);
  }

  override whole(): Codec {
    return this.#withInner(this.#inner.whole());
  }

  override ascending(): Codec {
    return this.#withInner(this.#inner.ascending());
  }

  #withInner(inner: Codec): Codec {
    return inner === this.#inner ? this : this.rewrap(inner);
  }
}

export class Reversed extends Wrapper {
  constructor(inner: Codec) {
    super(inner, { kind: 'reversed', of: inner });
  }

  protected rewrap(inner: Codec): Codec {
    return new Reversed(inner);
  }

  override order(a: Buffer, aStart: number, aEnd: number, b: Buffer, bStart: number, bEnd: number): number {
    return this.inner.order(b, bStart, bEnd, a, aStart, aEnd);
  }

  override bound(value: unknown, side: Side, inclusive: boolean): NameBound {
    return this.inner.bound(value, side === 'low' ? 'high' : 'low', inclusive);
  }

  override ascending(): Codec {
    return this.inner.ascending();
  }
}

export class Frozen extends Wrapper {
  constructor(inner: Codec) {
    super(inner, { kind: 'frozen', of: inner });
  }

  protected rewrap(inner: Codec): Codec {
    return new Frozen(inner);
  }
}

/** The server takes an empty value under every scalar class but these, and under no vector. */
const NEVER_EMPTY = new Set(['ByteType', 'ShortType', 'SimpleDateType', 'TimeType', 'DurationType']);

export class Nullable extends Wrapper {
  protected rewrap(inner: Codec): Codec {
    return new Nullable(inner);
  }

  override get readsEmpty(): boolean {
    return true;
  }

  override encode(value: unknown): Buffer {
    return value === null ? NO_BYTES : this.inner.encode(value);
  }

  override read(buffer: Buffer, start: number, end: number): unknown {
    return start === end && !this.inner.readsEmpty ? null : this.inner.read(buffer, start, end);
  }

  override validate(buffer: Buffer, start: number, end: number): void {
    if (start < end || NEVER_EMPTY.has(this.notation) || this.shape.kind === 'vector')
      this.inner.validate(buffer, start, end);
  }

  override bound(value: unknown, side: Side, inclusive: boolean): NameBound {
    return value === null ? { bytes: NO_BYTES, inclusive } : this.inner.bound(value, side, inclusive);
  }
}

/** A value that is in its stored form already. */
export class Encoded {
  constructor(readonly bytes: Buffer) {}
}

/** Takes an `Encoded` as well as the inner type's values. */
export class AcceptingEncoded extends Wrapper {
  protected rewrap(inner: Codec): Codec {
    return new AcceptingEncoded(inner);
  }

  override encode(value: unknown): Buffer {
    return value instanceof Encoded ? value.bytes : this.inner.encode(value);
  }

  override bound(value: unknown, side: Side, inclusive: boolean): NameBound {
    return value instanceof Encoded ? { bytes: value.bytes, inclusive } : this.inner.bound(value, side, inclusive);
  }
}

/** Between a user's value and the base type's. Both throw only typed errors. */
export interface Conversion {
  encode(value: unknown): unknown;
  decode(value: unknown): unknown;
}

export class Converted extends Wrapper {
  readonly #conversion: Conversion;

  constructor(base: Codec, conversion: Conversion) {
    super(base);
    this.#conversion = conversion;
  }

  get conversion(): Conversion {
    return this.#conversion;
  }

  protected rewrap(inner: Codec): Codec {
    return new Converted(inner, this.#conversion);
  }

  override get readsEmpty(): boolean {
    return false;
  }

  override get verbatim(): Verbatim {
    return 'nothing';
  }

  override encode(value: unknown): Buffer {
    return this.inner.encode(this.#conversion.encode(value));
  }

  override read(buffer: Buffer, start: number, end: number): unknown {
    return this.#conversion.decode(this.inner.read(buffer, start, end));
  }

  override bound(value: unknown, side: Side, inclusive: boolean): NameBound {
    return this.inner.bound(this.#conversion.encode(value), side, inclusive);
  }
}

/** What a user's function throws may show the value, so it goes in the cause and not in the message. */
export function wrapConversionErrors(conversion: Conversion): Conversion {
  return {
    encode(value) {
      try {
        return conversion.encode(value);
      } catch (cause) {
        const message = `expected a value that the custom type's encode takes, got ${describeKind(value)}`;
        throw new InvalidArgumentError(message, { cause });
      }
    },
    decode(value) {
      try {
        return conversion.decode(value);
      } catch (cause) {
        const message = `expected a value that the custom type's decode takes, got ${describeKind(value)}`;
        throw new DecodeError(message, { cause });
      }
    },
  };
}
