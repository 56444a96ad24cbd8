import { addErrorContext } from '../errors/wording.js';
import { Codec, invalidBytes, invalidValue } from './codec.js';
import type { NameBound, Side } from './type.js';

const MAX_PART_LENGTH = 0xffff;

/** What stands before a part's length and decides its type. In a plain composite that takes no bytes. */
export interface PartHeader {
  readonly type: Codec;
  readonly size: number;
}

/** Where the part that begins at `at` has its end-of-component byte. */
function findPartEnd(buffer: Buffer, at: number, end: number): number {
  const last = at + 2 < end ? at + 2 + ((buffer[at]! << 8) | buffer[at + 1]!) : end;
  if (last >= end) throw invalidBytes('a length, that many bytes and an end byte', end - at);
  return last;
}

/** Each part is a header, a 16-bit length, that many bytes and an end-of-component byte. */
export abstract class AbstractComposite<Header extends PartHeader = PartHeader> extends Codec {
  /** Gives `value` back if it is an array of a fitting length. */
  protected abstract checkParts(value: unknown, isBound: boolean): readonly unknown[];
  protected abstract chooseHeader(index: number, part: unknown): Header;
  protected abstract readHeader(index: number, buffer: Buffer, at: number, end: number): Header;
  protected abstract putHeader(header: Header, buffer: Buffer, at: number): void;
  /** How two parts compare by their types alone. */
  protected abstract compareHeaders(a: Header, b: Header): number;
  /** From a part as users see it to the value of its type, and back. */
  protected abstract unwrap(part: unknown): unknown;
  protected abstract wrap(header: Header, value: unknown): unknown;

  encode(value: unknown): Buffer {
    return this.#join(this.checkParts(value, false));
  }

  /**
   * A prefix ending in 0 sorts before every name under it, and one ending in 1 after them all. That holds by bytes
   * too, unlike the -1 that the server also knows, so these bounds work on composites stored under BytesType.
   */
  override bound(value: unknown, side: Side, inclusive: boolean): NameBound {
    let takesPrefix = inclusive;
    const bytes = this.#join(this.checkParts(value, true), (type, last) => {
      const edge = type.bound(last, side, inclusive);
      takesPrefix = edge.inclusive;
      return edge.bytes;
    });
    const isAfterPrefix = takesPrefix === (side === 'high');
    if (isAfterPrefix) bytes[bytes.length - 1] = 1;
    return { bytes, inclusive: takesPrefix || isAfterPrefix };
  }

  read(buffer: Buffer, start: number, end: number): unknown[] {
    if (start === end) throw invalidBytes('a composite', 0);
    const parts: unknown[] = [];
    try {
      for (let at = start; at < end; ) {
        const header = this.readHeader(parts.length, buffer, at, end);
        const last = findPartEnd(buffer, at + header.size, end);
        if (buffer[last] !== 0) throw invalidBytes('an end byte of 0', 1, 'of another value');
        parts.push(this.wrap(header, header.type.read(buffer, at + header.size + 2, last)));
        at = last + 1;
      }
    } catch (error) {
      throw addErrorContext(error, `part ${parts.length + 1}`);
    }
    return parts;
  }

  override validate(buffer: Buffer, start: number, end: number): void {
    for (let at = start, index = 0; at < end; index++) {
      const { type, size } = this.readHeader(index, buffer, at, end);
      const last = findPartEnd(buffer, at + size, end);
      type.validate(buffer, at + size + 2, last);
      at = last + 1;
      if (buffer[last] !== 0 && at < end) throw invalidBytes('nothing after an end byte other than 0', end - at);
    }
  }

  order(a: Buffer, aStart: number, aEnd: number, b: Buffer, bStart: number, bEnd: number): number {
    let aAt = aStart;
    let bAt = bStart;
    for (let index = 0; aAt < aEnd && bAt < bEnd; index++) {
      const aHeader = this.readHeader(index, a, aAt, aEnd);
      const bHeader = this.readHeader(index, b, bAt, bEnd);
      const aLast = findPartEnd(a, aAt + aHeader.size, aEnd);
      const bLast = findPartEnd(b, bAt + bHeader.size, bEnd);
      const order =
        this.compareHeaders(aHeader, bHeader) ||
        aHeader.type.order(a, aAt + aHeader.size + 2, aLast, b, bAt + bHeader.size + 2, bLast) ||
        (a[aLast]! ^ 0x80) - (b[bLast]! ^ 0x80);
      if (order !== 0) return order;
      aAt = aLast + 1;
      bAt = bLast + 1;
    }
    return Number(aAt < aEnd) - Number(bAt < bEnd);
  }

  #join(parts: readonly unknown[], encodeLast?: (type: Codec, value: unknown) => Buffer): Buffer {
    const headers: Header[] = [];
    const bodies: Buffer[] = [];
    let size = 0;
    try {
      for (let index = 0; index < parts.length; index++) {
        const header = this.chooseHeader(index, parts[index]);
        const value = this.unwrap(parts[index]);
        const body =
          encodeLast && index === parts.length - 1 ? encodeLast(header.type, value) : header.type.encode(value);
        if (body.length > MAX_PART_LENGTH) throw invalidValue(`at most ${MAX_PART_LENGTH} bytes`, body);
        headers.push(header);
        bodies.push(body);
        size += header.size + body.length + 3;
      }
    } catch (error) {
      throw addErrorContext(error, `part ${bodies.length + 1}`);
    }
    return this.#frame(headers, bodies, Buffer.allocUnsafe(size));
  }

  #frame(headers: readonly Header[], bodies: readonly Buffer[], bytes: Buffer): Buffer {
    for (let index = 0, at = 0; index < bodies.length; index++) {
      const header = headers[index]!;
      const body = bodies[index]!;
      this.putHeader(header, bytes, at);
      at += header.size;
      bytes[at++] = body.length >> 8;
      bytes[at++] = body.length;
      bytes.set(body, at);
      at += body.length;
      bytes[at++] = 0;
    }
    return bytes;
  }
}

/** Where a composite may stop short of its last part. A bound always may. */
type PrefixPolicy = 'never' | 'whenRead' | 'always';

export class Composite extends AbstractComposite {
  readonly #headers: readonly PartHeader[];
  readonly #prefixes: PrefixPolicy;

  constructor(parts: readonly Codec[], prefixes: PrefixPolicy) {
    super({ kind: 'composite', parts });
    this.#headers = parts.map((type) => ({ type, size: 0 }));
    this.#prefixes = prefixes;
  }

  partial(): Composite {
    return this.#withPrefixes('always');
  }

  /** The server stores a prefix as a key if a client sends one, and such a row must stay readable. */
  override whole(): Codec {
    return this.#prefixes === 'always' ? this.#withPrefixes('whenRead') : this;
  }

  override read(buffer: Buffer, start: number, end: number): unknown[] {
    const parts = super.read(buffer, start, end);
    const count = this.#headers.length;
    if (parts.length === count || this.#prefixes !== 'never') return parts;
    const flaw = `with ${parts.length} (.partial() reads prefixes)`;
    throw invalidBytes(`a composite of ${count} parts`, end - start, flaw);
  }

  protected checkParts(value: unknown, isBound: boolean): readonly unknown[] {
    const most = this.#headers.length;
    const least = isBound || this.#prefixes === 'always' ? 1 : most;
    if (Array.isArray(value) && value.length >= least && value.length <= most) return value;
    const count = least < most ? `${least} to ${most}` : most;
    throw invalidValue(`an array of ${count} ${most === 1 ? 'part' : 'parts'}`, value);
  }

  protected chooseHeader(index: number): PartHeader {
    return this.#headers[index]!;
  }

  protected readHeader(index: number, _buffer: Buffer, at: number, end: number): PartHeader {
    const header = this.#headers[index];
    if (header === undefined) throw invalidBytes('the end of the composite', end - at, 'more');
    return header;
  }

  protected putHeader(): void {}

  protected compareHeaders(): number {
    return 0;
  }

  protected unwrap(part: unknown): unknown {
    return part;
  }

  protected wrap(_header: PartHeader, value: unknown): unknown {
    return value;
  }

  #withPrefixes(prefixes: PrefixPolicy): Composite {
    const parts = this.#headers.map(({ type }) => type);
    return new Composite(parts, prefixes);
  }
}
