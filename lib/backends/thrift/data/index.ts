import type { Partitioner } from '../../../cassandra/tokens/partitioner.js';
import type { DataBackend } from '../../backend.js';
import type { CqlRunner } from '../cql/runner.js';
import type { ThriftFamily } from '../family.js';
import type { Transport } from '../transport.js';
import { truncate } from '../workarounds/truncation.js';
import { ThriftCompareAndSet } from './compare-and-set.js';
import { mutate } from './mutations.js';
import { RangeReads } from './ranges.js';
import { RowReads } from './reads.js';

export function createDataBackend(
  transport: Transport,
  cql: CqlRunner,
  partitioner: Partitioner,
): DataBackend<ThriftFamily> {
  const reads = new RowReads(transport);
  const ranges = new RangeReads(transport, reads, partitioner);
  const conditionals = new ThriftCompareAndSet(transport, reads, cql);
  return {
    slice: (read, key, call) => reads.slice(read, key, call),
    multiSlice: (read, keys, call) => reads.multiSlice(read, keys, call),
    count: (read, keys, call) => reads.count(read, keys, call),
    range: (read, range, call) => ranges.page(read, range, call),
    mutate: (batch, call) => mutate(transport, batch, call),
    compareAndSet: (request, call) => conditionals.compareAndSet(request, call),
    truncate: (family, call) => truncate(transport, family, call),
  };
}
