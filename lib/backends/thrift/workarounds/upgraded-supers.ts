import { UnsupportedError } from '../../../errors/index.js';
import { quote } from '../../../errors/wording.js';
import type { ThriftFamily } from '../family.js';

/**
 * Cassandra 3 flags a super family that it took over from Cassandra 2 as compound. It then checks a bound on the super
 * columns as a plain name but decodes it as a composite, which drops the connection or selects other columns.
 */
export function checkTakesSuperBounds(family: ThriftFamily): void {
  if (!family.isUpgradedSuper) return;
  throw new UnsupportedError(
    `${quote(family.name)} is a super family from Cassandra 2, in which Cassandra 3 misreads Thrift's bounds on super ` +
      'columns, and so cannot page a wide row either. Give names, or use cql://',
  );
}
