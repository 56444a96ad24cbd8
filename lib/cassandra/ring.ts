import type { TokenRange } from '../model/cluster.js';
import type { Partitioner, Token } from './tokens/partitioners.js';

const NO_REPLICAS: readonly string[] = [];

/** Whether the same nodes hold every key. */
export function isUniform(ranges: readonly TokenRange[]): boolean {
  return new Set(ranges.map(({ replicas }) => replicas.toSorted().join())).size <= 1;
}

/** Which nodes hold which keys, in one keyspace. */
export class Ring {
  /** Ordered by end token. */
  readonly ranges: readonly TokenRange[];
  /** If so, no token need be computed. */
  readonly #isUniform: boolean;
  readonly #partitioner: Partitioner;
  readonly #ends: readonly Token[];

  constructor(partitioner: Partitioner, ranges: readonly TokenRange[]) {
    const sorted = ranges
      .map((range) => ({ range, end: partitioner.parseToken(range.endToken) }))
      .sort((a, b) => Number(a.end > b.end) - Number(a.end < b.end));
    this.ranges = sorted.map(({ range }) => range);
    this.#ends = sorted.map(({ end }) => end);
    this.#partitioner = partitioner;
    this.#isUniform = isUniform(ranges);
  }

  /** In no particular order. */
  findReplicas(key: Uint8Array): readonly string[] {
    return (
      (this.#isUniform ? this.ranges[0] : this.findRange(this.#partitioner.getToken(key)))?.replicas ?? NO_REPLICAS
    );
  }

  /** The first range that ends at or after the token. Past the last end lies the range that wraps. */
  findRange(token: Token): TokenRange | undefined {
    let low = 0;
    let high = this.#ends.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((this.#ends[middle] as Token) < token) low = middle + 1;
      else high = middle;
    }
    return this.ranges[low] ?? this.ranges[0];
  }
}
