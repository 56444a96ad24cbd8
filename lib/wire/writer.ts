import { Buffer } from 'node:buffer';
import { putBytes, viewMemory } from '../types/bytes.js';
import { STOP } from './runtime.js';

const INITIAL_CAPACITY = 512;
const LARGEST_KEPT = 1024 * 1024;
/** Up to this length a loop beats a call into the runtime. */
const SHORT_TEXT = 32;

/** Up to this length, copying word by word beats making the two views that a call into the runtime needs. */
const SHORT_SPAN = 256;

/** Copies a part of one view to an offset in another, and gives the offset after it. */
export function putSpan(target: DataView, at: number, source: DataView, start: number, end: number): number {
  if (end - start > SHORT_SPAN) return putLongSpan(target, at, source, start, end);
  let from = start;
  let to = at;
  for (; from + 8 <= end; from += 8, to += 8) {
    target.setInt32(to, source.getInt32(from, true), true);
    target.setInt32(to + 4, source.getInt32(from + 4, true), true);
  }
  for (; from < end; from++, to++) target.setUint8(to, source.getUint8(from));
  return to;
}

function putLongSpan(target: DataView, at: number, source: DataView, start: number, end: number): number {
  const span = new Uint8Array(source.buffer, source.byteOffset + start, end - start);
  new Uint8Array(target.buffer, target.byteOffset + at, span.length).set(span);
  return at + span.length;
}

/** A list or a map that writes its own elements, so that they need not exist as objects. */
export interface Elements {
  readonly length: number;
  writeTo(writer: Writer): void;
}

/** Writes big-endian values, for both protocols, into a buffer that grows. Setting `position` back discards what follows it. */
export class Writer {
  /** Replaced when it grows. Only the bytes before `position` mean anything. */
  buffer!: Buffer;
  /** The same memory. */
  view!: DataView;
  position = 0;
  // Looking these up in the buffer would be a call into the runtime.
  #memory!: ArrayBufferLike;
  #offset = 0;
  #capacity = 0;

  constructor(capacity = INITIAL_CAPACITY) {
    this.#use(Buffer.allocUnsafe(capacity));
  }

  /** Whether it has grown beyond what is worth keeping for the next request. */
  get isLarge(): boolean {
    return this.#capacity > LARGEST_KEPT;
  }

  /** What lies before `position`, in the writer's own memory. */
  written(): Buffer {
    return viewMemory(this.#memory, this.#offset, this.position);
  }

  writeByte(value: number): void {
    const at = this.claim(1);
    this.view.setInt8(at, value);
  }

  writeBool(value: boolean): void {
    this.writeByte(value ? 1 : 0);
  }

  writeI16(value: number): void {
    const at = this.claim(2);
    this.view.setInt16(at, value);
  }

  writeI32(value: number): void {
    const at = this.claim(4);
    this.view.setInt32(at, value);
  }

  writeI64(value: bigint): void {
    const at = this.claim(8);
    this.view.setBigInt64(at, value);
  }

  writeDouble(value: number): void {
    const at = this.claim(8);
    this.view.setFloat64(at, value);
  }

  writeBinary(value: Uint8Array): void {
    const { length } = value;
    const start = this.claim(4 + length) + 4;
    this.view.setInt32(start - 4, length);
    putBytes(this.buffer, start, value);
  }

  writeString(value: string): void {
    if (value.length <= SHORT_TEXT && this.#writeAscii(value)) return;
    const length = Buffer.byteLength(value);
    const at = this.claim(4 + length);
    this.view.setInt32(at, length);
    this.buffer.write(value, at + 4);
  }

  /** Appends what another writer wrote. */
  writeEncoded(bytes: Uint8Array): void {
    const at = this.claim(bytes.length);
    this.buffer.set(bytes, at);
  }

  /** Begins a field of a struct. Its value follows. */
  field(type: number, id: number): this {
    const at = this.claim(3);
    this.view.setInt8(at, type);
    this.view.setInt16(at + 1, id);
    return this;
  }

  /** Ends a struct. */
  writeStop(): void {
    this.writeByte(STOP);
  }

  /** Begins a list. Its elements follow. */
  writeListHeader(elementType: number, count: number): void {
    this.writeByte(elementType);
    this.writeI32(count);
  }

  /** Begins a map. Its keys and values follow by turns. */
  writeMapHeader(keyType: number, valueType: number, count: number): void {
    this.writeByte(keyType);
    this.writeListHeader(valueType, count);
  }

  /** Writes nothing, and says so, unless the text is all ASCII. */
  #writeAscii(value: string): boolean {
    const at = this.claim(4 + value.length);
    const { buffer } = this;
    let seen = 0;
    for (let index = 0; index < value.length; index++) {
      const code = value.charCodeAt(index);
      buffer[at + 4 + index] = code;
      seen |= code;
    }
    if (seen < 0x80) this.view.setInt32(at, value.length);
    else this.position = at;
    return seen < 0x80;
  }

  /** Makes room for `length` more bytes, so that a large request grows the buffer once. */
  reserve(length: number): void {
    this.position = this.claim(length);
  }

  /** Steps over `length` bytes and gives their offset. It may replace the buffer and its view. */
  claim(length: number): number {
    const at = this.position;
    if (at + length > this.#capacity) this.#grow(at + length);
    this.position = at + length;
    return at;
  }

  #grow(needed: number): void {
    const larger = Buffer.allocUnsafe(Math.max(needed, this.#capacity * 2));
    this.buffer.copy(larger, 0, 0, this.position);
    this.#use(larger);
  }

  #use(buffer: Buffer): void {
    this.buffer = buffer;
    this.#memory = buffer.buffer;
    this.#offset = buffer.byteOffset;
    this.#capacity = buffer.length;
    this.view = new DataView(this.#memory, this.#offset, this.#capacity);
  }
}
