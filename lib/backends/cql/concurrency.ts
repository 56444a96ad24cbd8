/** Requests that one call may have running at a time. */
const MAX_PER_CALL = 64;

/** Spreads the rows of a call over concurrent requests. */
export class FanOut {
  readonly #getBudget: () => number;
  #borrowed = 0;

  /** Every call may run one request. More come from a budget that all calls share, so large multigets cannot fill the queue. */
  constructor(getBudget: () => number) {
    this.#getBudget = getBudget;
  }

  /** Maps in order. After a failure it starts no more, and rejects with the first once the running ones have settled. */
  async map<Item, Result>(items: readonly Item[], work: (item: Item) => Promise<Result>): Promise<Result[]> {
    const results = new Array<Result>(items.length);
    const failures: unknown[] = [];
    const borrowed: Promise<unknown>[] = [];
    let next = 0;
    let workers = 1;
    const hasWork = () => failures.length === 0 && next < items.length;
    const addWorker = () => {
      if (!hasWork() || workers === MAX_PER_CALL || this.#borrowed >= this.#getBudget()) return;
      workers++;
      this.#borrowed++;
      borrowed.push(runWorker().then(() => this.#borrowed--));
    };
    const runWorker = async () => {
      try {
        while (hasWork()) {
          const index = next++;
          const working = work(items[index] as Item);
          addWorker();
          results[index] = await working;
        }
      } catch (error) {
        failures.push(error);
      }
    };
    await runWorker();
    await Promise.all(borrowed);
    if (failures.length > 0) throw failures[0];
    return results;
  }
}
