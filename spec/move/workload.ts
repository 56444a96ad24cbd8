// Writers that use every kind of change, and a model of what was acknowledged to them.

import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import fc from 'fast-check';
import { ABSENT, CassandraError, defineFamily, types } from 'teledamus';
import { toArray, until } from '../support/outcomes.js';

const { utf8, int, counter } = types;
const Items = defineFamily('Items', { key: utf8, name: int, value: utf8 });
const Carts = defineFamily('Carts', { key: utf8, name: int, subName: int, value: utf8 });
const Hits = defineFamily('Hits', { key: utf8, name: int, value: counter });
const SuperHits = defineFamily('SuperHits', { key: utf8, name: int, subName: int, value: counter });
const Tickets = defineFamily('Tickets', { key: utf8, name: utf8, value: int });
const FAMILIES = [Items, Carts, Hits, SuperHits, Tickets];

const QUORUM = { consistency: 'QUORUM' } as const;
const WRITERS = 3;
const ROWS_PER_WRITER = 150;
const BRIEF_TTL = 2;
const LONG_TTL = 7_200;

const KINDS = ['write', 'write', 'expiring', 'brief', 'delete column', 'delete slice', 'delete row'] as const;
const SUPER_KINDS = ['write sub', 'write sub', 'delete sub', 'delete super', 'delete super row'] as const;
const step = fc.record({
  kind: fc.constantFrom(...KINDS, ...SUPER_KINDS, 'add', 'add sub', 'busy counter', 'delete counter', 'ticket'),
  row: fc.integer({ min: 0, max: ROWS_PER_WRITER - 1 }),
  name: fc.integer({ min: 0, max: 7 }),
  sub: fc.integer({ min: 0, max: 2 }),
});

/**
 * Each writer has rows of its own, and one call at a time. Only one counter is shared: rivals for one compare-and-set can
 * time out on any cluster, mirrored or not.
 */
export class Workload {
  acknowledged = 0;
  readonly failures: CassandraError[] = [];
  /** By `family/key/name[/subName]`: the value and timestamp, and whether it expires. */
  readonly #cells = new Map<string, string>();
  /** The least and the most that a counter may hold. They differ by the increments whose outcome is unknown. */
  readonly #counters = new Map<string, { least: bigint; most: bigint }>();
  /** Each number that a writer has drawn by compare-and-set. A new primary that lacked a result would give one twice. */
  readonly #tickets: string[] = [];
  #uncertainTickets = 0;
  #db;
  #isRunning = false;
  #writers: Promise<void>[] = [];

  /** Writes the rows that exist before any mirror does. */
  async fill(db): Promise<void> {
    this.#db = db;
    for (const family of FAMILIES) await db.schema.createFamily(family);
    for (let writer = 0; writer < WRITERS; writer++) {
      const [mutator, timestamp] = [db.mutator(), db.nextTimestamp()];
      for (let row = 0; row < ROWS_PER_WRITER; row++) {
        const key = `${writer}-${row}`;
        for (let name = 0; name < 8; name++) {
          const value = row === 0 ? 'large'.repeat(40_000) : 'old';
          mutator.writeColumn(Items, key, name, value, { timestamp });
          mutator.writeSubColumn(Carts, key, name, 0, 'old', { timestamp });
          this.#cells.set(`Items/${key}/${name}`, `${value}@${timestamp}`);
          this.#cells.set(`Carts/${key}/${name}/0`, `old@${timestamp}`);
        }
        mutator.increment(Hits, key, 0, 10).increment(Hits, key, 1, 5);
        this.#counters.set(`Hits/${key}/0`, { least: 10n, most: 10n }).set(`Hits/${key}/1`, { least: 5n, most: 5n });
      }
      await mutator.execute('ALL');
      await db.columnFamily(Tickets, QUORUM).compareAndSet(`${writer}`, { next: ABSENT }, { next: 0 });
    }
  }

  start(db, seed: number): void {
    this.#db = db;
    this.#isRunning = true;
    this.#writers = Array.from({ length: WRITERS }, async (_, writer) => {
      const steps = fc.sample(step, { seed: seed + writer, numRuns: 5_000, unbiased: true });
      for (let at = 0; ; at++) {
        if (!this.#isRunning) return;
        await this.#take(steps[at % steps.length], writer);
        await sleep(5);
      }
    });
  }

  async awaitCalls(count = 100): Promise<void> {
    const wanted = this.acknowledged + count;
    await until(`${count} more calls are acknowledged`, () => this.acknowledged >= wanted, 120_000);
  }

  /** Also waits for the brief columns to expire. */
  async stop(): Promise<void> {
    this.#isRunning = false;
    await Promise.all(this.#writers);
    await sleep((BRIEF_TTL + 2) * 1000);
  }

  /** Compares all that a cluster holds with the model, and resolves its counters. */
  async check(db): Promise<Map<string, bigint>> {
    const found = new Map<string, any>();
    for (const family of [Items, Carts, Hits, SuperHits]) {
      const isSuper = family.types.subName !== undefined;
      for (const row of await toArray<any>(
        db[isSuper ? 'superColumnFamily' : 'columnFamily'](family, QUORUM).getRange(),
      )) {
        for (const column of row) {
          const path = `${family.name}/${row.key}/${column.name}`;
          if (isSuper) for (const sub of column.value) found.set(`${path}/${sub.name}`, sub);
          else found.set(path, column);
        }
      }
    }
    const counters = new Map(
      [...found].filter(([path]) => path.includes('Hits/')).map(([path, { value }]) => [path, value]),
    );
    const cells = [...found]
      .filter(([path]) => !counters.has(path))
      .map(([path, { value, timestamp, expiresAt }]) => [path, `${value}@${timestamp}${expiresAt ? ' expires' : ''}`]);
    const wrong = cells.filter(([path, content]) => this.#cells.get(path) !== content).map(([path]) => path);
    expect({ wrong, lost: [...this.#cells.keys()].filter((path) => !found.has(path)) }).to.eql({ wrong: [], lost: [] });
    for (const path of new Set([...counters.keys(), ...this.#counters.keys()])) {
      const { least, most } = this.#counters.get(path) ?? { least: 0n, most: 0n };
      expect(Number(counters.get(path) ?? 0n), path).to.be.within(Number(least), Number(most));
    }
    const { length } = this.#tickets;
    expect(new Set(this.#tickets).size, 'different tickets').to.equal(length).and.be.above(5);
    const desks = await toArray<any>(db.columnFamily(Tickets, QUORUM).getRange());
    const drawn = desks.reduce((sum, desk) => sum + desk.get('next'), 0);
    expect(drawn, 'drawn tickets').to.be.within(length, length + this.#uncertainTickets);
    return counters;
  }

  async #take({ kind, row, name, sub }, writer: number): Promise<void> {
    const db = this.#db;
    const key = `${writer}-${row}`;
    const [items, carts] = [db.columnFamily(Items, QUORUM), db.superColumnFamily(Carts, QUORUM)];
    const timestamp = db.nextTimestamp();
    const [stamp, value] = [{ timestamp }, `v${this.acknowledged}`];
    const forget = (prefix: string) => {
      for (const path of this.#cells.keys()) if (`${path}/`.startsWith(`${prefix}/`)) this.#cells.delete(path);
    };
    switch (kind) {
      case 'write':
      case 'expiring':
      case 'brief': {
        const ttl = { expiring: LONG_TTL, brief: BRIEF_TTL }[kind];
        await this.#repeat(() => items.insert(key, [[name, value]], { ...stamp, ttl }));
        if (kind === 'brief') return forget(`Items/${key}/${name}`);
        return void this.#cells.set(`Items/${key}/${name}`, `${value}@${timestamp}${ttl ? ' expires' : ''}`);
      }
      case 'delete column':
        await this.#repeat(() => items.removeColumns(key, [name], stamp));
        return forget(`Items/${key}/${name}`);
      case 'delete slice':
        await this.#repeat(() => items.removeSlice(key, { start: name, finish: name + 2 }, stamp));
        return [name, name + 1, name + 2].forEach((each) => forget(`Items/${key}/${each}`));
      case 'delete row':
        await this.#repeat(() => items.removeRow(key, stamp));
        return forget(`Items/${key}`);
      case 'write sub':
        await this.#repeat(() => carts.insert(key, [[name, [[sub, value]]]], stamp));
        return void this.#cells.set(`Carts/${key}/${name}/${sub}`, `${value}@${timestamp}`);
      case 'delete sub':
        await this.#repeat(() => carts.removeSubColumns(key, name, [sub], stamp));
        return forget(`Carts/${key}/${name}/${sub}`);
      case 'delete super':
        await this.#repeat(() => carts.removeSuperColumn(key, name, stamp));
        return forget(`Carts/${key}/${name}`);
      case 'delete super row':
        await this.#repeat(() => carts.removeRow(key, stamp));
        return forget(`Carts/${key}`);
      case 'add':
        return this.#add(`Hits/${key}/0`, () => db.columnFamily(Hits, QUORUM).add(key, 0, 1));
      case 'busy counter':
        return this.#add('Hits/home/0', () => db.columnFamily(Hits, QUORUM).add('home', 0, 1));
      case 'add sub':
        return this.#add(`SuperHits/${key}/0/${sub}`, () =>
          db.superColumnFamily(SuperHits, QUORUM).add(key, 0, sub, 1),
        );
      case 'delete counter':
        // A deleted counter cannot be used again, so nothing adds to this one.
        await this.#repeat(() => db.columnFamily(Hits, QUORUM).removeColumns(key, [1]));
        return void this.#counters.delete(`Hits/${key}/1`);
      default:
        return this.#drawTicket(`${writer}`);
    }
  }

  async #add(path: string, add: () => Promise<void>): Promise<void> {
    const outcome = await this.#attempt(add);
    const { least, most } = this.#counters.get(path) ?? { least: 0n, most: 0n };
    const [isSure, isPossible] = [outcome === 'applied', outcome !== 'not-applied'];
    this.#counters.set(path, { least: least + BigInt(isSure), most: most + BigInt(isPossible) });
  }

  async #drawTicket(desk: string): Promise<void> {
    const tickets = this.#db.columnFamily(Tickets, QUORUM);
    const outcome = await this.#attempt(async () => {
      const next = (await tickets.get(desk)).get('next');
      if ((await tickets.compareAndSet(desk, { next }, { next: next + 1 })).applied)
        this.#tickets.push(`${desk} ${next}`);
    });
    if (outcome === 'unknown') this.#uncertainTickets++;
  }

  /** A change with a timestamp is sent again after a failure, as applications do, so that the model stays exact. */
  async #repeat(call: () => Promise<void>): Promise<void> {
    for (let tries = 0; (await this.#attempt(call)) !== 'applied'; tries++)
      if (tries === 1_000) throw this.failures.at(-1);
  }

  async #attempt(call: () => Promise<void>) {
    try {
      await call();
      this.acknowledged++;
      return 'applied';
    } catch (error) {
      if (!(error instanceof CassandraError)) throw error;
      this.failures.push(error);
      await sleep(200);
      return error.outcome ?? 'not-applied';
    }
  }
}
