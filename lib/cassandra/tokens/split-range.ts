import { wrongArgument } from '../../errors/wording.js';
import {
  createPartitionerError,
  getPartitioner,
  type HashPartitioner,
  isHashPartitioner,
  type Partitioner,
  type Token,
} from './partitioners.js';

/** Evenly spaced points strictly between `start` and `end`, going up a ring of the integers from 0 to `size` - 1. */
function findPoints(start: bigint, end: bigint, size: bigint, pieces: number): bigint[] {
  const width = end > start ? end - start : end - start + size;
  const count = width < pieces ? width : BigInt(pieces);
  return Array.from({ length: Number(count) - 1 }, (_, index) => (start + (width * BigInt(index + 1)) / count) % size);
}

function findIntegerCuts({ minToken, maxToken }: HashPartitioner, start: bigint, end: bigint, pieces: number): Token[] {
  const points = findPoints(start - minToken, end - minToken, maxToken - minToken + 1n, pieces);
  return points.map((point) => point + minToken);
}

/** Reads keys as fractions. Four more bytes than the longer one has leave room between the closest two. */
function findKeyCuts(start: string, end: string, pieces: number): Token[] {
  const digits = Math.max(start.length, end.length) + 8;
  const [from, to] = [start, end].map((token) => BigInt(`0x${token.padEnd(digits, '0')}`)) as [bigint, bigint];
  // `61` and `6100` are the same fraction, but the range between them is not the whole ring.
  if (from === to && start < end) return [];
  const points = findPoints(from, to, 16n ** BigInt(digits), pieces);
  return points.map((point) => point.toString(16).padStart(digits, '0'));
}

/**
 * The boundaries that cut a token range into pieces of equal width, with `start` first and `end` last. The range may
 * wrap, and equal ends mean the whole ring. A range with too few tokens gives fewer pieces, never an empty one.
 */
export function splitRange(partitioner: Partitioner, start: Token, end: Token, pieces: number): Token[] {
  if (!Number.isSafeInteger(pieces) || pieces < 1) throw wrongArgument('pieces', 'an integer of 1 or more', pieces);
  if (partitioner.ordered) return [start, ...findKeyCuts(String(start), String(end), pieces), end];
  if (!isHashPartitioner(partitioner)) throw createPartitionerError(partitioner.name);
  return [start, ...findIntegerCuts(partitioner, BigInt(start), BigInt(end), pieces), end];
}

/** The share of the ring that lies after `start` and up to `end`, if the named partitioner spreads rows evenly. */
export function getRingFraction(name: string, start: string, end: string): number | undefined {
  const partitioner = getPartitioner(name);
  // A bad token is left to the request, whose error says what a good one is.
  if (!isHashPartitioner(partitioner) || ![start, end].every((token) => /^-?\d+$/.test(token))) return undefined;
  const size = partitioner.maxToken - partitioner.minToken + 1n;
  return Number((((BigInt(end) - BigInt(start)) % size) + size) % size) / Number(size);
}
