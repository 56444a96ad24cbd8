import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';

/** A loopback port that knows its clients, and can be closed and opened again like a node that restarts. */
export abstract class Listener {
  readonly host = '127.0.0.1';
  port = 0;
  /** Connections accepted so far. */
  accepted = 0;
  readonly #sockets = new Set<Socket>();
  readonly #server = createServer({ noDelay: true }, (socket) => {
    this.accepted++;
    this.#sockets.add(socket);
    socket.on('error', () => {}).on('close', () => this.#sockets.delete(socket));
    this.serve(socket);
  });

  /** `host:port`. */
  get address(): string {
    return `${this.host}:${this.port}`;
  }

  /** Connections open now. */
  get connections(): number {
    return this.#sockets.size;
  }

  url(keyspace = '', scheme = 'thrift'): string {
    return `${scheme}://${this.address}/${keyspace}`;
  }

  /** After a `stop()`, on the same port. */
  async start(): Promise<this> {
    if (this.#server.listening) return this;
    await once(this.#server.listen(this.port, this.host), 'listening');
    this.port = (this.#server.address() as AddressInfo).port;
    return this;
  }

  resetAll(): void {
    for (const socket of this.#sockets) socket.resetAndDestroy();
  }

  /** Resets every connection and refuses new ones. */
  async stop(): Promise<void> {
    this.resetAll();
    if (this.#server.listening) await once(this.#server.close(), 'close');
  }

  protected abstract serve(socket: Socket): void;
}

/** Calls back with each whole frame. Its header ends in the length of the rest, and over Thrift holds nothing else. */
export function onFrames(socket: Socket, onFrame: (frame: Buffer) => void, headerSize = 4): void {
  let chunks: Buffer[] = [];
  let held = 0;
  let needed = headerSize;
  socket.on('data', (chunk) => {
    chunks.push(chunk);
    held += chunk.length;
    while (held >= needed) {
      const bytes = Buffer.concat(chunks);
      needed = headerSize + bytes.readUInt32BE(headerSize - 4);
      if (held < needed) {
        chunks = [bytes];
        return;
      }
      const frame = bytes.subarray(0, needed);
      chunks = [bytes.subarray(needed)];
      held -= needed;
      needed = headerSize;
      onFrame(frame);
    }
  });
}

export function parseCall(frame: Buffer): { method: string; sequence: number; args: Buffer } {
  const nameEnd = 12 + frame.readInt32BE(8);
  return {
    method: frame.toString('latin1', 12, nameEnd),
    sequence: frame.readInt32BE(nameEnd),
    args: frame.subarray(nameEnd + 4),
  };
}
