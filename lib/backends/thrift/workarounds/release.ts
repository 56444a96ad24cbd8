import type { NodeFacts } from '../transport.js';

/** Whether a node stores data as Cassandra 2 does. Cassandra 3 imitates that over Thrift, with faults of its own. */
export function isCassandra2({ releaseVersion, apiVersion }: NodeFacts): boolean {
  return releaseVersion === undefined ? apiVersion.startsWith('19.') : releaseVersion.startsWith('2.');
}
