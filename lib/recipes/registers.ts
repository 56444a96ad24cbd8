// A register is a row that holds one small state as JSON, and that changes only by compare-and-set. All recipes are built on it.
//
// A request whose reply was lost may still arrive, even after a serial read has shown no trace of it. So no stored state
// ever recurs: each has a random revision, and a register is emptied by a state that expires, never by a deletion. Once
// the register has changed, a late request can no longer match. That also needs nothing but Thrift's own `cas`.

import { randomUUID } from 'node:crypto';
import { type Call, createInternalCall, pause } from '../calls/call.js';
import { takesMajority } from '../cassandra/quorum.js';
import { quote } from '../errors/wording.js';
import {
  CassandraError,
  type Client,
  ClientClosedError,
  type ColumnFamily,
  ConnectionError,
  type ConsistencyLevel,
  DecodeError,
  defineFamily,
  ReadTimeoutError,
  RequestExecutionError,
  types,
  WriteTimeoutError,
} from '../index.js';
import { checkRecipeOptions } from './options.js';

/** Seconds for which a state that nobody needs is kept: longer than any request is on its way. */
export const LINGER_TTL = 600;

const FIRST_DELAY = 10;
const MAX_DELAY = 250;

/** What a register holds. */
export interface Contents<State> {
  readonly state: State | undefined;
  /** Whether the last lease that was written still runs, by the server's clock. */
  readonly isLeased: boolean;
}

/** What to put into a register. */
export interface Change<State> {
  readonly state: State;
  /** Seconds after which the state expires. By default it never does. */
  readonly ttl?: number | undefined;
  /** Starts a lease of this many seconds. Left out, the lease stays as it is. It must end before the state does. */
  readonly lease?: number | undefined;
}

/** Milliseconds to wait before another try. They are random, so that rivals do not meet again. */
export function chooseDelay(tries: number): number {
  return Math.random() * Math.min(FIRST_DELAY * 2 ** tries, MAX_DELAY);
}

/** Rivals for a row make Paxos time out. Other failures are sat out only to learn what became of a write. */
function isWorthAnotherTry(error: CassandraError, isUnsettled: boolean): boolean {
  if (error instanceof ReadTimeoutError || error instanceof WriteTimeoutError) return true;
  const mayPass = error instanceof RequestExecutionError || error instanceof ConnectionError;
  return isUnsettled && mayPass && !(error instanceof ClientClosedError);
}

const defineRegisters = (name: string) => defineFamily(name, { key: types.utf8, name: types.utf8, value: types.utf8 });

/** The registers in one family. */
export class Registers<State extends object> {
  readonly consistency: ConsistencyLevel;
  readonly #db: Client;
  readonly #family: ColumnFamily<ReturnType<typeof defineRegisters>>;
  readonly #timeout: number;
  readonly #serialLevel: ConsistencyLevel;
  /** A serial read disturbs writers, so it is avoided where a plain one sees every finished write. */
  readonly #readLevel: ConsistencyLevel;
  /** The keys with a compare-and-set on its way. A second would only get in its way, so it counts as a lost race. */
  readonly #changing = new Set<string>();

  constructor(db: Client, familyName: string, options: unknown) {
    const { consistency, timeout } = checkRecipeOptions(options);
    this.consistency = consistency;
    this.#db = db;
    this.#family = db.columnFamily(defineRegisters(familyName), { consistency });
    this.#timeout = timeout;
    this.#serialLevel = consistency.startsWith('LOCAL') ? 'LOCAL_SERIAL' : 'SERIAL';
    this.#readLevel = takesMajority(consistency) ? consistency : this.#serialLevel;
  }

  async createFamily(): Promise<void> {
    await this.#db.schema.sync(defineRegisters(this.#family.name));
  }

  /** Starts the time in which `update` tries again. */
  startCall(operation: string, signal?: AbortSignal): Call {
    return createInternalCall(operation, this.#timeout, signal);
  }

  read(key: string, call: Call): Promise<Contents<State>> {
    return this.update(key, call, () => undefined);
  }

  /**
   * Shows the contents to `decide` and makes the change that it returns, if any. It resolves the contents afterwards.
   * After a lost race or a lost reply `decide` is asked again, and so must recognise its own change. What it throws is final.
   */
  async update(
    key: string,
    call: Call,
    decide: (contents: Contents<State>) => Change<State> | undefined,
  ): Promise<Contents<State>> {
    const { signal } = call;
    let isUnsettled = false;
    for (let tries = 0; ; tries++) {
      let isDeciding = false;
      try {
        if (tries > 0) await pause(call, chooseDelay(tries));
        const consistency = isUnsettled ? this.#serialLevel : this.#readLevel;
        const row = await this.#family.get(key, { names: ['state', 'lease'], consistency, signal });
        const stored = row.get('state');
        const contents = { state: this.#parse(key, stored), isLeased: row.has('lease') };
        isDeciding = true;
        const change = decide(contents);
        isDeciding = false;
        if (change === undefined) return contents;
        if (await this.#replace(key, stored, change, signal))
          return { state: change.state, isLeased: contents.isLeased || change.lease !== undefined };
      } catch (error) {
        if (!(error instanceof CassandraError)) throw error;
        isUnsettled ||= error.outcome === 'unknown';
        if (!isDeciding && performance.now() < call.deadline && isWorthAnotherTry(error, isUnsettled)) continue;
        throw Object.assign(error, { operation: call.operation, outcome: isUnsettled ? 'unknown' : 'not-applied' });
      }
    }
  }

  /** Every register of the family, with its key. */
  async *list(signal: AbortSignal | undefined): AsyncIterable<[key: string, state: State]> {
    for await (const row of this.#family.getRange({ columns: { names: ['state'] }, signal })) {
      yield [row.key, this.#parse(row.key, row.get('state'))!];
    }
  }

  async #replace(key: string, stored: string | undefined, change: Change<State>, signal: AbortSignal | undefined) {
    if (this.#changing.has(key)) return false;
    const { state, ttl = 0, lease } = change;
    const columns: [string, string, { ttl: number }][] = [
      ['state', JSON.stringify({ revision: randomUUID(), state }), { ttl }],
    ];
    if (lease !== undefined) columns.push(['lease', '', { ttl: lease }]);
    const writing =
      stored === undefined
        ? this.#family.insertIfAbsent(key, columns, { signal })
        : this.#family.compareAndSet(key, { state: stored }, columns, { signal });
    this.#changing.add(key);
    const { applied } = await writing.finally(() => this.#changing.delete(key));
    return applied;
  }

  #parse(key: string, stored: string | undefined): State | undefined {
    if (stored === undefined) return undefined;
    if (stored.startsWith('{"revision":')) return (JSON.parse(stored) as { state: State }).state;
    throw new DecodeError(
      `No recipe wrote row ${quote(key)} of ${quote(this.#family.name)}. Give each recipe a family of its own`,
    );
  }
}
