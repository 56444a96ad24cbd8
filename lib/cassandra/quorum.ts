const QUORUM_LEVELS = new Set(['QUORUM', 'LOCAL_QUORUM', 'EACH_QUORUM', 'ALL']);

/** Whether a consistency level takes a majority of the replicas, so that a read meets a write of the same level. */
export function takesMajority(level: string): boolean {
  return QUORUM_LEVELS.has(level);
}
