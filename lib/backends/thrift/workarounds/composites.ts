import { UnsupportedError } from '../../../errors/index.js';
import { quote } from '../../../errors/wording.js';
import type { FamilyLayout } from '../../../model/layout.js';
import type { Release } from '../../../model/release.js';
import { types } from '../../../types/index.js';
import type { AnyType, NameBound } from '../../../types/type.js';
import { sequenceOf } from './neighbours.js';
import { MAX_NAME } from './sequence.js';

/** The bytes of each part of a composite, or `undefined` for a mere prefix. Any other value is its own one part. */
export function wholeParts({ shape }: AnyType, bytes: Buffer): Buffer[] | undefined {
  if (shape.kind !== 'composite') return [bytes];
  const raw = types.composite(types.bytes, ...shape.parts.slice(1).map(() => types.bytes));
  const parts = raw.partial().decode(bytes) as Buffer[];
  return parts.length === shape.parts.length ? parts : undefined;
}

/** Cassandra 3 takes a prefix at the high end to include all names under it, unless its last byte says otherwise. */
export function highBoundToSend(high: NameBound | undefined, order: AnyType): NameBound | undefined {
  if (high === undefined || high.inclusive || order.shape.kind !== 'composite') return high;
  return { bytes: sequenceOf(order).before(high.bytes, MAX_NAME)!, inclusive: true };
}

export function hasCompositeCounters({ counter, comparator, subComparator }: FamilyLayout): boolean {
  return counter && subComparator === undefined && comparator.shape.kind === 'composite';
}

/** Cassandra 3 fails inside on a counter whose name is a prefix, and reports a timeout that leaves all in doubt. */
export function checkCounterName(family: FamilyLayout, name: Buffer, release: Release): void {
  if (!release.has('cqlStorageEngine') || !hasCompositeCounters(family) || wholeParts(family.comparator, name)) return;
  throw new UnsupportedError(
    `Cassandra 3 cannot count under a prefix of a composite name in ${quote(family.name)}. Give every part of the name`,
  );
}
