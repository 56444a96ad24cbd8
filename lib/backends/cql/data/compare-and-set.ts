// Compare-and-set as one batch of conditional statements: one for each expected column, and one for each change.

import { asPlainRead, type Call } from '../../../calls/call.js';
import { UnsupportedError } from '../../../errors/index.js';
import { quote } from '../../../errors/wording.js';
import { BufferCell, type Cell } from '../../../model/cell.js';
import type { CompareAndSet, CompareAndSetReply } from '../../requests.js';
import type { CqlCluster } from '../cluster/index.js';
import type { CqlSession } from '../cluster/session.js';
import type { CqlFamily } from '../family.js';
import { PartitionReader, readRows } from '../mappings/partition-reader.js';
import { locateCopies, type TableMapping } from '../mappings/table-mapping.js';
import { BoundList } from '../protocol/bound-list.js';
import { splitKey } from '../tables/keys.js';
import { checkSize } from './write-list.js';

export async function compareAndSet(
  cluster: CqlCluster,
  { family, key, expected, updates, deletion, serialConsistency }: CompareAndSet<CqlFamily>,
  call: Call,
): Promise<CompareAndSetReply> {
  const { table, mapping } = family;
  const row = splitKey(table, key);
  const checks = expected.map(({ name, value }) => ({ name, value, address: mapping.locate(row, undefined, name) }));
  const strays = expected.flatMap(({ name }) => mapping.locateStray?.(row, undefined, name) ?? []);
  const deleted = (deletion?.names ?? []).flatMap((name) => locateCopies(mapping, row, undefined, name));
  const statements = [
    ...checks.map(({ address, value }) => address.expect(value)),
    ...strays.map((address) => address.expect(undefined)),
    ...updates.map((cell) => mapping.locate(row, undefined, cell.name).writeWithoutTimestamp(cell)),
    ...deleted.map((address) => address.writeWithoutTimestamp({ value: null })),
  ];
  checkSize(statements, cluster);
  const batch = new BoundList(statements);

  const consistency = call.consistency ?? 'ONE';
  const options = { consistency, serialConsistency, traced: call.onTrace !== undefined };
  const perform = async (session: CqlSession) =>
    readRows((await session.batch('unlogged', batch, options)).page(), (page) => page.record());
  const route = { kind: 'cas', keyspace: table.keyspace, key, idempotent: false, severalSteps: true } as const;
  const records = await cluster.run({ ...route, perform }, call);
  // Only a failed condition returns further columns, and one of those may itself be named [applied].
  if (records[0]?.size === 1 && records[0].get('[applied]')?.[0]) return { applied: true, current: [] };

  if (strays.some((address) => address.findValue(records))) {
    throw new UnsupportedError(
      `CQL cannot compare a column of ${quote(family.name)} that was written before it was declared. ` +
        'Delete it and write it again',
      { outcome: 'not-applied' },
    );
  }
  const current = checks.flatMap(({ name, address }) => {
    const value = address.findValue(records);
    return value ? new BufferCell(name, value) : [];
  });
  const reader = new PartitionReader(cluster, table, key, asPlainRead({ ...call, consistency: serialConsistency }));
  return { applied: false, current: current.length === 0 ? current : await addTimestamps(current, mapping, reader) };
}

/**
 * A failed condition returns values without timestamps or TTLs. This reads those for each cell that still has the same
 * value. If the read fails, the cells stay as they are.
 */
async function addTimestamps(cells: readonly Cell[], mapping: TableMapping, reader: PartitionReader): Promise<Cell[]> {
  const names = cells.map(({ name }) => name);
  const read = (await mapping.read(reader, undefined, { names }).catch(() => [])) as Cell[];
  return cells.map(
    (cell) => read.find(({ name, value }) => name.equals(cell.name) && value.equals(cell.value)) ?? cell,
  );
}
