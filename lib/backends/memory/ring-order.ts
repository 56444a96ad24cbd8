import { getPartitioner, type Token } from '../../cassandra/tokens/index.js';

export const partitioner = getPartitioner('Murmur3Partitioner');

/** Where a row lies on the ring. Without a key, it is the gap after every row with that token. */
export interface RingPosition {
  readonly token: Token;
  readonly key?: Buffer | undefined;
}

export function compareRingPositions(a: RingPosition, b: RingPosition): number {
  if (a.token !== b.token) return a.token < b.token ? -1 : 1;
  return a.key && b.key ? Buffer.compare(a.key, b.key) : Number(!a.key) - Number(!b.key);
}

export function toRingPosition(end: { readonly token: Token } | { readonly key: Buffer }): RingPosition {
  return 'key' in end ? { token: partitioner.getToken(end.key), key: end.key } : end;
}
