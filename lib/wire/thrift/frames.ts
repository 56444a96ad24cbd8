// Framed Thrift: a length of four bytes, then a message that names its method and sequence id.

import { Buffer } from 'node:buffer';
import {
  CassandraError,
  InvalidArgumentError,
  ProtocolError,
  RequestTooLargeError,
  ResponseTooLargeError,
} from '../../errors/index.js';
import { copyPiece } from '../../types/bytes.js';
import type { Method } from '../method.js';
import type { Reader } from '../reader.js';
import { MessageType } from '../runtime.js';
import type { Writer } from '../writer.js';

export const HEADER_SIZE = 4;
/** The version word, an empty method name, the sequence id and an empty struct. */
const LEAST_MESSAGE_SIZE = 13;

/** What the peer speaks, where the four bytes that should have been a length give it away. */
function describeForeignProtocol(header: number): string | undefined {
  const first = header >>> 24;
  if (first >= 0x80 && first <= 0x86 && header >>> 16 !== 0x8001) {
    return "It looks like Cassandra's CQL port: use the Thrift port (9160 by default), or a cql:// URL";
  }
  if (header >>> 16 === 0x1503 || header >>> 16 === 0x1603) return 'It looks like TLS: set the tls option';
  return header === 0x48545450 ? 'It looks like HTTP: check the port' : undefined;
}

/** Gathers the reply to one request. Each byte is copied once, into memory that is never used for anything else. */
export class FrameAssembler {
  readonly #peer: string;
  readonly #maxSize: number;
  #header = 0;
  #headerBytes = 0;
  #payload: Buffer | undefined;
  #filled = 0;

  constructor(peer: string, maxSize: number) {
    this.#peer = peer;
    this.#maxSize = maxSize;
  }

  /** Takes the first `length` bytes of a chunk that the caller may then reuse, and gives the payload once it is whole. */
  push(chunk: Uint8Array, length: number): Buffer | undefined {
    let at = 0;
    if (this.#payload === undefined) {
      for (; at < length && this.#headerBytes < HEADER_SIZE; this.#headerBytes++) {
        this.#header = (this.#header << 8) | (chunk[at++] as number);
      }
      if (this.#headerBytes < HEADER_SIZE) return undefined;
      if (this.#header < LEAST_MESSAGE_SIZE || this.#header > this.#maxSize)
        throw this.#createLengthError(this.#header);
      this.#payload = Buffer.allocUnsafe(this.#header);
    }

    const payload = this.#payload;
    const filled = this.#filled + length - at;
    if (filled > payload.length) throw new ProtocolError(`${this.#peer} sent more than its reply`);
    copyPiece(chunk, at, length, payload, this.#filled);
    this.#filled = filled;
    if (filled < payload.length) return undefined;

    this.#payload = undefined;
    this.#headerBytes = this.#filled = 0;
    return payload;
  }

  #createLengthError(length: number): CassandraError {
    const hint = describeForeignProtocol(length);
    if (hint !== undefined) return new ProtocolError(`${this.#peer} does not answer in Thrift. ${hint}`);
    if (length < LEAST_MESSAGE_SIZE) return new ProtocolError(`${this.#peer} announced a reply of ${length} bytes`);
    return new ResponseTooLargeError(
      `${this.#peer} announced a reply of ${length} bytes, and the limit is ${this.#maxSize}. ` +
        'Read less at once, with a smaller pageSize, or raise maxResponseSize',
    );
  }
}

const VERSION = 0x8001_0000 | 0;
export const CALL = VERSION | MessageType.CALL;
export const REPLY = VERSION | MessageType.REPLY;
export const EXCEPTION = VERSION | MessageType.EXCEPTION;

/** Writes a call as one frame, over whatever the writer held. The result shares the writer's memory. */
export function encodeCall<Args>(
  writer: Writer,
  method: Method<Args, unknown>,
  args: Args,
  sequence: number,
  maxSize: number,
): Buffer {
  writer.position = 0;
  writer.writeI32(0);
  writer.writeI32(CALL);
  writer.writeString(method.name);
  writer.writeI32(sequence);
  try {
    method.writeArgs(writer, args);
  } catch (cause) {
    if (cause instanceof CassandraError) throw cause;
    throw new InvalidArgumentError(`The arguments of ${method.name} could not be encoded`, { cause });
  }
  const size = writer.position - HEADER_SIZE;
  if (size > maxSize) {
    throw new RequestTooLargeError(
      `The request is ${size} bytes, and the limit is ${maxSize}. Send less at once, ` +
        "or raise maxRequestSize along with the server's thrift_framed_transport_size_in_mb",
    );
  }
  writer.view.setInt32(0, size);
  return writer.written();
}

/** Steps over a reply's header, checking that it answers this call. False if an application exception follows. */
export function readReplyHeader(reader: Reader, name: string, sequence: number): boolean {
  const kind = reader.readI32();
  if (kind !== REPLY && kind !== EXCEPTION) throw new ProtocolError(`The answer to ${name} is not a Thrift reply`);
  if (!readsAscii(reader, name) || reader.readI32() !== sequence) {
    throw new ProtocolError(`The answer to ${name} belongs to another call`);
  }
  return kind === REPLY;
}

/** Reads a string and compares it in place. Making one would cost more than the rest of a small reply's header. */
function readsAscii(reader: Reader, ascii: string): boolean {
  const start = reader.readSpan();
  if (reader.position - start !== ascii.length) return false;
  for (let index = 0; index < ascii.length; index++) {
    if (reader.buffer[start + index] !== ascii.charCodeAt(index)) return false;
  }
  return true;
}
