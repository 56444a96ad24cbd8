import type { Socket } from 'node:net';
import { performance } from 'node:perf_hooks';
import { ProtocolError } from '../../errors/index.js';
import { formatAddress } from '../../model/settings.js';
import { Writer } from '../../wire/writer.js';
import { type ByteBudget, Reservation } from '../calls/byte-budget.js';
import { Session } from '../calls/session.js';
import { type DispatchContext, Exchange } from './dispatch.js';
import { FrameLengthError, RequestFrames, type RequestReader } from './frames.js';

export interface ConnectionContext extends DispatchContext {
  readonly budget: ByteBudget;
  /** The calls that are not answered yet. */
  running: number;
  /** Called once, when the socket has closed and its last call has ended. */
  onClosed(connection: Connection): void;
}

/** `receiving` and `sending` wait for the client, with a part of a request or of a reply. */
type State = 'idle' | 'receiving' | 'serving' | 'sending';

/** Milliseconds that a client has to take its last reply. Service managers kill a process that is slow to end. */
const DRAIN_TIMEOUT = 5_000;

const NO_BYTES = Buffer.alloc(0);

/** All replies are encoded here. The memory is used again only if the kernel has taken all of it. */
let sharedWriter = new Writer();

/** An IPv4 client of an IPv6 socket has its address behind this prefix. */
const toHost = (address = '') => address.replace(/^::ffff:(?=\d+\.)/, '');

/**
 * One client's connection. It answers one call at a time, in order, and reads no further until the client has taken the
 * reply. So a client that stops reading holds one reply, and no more.
 */
export class Connection {
  readonly #socket: Socket;
  readonly #context: ConnectionContext;
  readonly #session: Session;
  readonly #frames: RequestFrames;
  readonly #request: Reservation;
  readonly #reply: Reservation;
  #state: State = 'idle';
  /** When the state began. */
  #since = performance.now();
  /** Set once it is to close as soon as no call is left: after the client's end of input, or for the gateway's own end. */
  #ending: 'after all calls' | 'after this call' | undefined;
  #hasClosed = false;

  constructor(socket: Socket, context: ConnectionContext) {
    this.#socket = socket;
    this.#context = context;
    const peer = formatAddress({ host: toHost(socket.remoteAddress), port: socket.remotePort ?? 0 });
    this.#session = new Session(peer, toHost(socket.localAddress));
    this.#request = new Reservation(context.budget);
    this.#reply = new Reservation(context.budget);
    this.#frames = new RequestFrames(this.#request);
    socket.allowHalfOpen = true;
    socket
      .on('data', (chunk: Buffer) => this.#onData(chunk))
      .once('end', () => this.#end('after all calls'))
      // A client that goes away is no news, and `close` follows.
      .on('error', () => {})
      .once('close', () => this.#state === 'serving' || this.#close())
      .resume();
  }

  /** The bytes that closing it would free at once. */
  get stalledBytes(): number {
    return this.#isWaiting ? this.#request.bytes + this.#reply.bytes : 0;
  }

  /** When it began to wait for its client, or to do whatever else it does now. */
  get since(): number {
    return this.#since;
  }

  get #isWaiting(): boolean {
    return this.#state === 'receiving' || this.#state === 'sending';
  }

  /** Closes it if it has been idle, or has waited for its client, for too long. */
  checkTimeouts(now: number): void {
    const limit = this.#isWaiting ? 'stallTimeout' : 'idleTimeout';
    if (this.#state === 'serving') return;
    if (now - this.#since > this.#context.settings[limit]) this.refuse(limit);
    else if (this.#ending === 'after this call' && now - this.#since > DRAIN_TIMEOUT) this.#close();
  }

  /** Closes it at once, for having met a limit. */
  refuse(limit: Parameters<ConnectionContext['reportRefusal']>[0]): void {
    this.#context.reportRefusal(limit, this.#session.peer);
    this.#close();
  }

  /** Closes it once its running call has been answered. */
  drain(): void {
    this.#end('after this call');
  }

  #end(when: 'after all calls' | 'after this call'): void {
    if (this.#ending !== 'after this call') this.#ending = when;
    if (this.#state === 'idle' || this.#state === 'receiving') this.#close();
  }

  #onData(chunk: Buffer): void {
    this.#frames.add(chunk);
    if (this.#state === 'idle' || this.#state === 'receiving') this.#serveNext();
    else this.#socket.pause();
  }

  #enter(state: State): void {
    if (state === this.#state) return;
    this.#state = state;
    this.#since = performance.now();
  }

  #serveNext(): void {
    const context = this.#context;
    try {
      const request =
        this.#ending === 'after this call' ? undefined : this.#frames.take(context.settings.maxRequestSize);
      // Making room for its request may have closed this very connection.
      if (this.#hasClosed) return this.#request.release();
      if (request !== undefined) return this.#serve(request);
    } catch (error) {
      return this.#rejectInput(error);
    }
    this.#enter(this.#frames.isPartWay ? 'receiving' : 'idle');
    if (this.#ending !== undefined) this.#close();
    else if (this.#socket.isPaused()) this.#socket.resume();
  }

  #serve(request: RequestReader): void {
    const exchange = new Exchange(request, this.#session, this.#context, this.#reply);
    this.#state = 'serving';
    this.#context.running++;
    void exchange.run().then(() => this.#send(exchange));
  }

  #send(exchange: Exchange): void {
    const socket = this.#socket;
    this.#context.running--;
    this.#request.release();
    try {
      const reply = exchange.encodeReply(sharedWriter);
      if (!socket.destroyed) socket.write(reply);
    } catch (error) {
      this.#context.log.write('fault', 'error', `A reply could not be encoded: ${(error as Error).name}`);
      socket.destroy();
    }
    const isTaken = socket.writableLength === 0;
    if (!isTaken || sharedWriter.isLarge) sharedWriter = new Writer();
    if (socket.destroyed) return this.#close();
    if (isTaken) return this.#onSent();
    this.#reply.forceTo(socket.writableLength);
    this.#enter('sending');
    socket.write(NO_BYTES, (error) => (error || this.#hasClosed ? this.#close() : this.#onSent()));
  }

  #onSent(): void {
    this.#reply.release();
    this.#serveNext();
  }

  /** Closes the connection over bytes that are no request, as Cassandra does. */
  #rejectInput(error: unknown): void {
    const length = error instanceof FrameLengthError ? error.length : undefined;
    // Text or a TLS handshake reads as a length too, but as a far greater one than any request has.
    if (length !== undefined && length > 0 && length < 2 ** 28) return this.refuse('maxRequestSize');
    if (length === undefined && !(error instanceof ProtocolError)) throw error;
    // Hector and Astyanax send an empty frame as they close.
    if (length !== 0) {
      const message = `The client ${this.#session.peer} does not speak Thrift in frames, with the strict binary protocol`;
      this.#context.log.write('protocol', 'warning', message);
    }
    this.#close();
  }

  #close(): void {
    if (this.#hasClosed) return;
    this.#hasClosed = true;
    this.#state = 'idle';
    this.#socket.destroy();
    this.#request.release();
    this.#reply.release();
    this.#session.logOut();
    this.#context.onClosed(this);
  }
}
