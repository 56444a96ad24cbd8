// Groups the small rows of a batch that have a replica in common, so that each group can be one request.

import type { Write } from './write-list.js';

/** The server warns of an unlogged batch with more rows (`unlogged_batch_across_partitions_warn_threshold`). */
const MAX_ROWS = 10;
/** It also warns of one with several rows and more bytes (`batch_size_warn_threshold`). */
const MAX_SIZE = 5 * 1024;
/** By the server's measure a statement is smaller than in the request, but each row adds up to this many bytes. */
const ROW_OVERHEAD = 48;

export interface RowGroup {
  readonly writes: Write[];
  /** The nodes that hold all of its rows. There are none while the ring is unknown. */
  replicas: readonly string[];
  size: number;
}

/** Counters stay alone, since one failure would leave more of them in doubt. */
export function groupByReplica(
  writes: readonly Write[],
  findReplicas: (write: Write) => readonly string[],
  maxRequestSize: number,
): RowGroup[] {
  const maxSize = Math.min(MAX_SIZE, maxRequestSize);
  const groups: RowGroup[] = [];
  /** For each node, the latest group whose first row has it as its first replica. Every row in that group lies there. */
  const latest = new Map<string | undefined, RowGroup>();
  for (const write of writes) {
    const size = write.size + ROW_OVERHEAD;
    if (write.type !== 'unlogged' || size > maxSize) {
      groups.push({ writes: [write], replicas: [], size });
      continue;
    }
    const replicas = findReplicas(write);
    const hasRoomAt = (node: string | undefined) => {
      const group = latest.get(node);
      return group !== undefined && group.writes.length < MAX_ROWS && group.size + size <= maxSize;
    };
    const node = replicas.find(hasRoomAt) ?? replicas[0];
    if (!hasRoomAt(node)) {
      const opened = { writes: [], replicas, size: 0 };
      groups.push(opened);
      latest.set(node, opened);
    }
    const group = latest.get(node)!;
    group.writes.push(write);
    group.size += size;
    if (group.replicas !== replicas) group.replicas = group.replicas.filter((each) => replicas.includes(each));
  }
  return groups;
}
