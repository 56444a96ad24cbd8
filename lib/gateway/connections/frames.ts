// Cuts the bytes that a client sends into frames.

import { ProtocolError } from '../../errors/index.js';
import { Reader } from '../../wire/reader.js';
import { HEADER_SIZE } from '../../wire/thrift/frames.js';
import { type Reservation, SMALL_SIZE } from '../calls/byte-budget.js';

/** Elements in all lists and maps of one request. Each becomes an object, which is far larger than its few bytes. */
const MAX_ELEMENTS = 500_000;
/** The bytes that an element is taken to need once it is decoded. A key takes about 200, and a part of a batch 700. */
const ELEMENT_SIZE = 400;

/** Reads one request. */
export class RequestReader extends Reader {
  /** Set if there is no room for the request's bytes or for its elements, so that only its beginning can be read. */
  isCut = false;
  readonly #reservation: Reservation;
  readonly #size: number;
  #elements = 0;

  constructor(reservation: Reservation, bytes: Buffer, start?: number, end?: number) {
    super(bytes, start, end);
    this.#reservation = reservation;
    this.#size = this.end - this.position;
  }

  protected override readCount(leastSize: number): number {
    const count = super.readCount(leastSize);
    this.#elements += count;
    if (this.#elements > MAX_ELEMENTS) throw new ProtocolError(`The request has more than ${MAX_ELEMENTS} elements`);
    this.isCut = !this.#reservation.growTo(this.#size + this.#elements * ELEMENT_SIZE);
    if (this.isCut) throw new ProtocolError('There is no room for the request');
    return count;
  }
}

/** A frame's length that is not allowed. It ends the connection. */
export class FrameLengthError extends Error {
  constructor(readonly length: number) {
    super(`A frame cannot have ${length} bytes`);
  }
}

/** Gathers one connection's requests. Memory is taken as bytes arrive, and never on the word of a frame's length. */
export class RequestFrames {
  readonly #reservation: Reservation;
  readonly #chunks: Buffer[] = [];
  /** How far the first chunk has been read. */
  #at = 0;
  #headerBytes = 0;
  #size = 0;
  #payload: Buffer | undefined;
  #received = 0;
  #isCut = false;

  /** The reservation grows with a request. The caller releases it once that has been answered. */
  constructor(reservation: Reservation) {
    this.#reservation = reservation;
  }

  /** Whether a request has begun to arrive. */
  get isPartWay(): boolean {
    return this.#headerBytes > 0;
  }

  add(chunk: Buffer): void {
    this.#chunks.push(chunk);
  }

  /** The next request, if all of it has arrived. */
  take(maxSize: number): RequestReader | undefined {
    for (let chunk; (chunk = this.#chunks[0]) !== undefined; ) {
      const request = this.#read(chunk, maxSize);
      if (this.#at === chunk.length) {
        this.#chunks.shift();
        this.#at = 0;
      }
      if (request !== undefined) return request;
    }
    return undefined;
  }

  #read(chunk: Buffer, maxSize: number): RequestReader | undefined {
    for (; this.#headerBytes < HEADER_SIZE; this.#headerBytes++) {
      if (this.#at === chunk.length) return undefined;
      this.#size = (this.#size << 8) | chunk[this.#at++]!;
    }
    if (this.#size <= 0 || this.#size > maxSize) throw new FrameLengthError(this.#size);
    const start = this.#at;
    const length = Math.min(chunk.length - start, this.#size - this.#received);
    this.#at += length;
    if (length === this.#size) return this.#finish(new RequestReader(this.#reservation, chunk, start, this.#at));

    if (!this.#isCut) this.#store(chunk.subarray(start, this.#at));
    this.#received += length;
    return this.#received < this.#size ? undefined : this.#finish(new RequestReader(this.#reservation, this.#payload!));
  }

  #store(bytes: Buffer): void {
    const old = this.#payload ?? Buffer.allocUnsafe(Math.min(this.#size, SMALL_SIZE));
    const needed = this.#received + bytes.length;
    const capacity = needed <= old.length ? old.length : Math.min(this.#size, Math.max(needed, 2 * old.length));
    this.#isCut = !this.#reservation.growTo(capacity);
    this.#payload = capacity === old.length ? old : Buffer.allocUnsafe(this.#isCut ? SMALL_SIZE : capacity);
    if (this.#payload !== old) old.copy(this.#payload, 0, 0, this.#received);
    if (this.#received < this.#payload.length) bytes.copy(this.#payload, this.#received);
    if (this.#isCut) this.#reservation.release();
  }

  #finish(request: RequestReader): RequestReader {
    request.isCut = this.#isCut;
    this.#payload = undefined;
    this.#headerBytes = this.#size = this.#received = 0;
    this.#isCut = false;
    return request;
  }
}
