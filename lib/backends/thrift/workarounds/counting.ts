import type { Read } from '../../requests.js';

/**
 * `get_count` pages inside the server, where `multiget_count` loads the whole slice. But on Cassandra 3 it counts
 * declared columns again on each page, and fails on a super column that is larger than the count.
 */
export function canUseGetCount({ family, selection }: Read): boolean {
  return selection.names === undefined && family.declared.length === 0 && family.subComparator === undefined;
}
