import { MAX_NAME_BYTES } from '../cassandra/limits.js';
import { findMidpoint } from '../types/midpoint.js';
import type { AnyType } from '../types/type.js';
import type { NameRange } from './requests.js';

export function isEmptyRange({ low, high }: NameRange, order: AnyType): boolean {
  if (low === undefined || high === undefined || order.shape.kind === 'unknown') return false;
  const comparison = order.compare(low.bytes, high.bytes);
  return comparison > 0 || (comparison === 0 && !(low.inclusive && high.inclusive));
}

export function isInRange(name: Buffer, range: NameRange, order: AnyType): boolean {
  const itself = { bytes: name, inclusive: true };
  return !isEmptyRange({ ...range, high: itself }, order) && !isEmptyRange({ ...range, low: itself }, order);
}

/** Reading past tombstones is slow and reading nothing is fast, so many parts find a run of them soonest. */
const HALVINGS = 4;

/** Cuts a range into up to 16 ascending parts that cover it exactly. It stays whole if no name inside can be found. */
export function splitNameRange(range: NameRange, order: AnyType, halvings = HALVINGS): NameRange[] {
  const { low, high } = range;
  const bytes = halvings === 0 ? undefined : findMidpoint(order, low?.bytes, high?.bytes);
  if (bytes === undefined || bytes.length > MAX_NAME_BYTES) return [{ low, high }];
  return [
    ...splitNameRange({ low, high: { bytes, inclusive: false } }, order, halvings - 1),
    ...splitNameRange({ low: { bytes, inclusive: true }, high }, order, halvings - 1),
  ];
}
