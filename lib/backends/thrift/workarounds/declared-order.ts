import type { FamilyLayout } from '../../../model/layout.js';
import { compareSigned } from '../../../types/scalar.js';

/** Cassandra 3 keeps declared columns in the order of their bytes, but takes the first byte as signed. */
function compareAsStored(one: Buffer, other: Buffer): number {
  return compareSigned(one, 0, one.length, other, 0, other.length);
}

/** The names that are followed by one which Cassandra 3 keeps before them. */
export function findOrderBreaks(names: readonly Buffer[]): Buffer[] {
  return names.filter((name, index) => index + 1 < names.length && compareAsStored(name, names[index + 1]!) > 0);
}

/** Every read asks. */
const misorderedFamilies = new WeakMap<FamilyLayout, boolean>();

/** Whether Cassandra 3 keeps the declared columns in another order than their comparator's. It sorts sub-columns anew. */
export function misordersDeclared(family: FamilyLayout): boolean {
  if (family.subComparator !== undefined) return false;
  let isMisordered = misorderedFamilies.get(family);
  if (isMisordered === undefined) {
    const names = family.declared.map(({ name }) => name).sort((a, b) => family.comparator.compare(a, b));
    isMisordered = findOrderBreaks(names).length > 0;
    misorderedFamilies.set(family, isMisordered);
  }
  return isMisordered;
}
