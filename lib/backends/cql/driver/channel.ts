import { performance } from 'node:perf_hooks';
import { ConnectionLostError, ProtocolError, ResponseTooLargeError } from '../../../errors/index.js';
import { createAbortError, type Call, onAbort } from '../../../calls/call.js';
import { Reader } from '../../../wire/reader.js';
import { STREAM_ID_OFFSET } from '../protocol/frames.js';
import { type Prepared, Result } from '../protocol/results.js';
import { readWarnings, WARNINGS } from '../protocol/warnings.js';
import { PreparedCache } from './prepared-cache.js';
import type { DriverConnection, FrameParser, FramePiece } from './surface.js';

const RESULT_OPCODE = 0x08;

/** One try of a request on one node. */
export interface Progress {
  /** The caller's call, with the deadline of this try. */
  readonly call: Call;
  /** Set as the request is handed to the socket. */
  sent: boolean;
  /** Gets each warning of the reply, before the request settles. */
  onWarning?(message: string): void;
}

/** A request as the driver's write queue takes it. */
class Outgoing {
  constructor(
    readonly channel: Channel,
    readonly frame: Buffer,
    readonly progress: Progress,
  ) {}

  write(_encoder: unknown, streamId: number): Buffer {
    this.channel.claim(streamId, this.progress);
    this.frame.writeInt16BE(streamId, STREAM_ID_OFFSET);
    this.progress.sent = true;
    return this.frame;
  }

  getReadTimeout(): number {
    return Math.max(1, Math.ceil(this.progress.call.deadline - performance.now()));
  }

  getRowCallback(): undefined {
    return undefined;
  }
}

/** One of the driver's connections, carrying our frames beside its own. Results of ours skip its decoder. */
export class Channel {
  readonly connection: DriverConnection;
  readonly prepared = new PreparedCache<Prepared>();
  /** Grows whenever a reply arrives. */
  replies = 0;
  /** Our requests in flight, by stream id. */
  readonly #streams = new Map<number, Progress>();
  readonly #maxResponseSize: number;

  constructor(connection: DriverConnection, maxResponseSize: number) {
    this.connection = connection;
    this.#maxResponseSize = maxResponseSize;
    const { parser } = connection;
    const parseOthers = parser.parseBody.bind(parser);
    parser.parseBody = (state, piece) => {
      const { streamId } = piece.header;
      const progress = this.#streams.get(streamId);
      if (piece.frameEnded) this.#streams.delete(streamId);
      this.replies++;
      if (progress === undefined) parseOthers(state, piece);
      else this.#parseReply(state, piece, progress, parseOthers);
    };
    // Nobody else listens, so a malformed frame would end the process.
    parser.on('error', () => connection.netClient?.destroy());
  }

  /** A socket that was reset is destroyed a moment before the driver hears of it. */
  get isOpen(): boolean {
    return this.connection.connected && this.connection.netClient?.writable === true;
  }

  /**
   * Rejects with one of our errors or one of the driver's. A request that is given up before its turn is never
   * written.
   */
  send(frame: Buffer, progress: Progress): Promise<Result> {
    return new Promise((resolve, reject) => {
      const { call } = progress;
      if (call.signal?.aborted) throw createAbortError(call);
      const outgoing = new Outgoing(this, frame, progress);
      const operation = this.connection.sendStream(outgoing, outgoing, (error, result) => {
        stopListening?.();
        if (error) reject(error);
        else resolve(result as Result);
      });
      const stopListening =
        call.signal &&
        onAbort(call.signal, () => {
          stopListening?.();
          operation.cancel();
          reject(createAbortError(call));
        });
    });
  }

  /**
   * Called as a request is about to be written. The driver would write it to a closed socket, and wait for the
   * reply.
   */
  claim(streamId: number, progress: Progress): void {
    if (!this.isOpen) throw new ConnectionLostError('The connection closed before the request was sent');
    this.#streams.set(streamId, progress);
  }

  /** Reads a reply to one of our requests. An error's body is left to the driver's `parseError`. */
  #parseReply(state: object, piece: FramePiece, progress: Progress, parseError: FrameParser['parseBody']): void {
    const { parser } = this.connection;
    const { header } = piece;
    const { bodyLength } = header;
    try {
      if (bodyLength < 0) throw new ProtocolError('The reply has a negative length');
      if (bodyLength > this.#maxResponseSize) {
        throw new ResponseTooLargeError(
          `The reply takes ${bodyLength} bytes, and maxResponseSize is ${this.#maxResponseSize}. Use a smaller pageSize`,
        );
      }
      if (!parser.handleFrameBuffers(state, piece)) return;
      const end = piece.offset + bodyLength;
      if (header.flags & WARNINGS) {
        const warnings = readWarnings(header.flags, new Reader(piece.chunk, piece.offset, end));
        for (const message of warnings) progress.onWarning?.(message);
      }
      if (header.opcode !== RESULT_OPCODE) parseError(state, piece);
      else parser.push({ header, result: new Result(header.flags, new Reader(piece.chunk, piece.offset, end)) });
    } catch (error) {
      parser.push({ header, error });
    }
  }
}
