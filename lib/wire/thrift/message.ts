import { CassandraError, InvalidArgumentError, ProtocolError, RequestTooLargeError } from '../../errors/index.js';
import { HEADER_SIZE } from './frames.js';
import type { Method } from '../method.js';
import type { Reader } from '../reader.js';
import { MessageType } from '../runtime.js';
import type { Writer } from '../writer.js';

const VERSION = 0x8001_0000 | 0;
const CALL = VERSION | MessageType.CALL;
const REPLY = VERSION | MessageType.REPLY;
const EXCEPTION = VERSION | MessageType.EXCEPTION;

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
  if (!readsAs(reader, name) || reader.readI32() !== sequence) {
    throw new ProtocolError(`The answer to ${name} belongs to another call`);
  }
  return kind === REPLY;
}

/** Compares in place, since making a string costs more than the rest of a small reply's header. */
function readsAs(reader: Reader, ascii: string): boolean {
  const start = reader.readSpan();
  if (reader.position - start !== ascii.length) return false;
  for (let index = 0; index < ascii.length; index++) {
    if (reader.buffer[start + index] !== ascii.charCodeAt(index)) return false;
  }
  return true;
}
