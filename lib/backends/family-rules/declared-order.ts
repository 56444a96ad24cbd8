import type { FamilyLayout } from '../../model/layout.js';

/** The names that are followed by one with lower bytes. */
export function breaksIn(names: readonly Buffer[]): Buffer[] {
  return names.filter((name, index) => index + 1 < names.length && name.compare(names[index + 1]!) > 0);
}

/** Whether the declared columns' order is not that of their bytes, in which Cassandra 3 keeps them. */
export function scramblesDeclared({ declared, comparator, subComparator }: FamilyLayout): boolean {
  const order = subComparator ?? comparator;
  return breaksIn(declared.map(({ name }) => name).sort((a, b) => order.compare(a, b))).length > 0;
}
