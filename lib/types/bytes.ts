// Making Buffers is most of what reading or writing a column costs, so the hot paths make theirs here.

// Imported, since the global `Buffer` is a getter and slower.
import { Buffer } from 'node:buffer';

/** Buffer's constructor for derived arrays. It skips the checks and lookups that take half of `subarray`'s time. */
const FastBuffer = (
  Buffer as unknown as Record<symbol, new (memory: ArrayBufferLike, at: number, length: number) => Buffer>
)[Symbol.species]!;

/** Up to this length a loop beats a call into the runtime. */
const SHORT_BYTES = 12;
const SHORT_PIECE = 48;

export function isBuffer(value: unknown): value is Buffer {
  return value instanceof FastBuffer;
}

/** For many views of one Buffer, whose `buffer` and `byteOffset` are then looked up once. */
export function viewMemory(memory: ArrayBufferLike, at: number, length: number): Buffer {
  return new FastBuffer(memory, at, length);
}

/** Above this size, remembering an array would keep too much alive. */
const MAX_CACHED_SIZE = 1024 * 1024;

/** Asking an array for its memory is a call into the runtime, and views are mostly taken of one reply after another. */
const lastViewed = { bytes: new Uint8Array() as Uint8Array, memory: new ArrayBuffer(0) as ArrayBufferLike, offset: 0 };

/** As `subarray`, for offsets that are known to be inside. */
export function viewBytes(bytes: Uint8Array, start: number, end: number): Buffer {
  if (bytes !== lastViewed.bytes) {
    const { buffer: memory, byteOffset } = bytes;
    if (memory.byteLength > MAX_CACHED_SIZE) return viewMemory(memory, byteOffset + start, end - start);
    lastViewed.bytes = bytes;
    lastViewed.memory = memory;
    lastViewed.offset = byteOffset;
  }
  return viewMemory(lastViewed.memory, lastViewed.offset + start, end - start);
}

export function putBytes(target: Uint8Array, at: number, bytes: Uint8Array): void {
  const { length } = bytes;
  if (length > SHORT_BYTES) target.set(bytes, at);
  else for (let index = 0; index < length; index++) target[at + index] = bytes[index]!;
}

/** Copies a part of `source`. The reply to a write is short, and for that a loop beats making a view. */
export function copyPiece(source: Uint8Array, start: number, end: number, target: Buffer, at: number): void {
  if (end - start > SHORT_PIECE) target.set(viewBytes(source, start, end), at);
  else for (let from = start, to = at; from < end; ) target[to++] = source[from++]!;
}

export function copyBytes(bytes: Uint8Array): Buffer {
  const copy = Buffer.allocUnsafe(bytes.length);
  putBytes(copy, 0, bytes);
  return copy;
}

export function sameBytes(one: Uint8Array, other: Uint8Array): boolean {
  if (one.length !== other.length) return false;
  for (let index = 0; index < one.length; index++) if (one[index] !== other[index]) return false;
  return true;
}
