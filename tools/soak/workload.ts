import { CassandraError, type Client, defineFamily, types } from '../../lib/index.js';

export const Notes = defineFamily('Notes', { key: types.utf8, name: types.utf8, value: types.utf8 });
export const Tallies = defineFamily('Tallies', { key: types.utf8, name: types.utf8, value: types.counter });

const ONE = { consistency: 'ONE' } as const;
const ABORT_EVERY = 50;

/** Writes, reads back, increments and now and then aborts, keeping only totals so that its own memory stays flat. */
export class Workload {
  calls = 0;
  readonly errors = new Map<string, number>();
  readonly problems = new Set<string>();
  readonly #db: Client;
  #acknowledged = 0;
  #unknown = 0;

  constructor(db: Client) {
    this.#db = db;
  }

  async runCaller(key: string, stop: AbortSignal): Promise<void> {
    const notes = this.#db.columnFamily(Notes, ONE);
    const tallies = this.#db.columnFamily(Tallies, ONE);
    for (let round = 0; !stop.aborted; round++) {
      const value = `${key}-${round}`.padEnd(round % 2000, '.');
      if ((await this.#attempt(notes.insert(key, { value }))) === undefined) {
        const signal = round % ABORT_EVERY === 0 ? AbortSignal.timeout(1) : undefined;
        const check = notes.get(key, { signal }).then((row) => {
          if (row.get('value') !== value) this.problems.add('A read did not give the last acknowledged write');
        });
        await this.#attempt(check);
      }
      const failure = await this.#attempt(tallies.add('total', 'n', 1));
      if (failure === undefined) this.#acknowledged++;
      else if (failure.outcome === 'unknown') this.#unknown++;
    }
  }

  async checkCounter(direct: Client): Promise<string> {
    const total = Number((await direct.columnFamily(Tallies, ONE).get('total')).get('n'));
    const report = `The counter is ${total}, after ${this.#acknowledged} acknowledged and ${this.#unknown} unknown increments`;
    if (!(total >= this.#acknowledged && total <= this.#acknowledged + this.#unknown)) this.problems.add(report);
    return report;
  }

  async #attempt(call: Promise<unknown>): Promise<CassandraError | undefined> {
    this.calls++;
    try {
      await call;
      return undefined;
    } catch (error) {
      if (!(error instanceof CassandraError)) throw error;
      this.errors.set(error.code, (this.errors.get(error.code) ?? 0) + 1);
      return error;
    }
  }
}
