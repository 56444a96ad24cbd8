import type { TokenRange } from '../model/cluster.js';
import type { Partitioner, Token } from './tokens/partitioner.js';

const NO_REPLICAS: readonly string[] = [];

/** Which nodes hold which keys, in one keyspace. */
export class Ring {
  /** Ordered by end token. */
  readonly ranges: readonly TokenRange[];
  readonly #partitioner: Partitioner;
  readonly #ends: readonly Token[];
  /** Whether the same nodes hold every key, so that no token need be computed. */
  readonly #isUniform: boolean;

  constructor(partitioner: Partitioner, ranges: readonly TokenRange[]) {
    const sorted = ranges
      .map((range) => ({ range, end: partitioner.parseToken(range.endToken) }))
      .sort((a, b) => Number(a.end > b.end) - Number(a.end < b.end));
    this.ranges = sorted.map(({ range }) => range);
    this.#ends = sorted.map(({ end }) => end);
    this.#partitioner = partitioner;
    this.#isUniform = new Set(ranges.map(({ replicas }) => replicas.toSorted().join())).size <= 1;
  }

  /** In no particular order. */
  replicasOf(key: Uint8Array): readonly string[] {
    const index = this.#isUniform ? 0 : this.#indexOf(this.#partitioner.getToken(key));
    return this.ranges[index]?.replicas ?? NO_REPLICAS;
  }

  /** The first range that ends at or after the token. Past the last end lies the range that wraps. */
  #indexOf(token: Token): number {
    let low = 0;
    let high = this.#ends.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((this.#ends[middle] as Token) < token) low = middle + 1;
      else high = middle;
    }
    return low === this.#ends.length ? 0 : low;
  }
}
