// Frames of Cassandra's native protocol, version 4: a header of nine bytes, then the body.

import { Buffer } from 'node:buffer';
import { type CassandraError, NoHostAvailableError, ProtocolError, UnsupportedError } from '../../errors/index.js';
import { copyPiece } from '../../types/bytes.js';

export const PROTOCOL_VERSION = 4;
export const HEADER_SIZE = 9;

export const Opcode = {
  error: 0x00,
  startup: 0x01,
  ready: 0x02,
  authenticate: 0x03,
  options: 0x05,
  supported: 0x06,
  query: 0x07,
  result: 0x08,
  prepare: 0x09,
  execute: 0x0a,
  register: 0x0b,
  event: 0x0c,
  batch: 0x0d,
  authChallenge: 0x0e,
  authResponse: 0x0f,
  authSuccess: 0x10,
} as const;

export const FrameFlag = { compression: 0x01, tracing: 0x02, customPayload: 0x04, warnings: 0x08 } as const;

/** Set in the version byte of every frame from a server. */
const FROM_SERVER = 0x80;
/** A server that refuses version 4 says so in the version that it prefers, whose header is the same. */
const NEWEST_KNOWN_VERSION = 6;

/** A whole frame from the server. */
export interface Frame {
  readonly flags: number;
  readonly stream: number;
  readonly opcode: number;
  /** Memory that is never used for anything else. */
  readonly body: Buffer;
}

export interface FrameListener {
  onFrame(frame: Frame): void;
  /** Called instead for a frame above the size limit, as soon as its header is read. Its body is skipped. */
  onOversizedFrame(stream: number, size: number): void;
}

/**
 * The error for a node that is too old. It is a failure to connect, so that the other nodes of a mixed cluster get the
 * calls. `connect` reports its cause.
 */
export function createTooOldError(found: string): CassandraError {
  const cause = new UnsupportedError(`cql:// needs Cassandra 3.0 or later, ${found}. Use thrift://`);
  return new NoHostAvailableError(cause.message, { cause });
}

/** Cuts the bytes from one socket into frames. It holds one body at a time, and copies each byte once. */
export class FrameParser {
  readonly #peer: string;
  readonly #maxSize: number;
  readonly #listener: FrameListener;
  readonly #header = Buffer.alloc(HEADER_SIZE);
  #headerBytes = 0;
  /** Absent while a body is skipped. */
  #body: Buffer | undefined;
  /** Bytes of the body that have yet to come. */
  #missing = 0;

  constructor(peer: string, maxSize: number, listener: FrameListener) {
    this.#peer = peer;
    this.#maxSize = maxSize;
    this.#listener = listener;
  }

  /** Takes the first `length` bytes of a chunk that the caller may then reuse. After it has thrown, it is of no use. */
  push(chunk: Uint8Array, length: number): void {
    const header = this.#header;
    for (let at = 0; at < length; ) {
      if (this.#headerBytes < HEADER_SIZE) {
        if (this.#headerBytes === 0 && chunk[at] !== (FROM_SERVER | PROTOCOL_VERSION)) this.#checkVersion(chunk[at]!);
        while (at < length && this.#headerBytes < HEADER_SIZE) header[this.#headerBytes++] = chunk[at++]!;
        if (this.#headerBytes < HEADER_SIZE) return;
        this.#beginBody();
      }
      const body = this.#body;
      const end = Math.min(length, at + this.#missing);
      if (body !== undefined) copyPiece(chunk, at, end, body, body.length - this.#missing);
      this.#missing -= end - at;
      at = end;
      if (this.#missing > 0) return;
      this.#headerBytes = 0;
      this.#body = undefined;
      if (body === undefined) continue;
      this.#listener.onFrame({ flags: header[1]!, stream: header.readInt16BE(2), opcode: header[4]!, body });
    }
  }

  #beginBody(): void {
    const header = this.#header;
    const size = header.readInt32BE(5);
    const isOurVersion = header[0] === (FROM_SERVER | PROTOCOL_VERSION);
    if (size < 0 || header[1]! & FrameFlag.compression || !(isOurVersion || header[4] === Opcode.error)) {
      throw new ProtocolError(`${this.#peer} sent a frame with a malformed header`);
    }
    this.#missing = size;
    if (size <= this.#maxSize) this.#body = Buffer.allocUnsafe(size);
    else this.#listener.onOversizedFrame(header.readInt16BE(2), size);
  }

  #checkVersion(firstByte: number): void {
    const version = firstByte - FROM_SERVER;
    if (version > PROTOCOL_VERSION && version <= NEWEST_KNOWN_VERSION) return;
    if (version >= 1 && version < PROTOCOL_VERSION) {
      throw createTooOldError(`and ${this.#peer} answers in version ${version} of the native protocol`);
    }
    // These begin a TLS alert and a TLS handshake.
    const hint = firstByte === 0x15 || firstByte === 0x16 ? '. It looks like TLS: set the tls option' : '';
    throw new ProtocolError(`${this.#peer} sent bytes that are no frame of the native protocol${hint}`);
  }
}
