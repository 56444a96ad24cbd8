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
