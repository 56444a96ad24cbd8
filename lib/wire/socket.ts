import { connect, isIP, type Socket } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import { createRequire } from 'node:module';
import type { Address } from '../model/settings.js';

/** Every socket reads into this, and its bytes are copied out before the next read. */
let inbox: Buffer | undefined;

export interface SocketSettings {
  readonly tls: ConnectionOptions | undefined;
  /** Milliseconds of silence before TCP keep-alive probes begin. */
  readonly keepAlive: number;
}

/** Starts to connect. The socket does not keep the process alive, and `onBytes` must not keep the chunk. */
export function dial(
  { host, port }: Address,
  settings: SocketSettings,
  onBytes: (length: number, chunk: Uint8Array) => boolean,
): Socket {
  const options = { host, port, onread: { buffer: (inbox ??= Buffer.allocUnsafeSlow(256 * 1024)), callback: onBytes } };
  const socket = settings.tls === undefined ? connect(options) : connectSecurely({ ...settings.tls, ...options });
  return socket.setNoDelay(true).setKeepAlive(true, settings.keepAlive).unref();
}

function connectSecurely(options: ConnectionOptions & Address): Socket {
  // Loaded on first use, so that a client without TLS does not pay for it when it starts.
  const tls = createRequire(import.meta.url)('node:tls') as typeof import('node:tls');
  return tls.connect({ ...options, servername: options.servername ?? (isIP(options.host) ? undefined : options.host) });
}
