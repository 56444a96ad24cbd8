import type { Column } from '../../../gen-thrift/index.js';
import { isSelected, selectUnordered, sortDistinctNames } from '../../backends/selections.js';
import { MAX_INT32 } from '../../calls/options.js';
import { GATEWAY_DELETION_TTL } from '../../cassandra/release.js';
import type { SerialConsistencyLevel } from '../../model/consistency.js';
import { refuse } from '../calls/exceptions.js';
import { checkCounters, checkKey, checkName, toCellWrite, toLevel } from './checks.js';
import { toColumn } from './entries.js';
import type { Handler } from './handler.js';

const ALL_NAMES = { low: undefined, high: undefined, reversed: false, count: MAX_INT32 };

const isDeletion = ({ value, ttl }: Column) => value === undefined && ttl === GATEWAY_DELETION_TTL;

/** An expected column without a value must be absent. On Cassandra 3.11 such an expectation never holds. */
export const cas: Handler<'cas'> = async (args, served) => {
  const serialConsistency = toLevel(args.serial_consistency_level, 'the serial phase') as SerialConsistencyLevel;
  const call = served.begin(toLevel(args.commit_consistency_level, 'a write'));
  const codec = await served.findFamily(args.column_family, call);
  const family = codec.layout;
  checkCounters(family, false);
  if (family.subComparator) refuse('cas takes no super columns');
  const key = checkKey(family, args.key);
  const given = args.updates.flatMap((column) => (isDeletion(column) ? [] : toCellWrite(codec, undefined, column)));
  const deleted = args.updates.filter(isDeletion).map(({ name }) => checkName(family, undefined, name));
  const names = sortDistinctNames(deleted, family.comparator);
  if (given.some(({ name }) => isSelected(name, { names }, family.comparator)))
    refuse('cas sets and deletes one column');

  // Of several columns with one name, the one with the latest timestamp counts, and then the greatest value.
  const keepWinners = <Named extends { name: Buffer; value?: Buffer; timestamp?: bigint }>(columns: Named[]) => {
    const ranked = columns.sort(
      (a, b) => Number((b.timestamp ?? 0n) - (a.timestamp ?? 0n)) || (a.value && b.value?.compare(a.value)) || 0,
    );
    return selectUnordered(ranked, ALL_NAMES, family.comparator);
  };
  const expected = keepWinners(
    args.expected.map(({ name, value, timestamp }) => ({ name: checkName(family, undefined, name), value, timestamp })),
  );
  const timestamp = served.cluster.clock.take(1);
  const updates = keepWinners(given).map((cell) => ({ ...cell, timestamp }));
  // A row that is expected to be empty has nothing to delete.
  const deletion = names.length > 0 && expected.length > 0 ? { names, timestamp } : undefined;
  const request = { family, key, expected, updates, deletion, serialConsistency };
  const { applied, current } = await served.scope.backend.data.compareAndSet(request, call);
  return applied ? { success: true } : { success: false, current_values: current.map(toColumn) };
};
