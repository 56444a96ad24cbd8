// Many short byte strings in memory that they share. A Buffer for each name and value would cost more, to make and
// to collect, than all the rest of a write.

import { Buffer } from 'node:buffer';
import { RequestTooLargeError } from '../errors/index.js';
import { putBytes, viewMemory } from '../types/bytes.js';
import { MAX_INT32 } from '../calls/options.js';

/** Bytes, or ASCII text that stands for its bytes. */
export type Packable = Uint8Array | string;

export const isBytes = (value: unknown) => value instanceof Uint8Array;

/** Each string follows its length, which takes this many bytes. */
export const LENGTH_SIZE = 4;

/** As with Node's own pool of Buffers, one string that is kept keeps its whole slab. */
const SLAB_SIZE = 16 * 1024;

/** Up to this length a loop beats a call into the runtime. */
const SHORT_TEXT = 16;

/** Each part of it is written once, and never again. */
class Slab {
  readonly bytes: Buffer;
  readonly view: DataView;
  used = 0;

  constructor(size: number) {
    const memory = Buffer.allocUnsafeSlow(size);
    this.bytes = memory;
    this.view = new DataView(memory.buffer, memory.byteOffset, size);
  }
}

let currentSlab: Slab | undefined;

function findSlab(size: number): Slab {
  // Its length is 0 if someone who got a view of it has transferred the memory.
  if (currentSlab !== undefined && size <= currentSlab.bytes.length - currentSlab.used) return currentSlab;
  if (size <= SLAB_SIZE / 4) return (currentSlab = new Slab(SLAB_SIZE));
  if (size <= MAX_INT32) return new Slab(size);
  throw new RequestTooLargeError(`The columns of one row take ${size} bytes, which no request can hold`);
}

/** Copies of some strings, one after another from `start` to `end` of `bytes`, which `view` shows too. */
export class PackedBytes {
  static from(items: readonly Packable[]): PackedBytes {
    let size = 0;
    for (let index = 0; index < items.length; index++) size += items[index]!.length;
    const packed = new PackedBytes(items.length, size);
    for (let index = 0, at = packed.start; index < items.length; index++) at = packed.#put(at, items[index]!);
    return packed;
  }

  /** The two items of each pair, if all are bytes and none has a third. */
  static fromBytePairs(pairs: readonly (readonly unknown[])[]): PackedBytes | undefined {
    let size = 0;
    for (let index = 0; index < pairs.length; index++) {
      const pair = pairs[index]!;
      if (pair.length > 2 || !isBytes(pair[0]) || !isBytes(pair[1])) return undefined;
      size += pair[0].length + pair[1].length;
    }
    const packed = new PackedBytes(2 * pairs.length, size);
    for (let index = 0, at = packed.start; index < pairs.length; index++) {
      const pair = pairs[index] as readonly Uint8Array[];
      at = packed.#putBytes(packed.#putBytes(at, pair[0]!), pair[1]!);
    }
    return packed;
  }

  readonly bytes: Buffer;
  readonly view: DataView;
  readonly start: number;
  readonly end: number;
  readonly length: number;

  private constructor(count: number, contentSize: number) {
    const size = LENGTH_SIZE * count + contentSize;
    const slab = findSlab(size);
    this.bytes = slab.bytes;
    this.view = slab.view;
    this.start = slab.used;
    this.end = slab.used += size;
    this.length = count;
  }

  /** The end of the string whose length lies at an offset, which is where the next one's does. */
  findEnd(at: number): number {
    return at + LENGTH_SIZE + this.view.getInt32(at);
  }

  /** Views of the strings. */
  unpack(): Buffer[] {
    const { buffer: memory, byteOffset } = this.bytes;
    const views = new Array<Buffer>(this.length);
    for (let index = 0, at = this.start; index < views.length; index++) {
      const start = at + LENGTH_SIZE;
      at = this.findEnd(at);
      views[index] = viewMemory(memory, byteOffset + start, at - start);
    }
    return views;
  }

  #put(at: number, item: Packable): number {
    if (typeof item !== 'string') return this.#putBytes(at, item);
    const { bytes } = this;
    const { length } = item;
    const start = at + LENGTH_SIZE;
    this.view.setInt32(at, length);
    if (length > SHORT_TEXT) bytes.write(item, start, length, 'latin1');
    else for (let index = 0; index < length; index++) bytes[start + index] = item.charCodeAt(index);
    return start + length;
  }

  #putBytes(at: number, item: Uint8Array): number {
    this.view.setInt32(at, item.length);
    putBytes(this.bytes, at + LENGTH_SIZE, item);
    return at + LENGTH_SIZE + item.length;
  }
}
