import { type CassandraError, ConnectionError, ProtocolError } from '../../errors/index.js';
import type { Address } from '../../model/settings.js';
import type { Method } from '../method.js';
import { Reader } from '../reader.js';
import { type Caller, SocketConnection, type SocketSettings } from '../socket.js';
import { Writer } from '../writer.js';
import { encodeCall, FrameAssembler, readReplyHeader } from './frames.js';

const UNKNOWN_METHOD = 1;

/** All connections encode into one buffer, since the kernel has nearly always taken a request when `write` returns. */
let writer = new Writer();

/** Reads the failure that the server's Thrift layer reports. The generated code has this. */
type ReadException = (reader: Reader) => Error & { readonly type: number };

/**
 * Framed Thrift on one socket, one call at a time. It never resends and has no timer: whoever stops waiting closes it,
 * which settles the pending call. Anything unexpected on the wire closes it too, so no call gets another's reply.
 */
export class FramedConnection extends SocketConnection {
  readonly protocol = 'thrift';
  readonly #frames: FrameAssembler;
  readonly #readException: ReadException;
  #pending: Caller<unknown> | undefined;
  /** That of the pending call. */
  #method: Method<never, unknown> | undefined;
  #sequence = 0;

  constructor(address: Address, settings: SocketSettings, readException: ReadException) {
    super(address, settings);
    this.#frames = new FrameAssembler(this.peer, settings.maxResponseSize);
    this.#readException = readException;
  }

  get isBusy(): boolean {
    return this.#pending !== undefined;
  }

  /**
   * Rejects with the method's own exceptions or a `CassandraError`. `progress.sent` is set just before the first byte
   * leaves; a call that fails before that leaves the connection as it was.
   */
  call<Args, Result>(method: Method<Args, Result>, args: Args, progress?: { sent: boolean }): Promise<Result> {
    return new Promise((resolve, reject) => this.start(method, args, { resolve, reject }, progress));
  }

  /** As `call`, without the promise. It never throws, and the connection is free again when the caller hears back. */
  start<Args, Result>(
    method: Method<Args, Result>,
    args: Args,
    caller: Caller<Result>,
    progress?: { sent: boolean },
  ): void {
    try {
      if (this.failure !== undefined) throw this.failure;
      if (this.#pending !== undefined) throw new Error(`${method.name} was called before the last call had settled`);
      this.#sequence = (this.#sequence + 1) | 0;
      const frame = encodeCall(writer, method, args, this.#sequence, this.settings.maxRequestSize);
      this.#pending = caller;
      this.#method = method;
      if (progress !== undefined) progress.sent = true;
      this.socket.write(frame);
    } catch (error) {
      caller.reject(error);
    }
    if (this.socket.writableLength > 0 || writer.isLarge) writer = new Writer();
  }

  protected rejectPending(failure: CassandraError): void {
    this.#takePending()?.reject(failure);
  }

  #takePending(): Caller<unknown> | undefined {
    const pending = this.#pending;
    this.#pending = this.#method = undefined;
    return pending;
  }

  protected onBytes(chunk: Uint8Array, length: number): void {
    const method = this.#method;
    let result: unknown;
    try {
      if (method === undefined) throw new ProtocolError(`${this.peer} sent bytes that nobody asked for`);
      const payload = this.#frames.push(chunk, length);
      if (payload === undefined) return;
      result = this.#readReply(new Reader(payload), method);
    } catch (error) {
      // Only a declared exception shows that the reply was read as it was meant.
      if (error instanceof ConnectionError) this.close(error);
      else this.#takePending()?.reject(error);
      return;
    }
    this.#takePending()?.resolve(result);
  }

  #readReply(reader: Reader, method: Method<never, unknown>): unknown {
    if (readReplyHeader(reader, method.name, this.#sequence)) return method.readResult(reader);
    const exception = this.#readException(reader);
    this.#takePending()?.reject(exception);
    // The server may have stopped reading in the middle of the request, and would then drop the next one.
    if (exception.type !== UNKNOWN_METHOD) this.close();
    return undefined;
  }
}
