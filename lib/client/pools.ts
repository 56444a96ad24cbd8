import { ClientClosedError, InvalidArgumentError } from '../errors/index.js';
import { quote, wrongArgument } from '../errors/wording.js';
import type { Client } from './client.js';
import { connect } from './connect.js';
import type { ClientOptions } from './options.js';

interface Entry {
  readonly connecting: Promise<Client>;
  client?: Client;
}

/**
 * Clients by name, as Pelops has named pools. There is no global registry: make one and pass it around.
 *
 * @example
 * ```ts
 * import { Pools } from 'teledamus';
 *
 * const pools = new Pools();
 * await pools.add('main', 'thrift://db1,db2/Shop');
 * const selector = pools.get('main').selector();
 * ```
 */
export class Pools implements AsyncDisposable {
  readonly #entries = new Map<string, Entry>();
  #closed: Promise<void> | undefined;

  /** Connects, and keeps the client under a name. A name that is taken is an `InvalidArgumentError`. */
  async add(name: string, url: string | URL, options?: ClientOptions): Promise<Client> {
    this.#checkOpen(name);
    if (this.#entries.has(name)) throw new InvalidArgumentError(`There is a pool named ${quote(name)} already`);
    const entry: Entry = { connecting: connect(url, options) };
    this.#entries.set(name, entry);
    try {
      entry.client = await entry.connecting;
    } catch (error) {
      if (this.#entries.get(name) === entry) this.#entries.delete(name);
      throw error;
    }
    if (this.#entries.get(name) === entry) return entry.client;
    throw new ClientClosedError(`The pool ${quote(name)} was removed while it was connecting`);
  }

  /** The client of that name. It throws `InvalidArgumentError` if there is none. */
  get(name: string): Client {
    this.#checkOpen(name);
    const entry = this.#entries.get(name);
    if (entry?.client !== undefined) return entry.client;
    if (entry !== undefined) throw new InvalidArgumentError(`The pool ${quote(name)} is still connecting; await add()`);
    const known = [...this.#entries.keys()].map(quote).join(', ') || 'none';
    throw new InvalidArgumentError(`There is no pool named ${quote(name)}; known pools: ${known}`);
  }

  /** Whether `get` would give a client. It is false while that client is still connecting. */
  has(name: string): boolean {
    return this.#entries.get(name)?.client !== undefined;
  }

  /** Closes a client and frees its name. An unknown name does nothing. */
  async remove(name: string): Promise<void> {
    const entry = this.#entries.get(name);
    this.#entries.delete(name);
    // A failure to connect has been reported to the caller of `add`.
    const client = await entry?.connecting.catch(() => undefined);
    await client?.close();
  }

  /** Closes every client. */
  close(): Promise<void> {
    this.#closed ??= Promise.all([...this.#entries.keys()].map((name) => this.remove(name))).then(() => {});
    return this.#closed;
  }

  /** Closes every client at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #checkOpen(name: unknown): void {
    if (this.#closed !== undefined) throw new ClientClosedError('These pools have been closed');
    if (typeof name !== 'string') throw wrongArgument("A pool's name", 'a string', name);
  }
}
