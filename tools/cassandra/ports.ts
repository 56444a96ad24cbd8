import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { PrerequisiteError } from '../jvm/index.js';

export const LOCALHOST = '127.0.0.1';

/** The ports that all nodes of a cluster have in common. */
export interface Ports {
  readonly thrift: number;
  readonly cql: number;
  readonly storage: number;
}

// Above Cassandra's usual ports, and below those that the system gives to outgoing connections: one of these could
// take a port in the seconds that a node needs to start.
const FIRST_PORT = 20_000;
const LAST_PORT = 32_000;

const handedOut = new Set<number>();

export async function freePorts(hosts: readonly string[]): Promise<Ports> {
  return { thrift: await freePort(hosts), cql: await freePort(hosts), storage: await freePort(hosts) };
}

/** Resolves a port that is free on each of these addresses. */
export async function freePort(hosts: readonly string[] = [LOCALHOST]): Promise<number> {
  for (let tries = 0; tries < 100; tries++) {
    const port = randomInt(FIRST_PORT, LAST_PORT);
    if (handedOut.has(port)) continue;
    handedOut.add(port);
    const free = await Promise.all(hosts.map((host) => canListen(host, port)));
    if (free.every(Boolean)) return port;
  }
  throw new Error(`Found no free port between ${FIRST_PORT} and ${LAST_PORT} on ${hosts.join(', ')}.`);
}

async function canListen(host: string, port: number): Promise<boolean> {
  const server = createServer().listen(port, host);
  try {
    await once(server, 'listening');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EADDRNOTAVAIL') return false;
    throw new PrerequisiteError(`This machine lacks the address ${host}. On macOS: sudo ifconfig lo0 alias ${host}`);
  }
  await once(server.close(), 'close');
  return true;
}

export async function isListening(host: string, port: number): Promise<boolean> {
  const socket = connect(port, host);
  try {
    await once(socket, 'connect');
    return true;
  } catch {
    return false;
  } finally {
    socket.destroy();
  }
}
