import { copyOf, type Place, type PlaceOrder, type Stretch } from './places.js';
import { newTree, type Tree } from './tree.js';

/** The server's mark for "not deleted". That is why it loses a write with this timestamp. */
export const NEVER_DELETED = -(2n ** 63n);

const later = (a: bigint, b: bigint) => (a > b ? a : b);

/**
 * The newest deletion at each place of a row, as a staircase: a step says what holds from its gap up to the next.
 * Deletions of a cell, a slice, a super column and the row differ only in how far they stretch.
 */
export class Tombstones {
  readonly #order: PlaceOrder;
  readonly #steps: Tree<Place, bigint>;
  /** What holds before the first step. */
  #first = NEVER_DELETED;

  constructor(order: PlaceOrder) {
    this.#order = order;
    this.#steps = newTree(order);
  }

  at(place: Place): bigint {
    return this.#steps.getPairOrNextLower(place)?.[1] ?? this.#first;
  }

  add({ from, to }: Stretch, timestamp: bigint): void {
    if (from && to && this.#order(from, to) >= 0) return;
    if (to) this.#steps.set(copyOf(to), this.at(to));
    if (from) this.#steps.set(copyOf(from), this.at(from));
    else this.#first = later(this.#first, timestamp);

    let previous = (from && this.#steps.nextLowerPair(from)?.[1]) ?? this.#first;
    for (const [gap, old] of this.#stepsIn(from, to)) {
      const raised = to && this.#order(gap, to) === 0 ? old : later(old, timestamp);
      // Level steps go, so that a deletion pays only once for the older ones under it.
      if (raised === previous) this.#steps.delete(gap);
      else this.#steps.set(gap, raised);
      previous = raised;
    }
  }

  #stepsIn(from: Place | undefined, to: Place | undefined): [Place, bigint][] {
    const steps: [Place, bigint][] = [];
    for (const step of this.#steps.entries(from)) {
      if (to && this.#order(step[0], to) > 0) break;
      steps.push(step);
    }
    return steps;
  }
}
