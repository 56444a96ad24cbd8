import { type CellPosition, type CellRange, copyPosition, type PositionComparator } from './positions.js';
import { createTree, type Tree } from './tree.js';

/** The server's mark for "not deleted". That is why it loses a write with this timestamp. */
export const NEVER_DELETED = -(2n ** 63n);

const max = (a: bigint, b: bigint) => (a > b ? a : b);

/**
 * The newest deletion timestamp at each position of a row. A boundary's timestamp holds from there up to the next
 * boundary. Deletions of a cell, a slice, a super column and the row differ only in their range.
 */
export class Tombstones {
  readonly #order: PositionComparator;
  readonly #boundaries: Tree<CellPosition, bigint>;
  /** The timestamp that holds before the first boundary. */
  #first = NEVER_DELETED;

  constructor(order: PositionComparator) {
    this.#order = order;
    this.#boundaries = createTree(order);
  }

  getDeletionTime(position: CellPosition): bigint {
    return this.#boundaries.getPairOrNextLower(position)?.[1] ?? this.#first;
  }

  add({ from, to }: CellRange, timestamp: bigint): void {
    if (from && to && this.#order(from, to) >= 0) return;
    if (to) this.#boundaries.set(copyPosition(to), this.getDeletionTime(to));
    if (from) this.#boundaries.set(copyPosition(from), this.getDeletionTime(from));
    else this.#first = max(this.#first, timestamp);

    let previous = (from && this.#boundaries.nextLowerPair(from)?.[1]) ?? this.#first;
    for (const [position, old] of this.#listBoundaries(from, to)) {
      const raised = to && this.#order(position, to) === 0 ? old : max(old, timestamp);
      // A boundary that changes nothing is removed, so later deletions need not walk over it again.
      if (raised === previous) this.#boundaries.delete(position);
      else this.#boundaries.set(position, raised);
      previous = raised;
    }
  }

  #listBoundaries(from: CellPosition | undefined, to: CellPosition | undefined): [CellPosition, bigint][] {
    const boundaries: [CellPosition, bigint][] = [];
    for (const boundary of this.#boundaries.entries(from)) {
      if (to && this.#order(boundary[0], to) > 0) break;
      boundaries.push(boundary);
    }
    return boundaries;
  }
}
