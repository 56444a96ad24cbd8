import { createHash } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { ClientClosedError, ConnectionLostError, connect } from 'teledamus';
import { uniqueName } from '../support/servers.js';

export const QUORUM = { consistency: 'QUORUM' } as const;
export const CHUNK = 128 * 1024;

export const sha256 = (bytes: Buffer) => createHash('sha256').update(bytes).digest('hex');
export const readAll = (files, key: string, options?) => buffer(files.read(key, options));

/** Bytes that differ in every chunk, and for every seed. */
export const makeBytes = (seed: string, size: number) =>
  createHash('shake128', { outputLength: size }).update(seed).digest();

/** The number of rows in a family, and the bytes of its values. */
export async function measureFamily(db, name: string) {
  const total = { rows: 0, bytes: 0 };
  for await (const row of db.columnFamily(name, QUORUM).getRange()) {
    total.rows++;
    for (const { value } of row) total.bytes += value.length;
  }
  return total;
}

/** A client on a store of its own, whose time `skip` moves on by some seconds. */
export async function connectWithClock() {
  let skipped = 0;
  const db = await connect(`memory://${uniqueName('store')}/Spec`, { clock: () => (Date.now() + skipped) * 1000 });
  return { db, skip: (seconds: number) => (skipped += seconds * 1000) };
}

export type Mishap =
  'reply is lost' | 'request is lost' | 'request comes late' | 'client dies before' | 'client dies after';

const WRITES = new Set(['insert', 'insertIfAbsent', 'compareAndSet', 'execute']);

/**
 * A view of a client in which the write with this number meets a mishap. Only conditional writes are counted unless the
 * client dies, since the pool itself sends the others again. `deliver` sends the request that comes late. `meanwhile` runs
 * before the client learns of the mishap.
 */
export function withMishap(db, mishap: Mishap, number: number) {
  const dies = mishap.startsWith('client dies');
  const faulty = { db: undefined, hasHappened: false, deliver: async () => {}, meanwhile: async () => {} };
  let count = 0;
  async function write(target, name: string, args) {
    const send = () => target[name](...args);
    if (dies && faulty.hasHappened) throw new ClientClosedError('dead', { outcome: 'not-applied' });
    if ((!dies && (name === 'insert' || name === 'execute')) || count++ !== number) return send();
    faulty.hasHappened = true;
    // A request that is on its way no longer heeds the signal in its options.
    if (mishap === 'request comes late') faulty.deliver = () => target[name](...args.slice(0, -1));
    if (mishap === 'reply is lost' || mishap === 'client dies after') await send();
    await faulty.meanwhile();
    throw new (dies ? ClientClosedError : ConnectionLostError)(mishap, { outcome: 'unknown' });
  }
  const wrap = (target) =>
    new Proxy(target, {
      get(_, name: string) {
        if (typeof target[name] !== 'function') return target[name];
        if (WRITES.has(name)) return (...args) => write(target, name, args);
        return (...args) =>
          (name === 'columnFamily' || name === 'batch' ? wrap : (same) => same)(target[name](...args));
      },
    });
  faulty.db = wrap(db);
  return faulty;
}
