// A Thrift client that shares no codec with the gateway, and sends whatever it is given.

import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { connect as connectSecurely } from 'node:tls';
import { idl, referenceBytes, referenceValue } from '../gen-thrift/reference.js';
import { frame } from '../support/scripted-server.js';

export const METHODS = new Map(idl.services[0].methods.map((method) => [method.name, method]));

const APPLICATION_EXCEPTION = [
  { id: 1, name: 'message', type: { kind: 'string' } },
  { id: 2, name: 'type', type: { kind: 'i32' } },
];

export function encodeCall(name: string, args = {}, sequence = 0): Buffer {
  return frame(name, sequence, { type: 12, bytes: referenceBytes(METHODS.get(name)?.args ?? [], args) }, 1);
}

/** A call's `value`, or the name of its `exception` with that one's fields. */
function decodeReply(payload: Buffer) {
  const end = 8 + payload.readInt32BE(4);
  const [name, sequence, body] = [
    payload.toString('utf8', 8, end),
    payload.readInt32BE(end),
    payload.subarray(end + 4),
  ];
  if (payload[3] === 3)
    return { sequence, exception: 'TApplicationException', ...referenceValue(APPLICATION_EXCEPTION, body) };
  const { success, throws } = METHODS.get(name);
  const reply = referenceValue([...(success ? [success] : []), ...throws], body);
  const thrown: any = throws.find((field) => field.name in reply);
  return thrown ? { sequence, exception: thrown.type.name, ...reply[thrown.name] } : { sequence, value: reply.success };
}

export const CLOSED = 'the connection closed';

export class RawClient {
  /** `address` is `host:port`. With `tls`, those options of Node's secure it. */
  static async open(address: string, tls?): Promise<RawClient> {
    const [host, port] = address.split(':');
    const socket = tls ? connectSecurely({ host, port: Number(port), ...tls }) : connect(Number(port), host);
    await once(socket, tls ? 'secureConnect' : 'connect');
    return new RawClient(socket.setNoDelay(true));
  }

  readonly closed: Promise<unknown>;
  readonly #waiting = [];
  #chunks: Buffer[] = [];
  #length = 0;

  private constructor(readonly socket: Socket) {
    this.closed = new Promise((resolve) => socket.once('close', resolve));
    void this.closed.then(() => this.#waiting.splice(0).forEach((resolve) => resolve({ exception: CLOSED })));
    socket.on('error', () => {}).on('data', (chunk) => this.#onData(chunk));
  }

  /** Resolves the next reply. A connection that closes first is the exception `CLOSED`. */
  receive(): Promise<any> {
    return this.socket.destroyed
      ? Promise.resolve({ exception: CLOSED })
      : new Promise((resolve) => this.#waiting.push(resolve));
  }

  /** Resolves the reply, whichever it is. */
  attempt(name: string, args = {}): Promise<any> {
    this.socket.write(encodeCall(name, args));
    return this.receive();
  }

  /** Resolves the value of a call that has to succeed. */
  async call(name: string, args = {}): Promise<any> {
    const { value, exception, why, message } = await this.attempt(name, args);
    if (exception) throw new Error(`${name} failed with ${exception}: ${why ?? message}`);
    return value;
  }

  close(): void {
    this.socket.destroy();
  }

  #onData(chunk: Buffer): void {
    this.#chunks.push(chunk);
    this.#length += chunk.length;
    while (this.#length >= 4) {
      if (this.#chunks[0].length < 4) this.#chunks = [Buffer.concat(this.#chunks)];
      const end = 4 + this.#chunks[0].readInt32BE();
      if (this.#length < end) return;
      const all = Buffer.concat(this.#chunks);
      this.#chunks = [all.subarray(end)];
      this.#length -= end;
      this.#waiting.shift()?.(decodeReply(all.subarray(4, end)));
    }
  }
}
