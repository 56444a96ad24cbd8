// Cassandra 3's faults with composite names that are only a prefix.

import { MAX_NAME_BYTES } from '../../../cassandra/limits.js';
import type { Release } from '../../../cassandra/release.js';
import { splitComposite } from '../../../cassandra/type-parts.js';
import { UnsupportedError } from '../../../errors/index.js';
import { quote } from '../../../errors/wording.js';
import type { FamilyLayout } from '../../../model/layout.js';
import type { AnyType, NameBound } from '../../../types/type.js';
import { getSequence } from './neighbours.js';
import { getOpenBound } from './open-bounds.js';

/** The bytes of each part of a composite, or `undefined` for a mere prefix. Any other value is its own one part. */
export function splitFullComposite({ shape }: AnyType, bytes: Buffer): Buffer[] | undefined {
  if (shape.kind !== 'composite') return [bytes];
  const parts = splitComposite(bytes);
  return parts?.length === shape.parts.length ? parts : undefined;
}

/** Cassandra 3 takes a prefix at the high end to include all names under it, unless its last byte says otherwise. */
export function adjustExcludedHighBound(high: NameBound | undefined, order: AnyType): NameBound | undefined {
  if (high === undefined || high.inclusive || order.shape.kind !== 'composite') return high;
  return { bytes: getSequence(order).before(high.bytes, MAX_NAME_BYTES)!, inclusive: true };
}

/**
 * Rewrites an inclusive high bound for Cassandra 3. That release pads a prefix whose end byte is 0 with empty parts,
 * which some types cannot compare, and includes the longer names under it. So the bound is put just before those.
 */
export function toExactHighBound(bytes: Buffer, { shape }: AnyType): Buffer {
  if (shape.kind !== 'composite' || bytes.at(-1) !== 0) return bytes;
  const next = shape.parts[splitComposite(bytes)?.length ?? shape.parts.length];
  if (next === undefined) return bytes;
  // In descending order the empty value comes last, so it cannot stand for the first.
  const room = MAX_NAME_BYTES - bytes.length - 3;
  const first = next.shape.kind === 'reversed' ? getSequence(next).first(room) : getOpenBound(next, 'low');
  // Without a first value, the names under the prefix come too.
  if (first === undefined) return Buffer.concat([bytes.subarray(0, -1), Buffer.of(1)]);
  return Buffer.concat([bytes, Buffer.of(first.length >> 8, first.length), first, Buffer.of(-1)]);
}

export function hasCompositeCounters({ counter, comparator, subComparator }: FamilyLayout): boolean {
  return counter && subComparator === undefined && comparator.shape.kind === 'composite';
}

/**
 * Cassandra 3 has an internal error on a counter whose name is a prefix, and reports a timeout with an unknown outcome.
 */
export function checkCounterName(family: FamilyLayout, name: Buffer, release: Release): void {
  if (release.isGateway) return;
  if (!release.has('cqlStorageEngine') || !hasCompositeCounters(family) || splitFullComposite(family.comparator, name))
    return;
  throw new UnsupportedError(
    `Cassandra 3 cannot count under a prefix of a composite name in ${quote(family.name)}. Give every part of the name`,
  );
}
