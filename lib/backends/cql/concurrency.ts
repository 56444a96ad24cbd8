/** Pieces of work that one call has under way at a time. */
const LANES_PER_CALL = 64;
/** Lanes beyond its first that all calls of a client share, so that many wide calls do not flood the queue. */
const SPARE_LANES = 1_024;

/** Spreads the rows of a call over concurrent requests. */
export class FanOut {
  #spare = SPARE_LANES;

  /** Maps in order. After a failure it starts no more, and rejects with the first once the running ones have settled. */
  async map<Item, Result>(items: readonly Item[], work: (item: Item) => Promise<Result>): Promise<Result[]> {
    const results = new Array<Result>(items.length);
    const failures: unknown[] = [];
    const borrowed: Promise<unknown>[] = [];
    let next = 0;
    let lanes = 1;
    const hasWork = () => failures.length === 0 && next < items.length;
    const widen = () => {
      if (!hasWork() || lanes === LANES_PER_CALL || this.#spare === 0) return;
      lanes++;
      this.#spare--;
      borrowed.push(runLane().then(() => this.#spare++));
    };
    const runLane = async () => {
      try {
        while (hasWork()) {
          const index = next++;
          const working = work(items[index] as Item);
          widen();
          results[index] = await working;
        }
      } catch (error) {
        failures.push(error);
      }
    };
    await runLane();
    await Promise.all(borrowed);
    if (failures.length > 0) throw failures[0];
    return results;
  }
}
