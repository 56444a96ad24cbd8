import {
  type CassandraError,
  ConnectionError,
  ConnectionLostError,
  ProtocolError,
  RequestTooLargeError,
  ResponseTooLargeError,
} from '../../errors/index.js';
import type { Address } from '../../model/settings.js';
import { type Caller, SocketConnection, type SocketSettings } from '../socket.js';
import { Writer } from '../writer.js';
import { type Frame, FrameFlag, type FrameListener, FrameParser, HEADER_SIZE, PROTOCOL_VERSION } from './frames.js';

const MAX_STREAM = 0x7fff;
/** Once this many bytes are gathered they are written at once, so that the server can start on them. */
const FLUSH_SIZE = 64 * 1024;

export interface NativeListener {
  /** Takes a frame that answers no request: an event, or an error about the connection. Throwing closes that. */
  onUnsolicitedFrame(frame: Frame): void;
  onSocketClosed(connection: NativeConnection): void;
}

export function checkRequestSize(size: number, maxRequestSize: number, advice = ''): void {
  if (size <= maxRequestSize) return;
  throw new RequestTooLargeError(`The request takes ${size} bytes, and maxRequestSize is ${maxRequestSize}${advice}`);
}

/**
 * The native protocol on one socket, with many requests at once. Each has a stream id, which is free again only when
 * its reply has come. It never resends and has no timer: whoever stops waiting closes it.
 */
export class NativeConnection extends SocketConnection implements FrameListener {
  readonly protocol = 'cql';
  /** Set when it should get no more requests, although those that it has may still be answered. */
  needsReplacing = false;
  readonly #listener: NativeListener;
  readonly #parser: FrameParser;
  /** By stream id. Id 0 is never used, since the server gives it to errors about the connection. */
  readonly #pending: (Caller<Frame> | undefined)[] = [undefined];
  readonly #freeStreams: number[] = [];
  /** Gathers frames until the running code has ended, so that they take one system call. */
  #writer = new Writer();
  /** Where the last whole frame ends in the writer. */
  #gathered = 0;

  constructor(address: Address, settings: SocketSettings, listener: NativeListener) {
    super(address, settings);
    this.#listener = listener;
    this.#parser = new FrameParser(this.peer, settings.maxResponseSize, this);
  }

  get isBusy(): boolean {
    return this.#freeStreams.length < this.#pending.length - 1;
  }

  /** Begins a request, and returns the writer for its body. `send` must follow before anything is awaited. */
  begin(opcode: number, traced = false): Writer {
    const writer = this.#writer;
    writer.position = this.#gathered;
    const at = writer.claim(HEADER_SIZE);
    const { buffer } = writer;
    buffer[at] = PROTOCOL_VERSION;
    buffer[at + 1] = traced ? FrameFlag.tracing : 0;
    buffer[at + 4] = opcode;
    return writer;
  }

  /** Sends the request that was begun, and resolves its reply. `progress.sent` is set unless it fails before that. */
  send(progress?: { sent: boolean }): Promise<Frame> {
    return new Promise((resolve, reject) => this.start({ resolve, reject }, progress));
  }

  /** As `send`, without the promise. It throws if the request cannot be sent. */
  start(caller: Caller<Frame>, progress?: { sent: boolean }): void {
    if (this.failure !== undefined) throw this.failure;
    const { view, position } = this.#writer;
    const start = this.#gathered;
    // A refused request may have made the writer large, so it is flushed then too.
    if (start === 0) process.nextTick(this.#flush);
    checkRequestSize(position - start, this.settings.maxRequestSize);
    const stream = this.#takeStream();
    view.setInt16(start + 2, stream);
    view.setInt32(start + 5, position - start - HEADER_SIZE);
    this.#pending[stream] = caller;
    this.#gathered = position;
    if (progress !== undefined) progress.sent = true;
    if (position >= FLUSH_SIZE) this.#flush();
  }

  onFrame(frame: Frame): void {
    if (!this.isOpen) return;
    if (frame.stream <= 0) this.#listener.onUnsolicitedFrame(frame);
    else this.#takeCaller(frame.stream).resolve(frame);
  }

  /** If the size is false, what is skipped are the replies to other requests. So no more are sent here. */
  onOversizedFrame(stream: number, size: number): void {
    this.needsReplacing = true;
    this.#takeCaller(stream).reject(
      new ResponseTooLargeError(
        `The reply takes ${size} bytes, and maxResponseSize is ${this.settings.maxResponseSize}. Read less at once, or raise maxResponseSize`,
      ),
    );
  }

  protected onBytes(chunk: Uint8Array, length: number): void {
    try {
      this.#parser.push(chunk, length);
    } catch (cause) {
      const isOurs = cause instanceof ConnectionError;
      this.close(isOurs ? cause : new ProtocolError(`A frame from ${this.peer} could not be read`, { cause }));
    }
  }

  protected rejectPending(failure: CassandraError): void {
    for (const caller of this.#pending.splice(1)) caller?.reject(failure);
    this.#freeStreams.length = 0;
    this.#listener.onSocketClosed(this);
  }

  #takeStream(): number {
    const stream = this.#freeStreams.pop() ?? this.#pending.length;
    if (stream <= MAX_STREAM) return stream;
    this.needsReplacing = true;
    throw new ConnectionLostError(`The connection to ${this.peer} has no stream id left`);
  }

  #takeCaller(stream: number): Caller<Frame> {
    const caller = this.#pending[stream];
    if (caller === undefined) throw new ProtocolError(`${this.peer} sent a reply that nobody asked for`);
    this.#pending[stream] = undefined;
    this.#freeStreams.push(stream);
    return caller;
  }

  readonly #flush = (): void => {
    const writer = this.#writer;
    writer.position = this.#gathered;
    this.#gathered = 0;
    if (writer.position > 0 && this.isOpen) this.socket.write(writer.written());
    // The memory is used again only if the kernel has taken all of it.
    if (this.socket.writableLength > 0 || writer.isLarge) this.#writer = new Writer();
  };
}
