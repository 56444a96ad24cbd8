// Arithmetic on tokens, which the public API gives as text.

import type { TokenRange } from '../../index.js';

const RING_SIZES: ReadonlyMap<string, bigint> = new Map([
  ['Murmur3Partitioner', 2n ** 64n],
  ['RandomPartitioner', 2n ** 127n + 1n],
]);
const INTEGER = /^-?\d+$/;

/** The share of the ring that lies after `start` and up to `end`, if the partitioner spreads rows evenly. */
export function getRingFraction(partitioner: string, start: string, end: string): number | undefined {
  const size = RING_SIZES.get(partitioner);
  // A bad token is left to the request, whose error says what a good one is.
  if (size === undefined || !INTEGER.test(start) || !INTEGER.test(end)) return undefined;
  const width = (((BigInt(end) - BigInt(start)) % size) + size) % size;
  return Number(width) / Number(size);
}

/** The range that holds a token, in a ring that is ordered by end token. */
export function findTokenRange(
  partitioner: string,
  ring: readonly TokenRange[],
  token: string,
): TokenRange | undefined {
  // Ordered partitioners write tokens in hex, which sorts as the bytes do.
  const comparable = (text: string) => (RING_SIZES.has(partitioner) ? BigInt(text) : text);
  const wanted = comparable(token);
  let low = 0;
  let high = ring.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (comparable((ring[middle] as TokenRange).endToken) < wanted) low = middle + 1;
    else high = middle;
  }
  return ring[low] ?? ring[0];
}
