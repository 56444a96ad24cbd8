import type { TokenRange } from '../../index.js';
import type { OpenFamily } from '../common/family.js';
import { toCallOptions, type RequestOptions } from '../common/options.js';
import { findTokenRange } from '../common/ring.js';

/** Names the node whose batch a row belongs in. */
export type NodeFinder = (key: Buffer) => Promise<string | undefined>;

/** There is none where every node holds every row. */
export async function createNodeFinder(
  { db, raw }: OpenFamily,
  request: RequestOptions,
): Promise<NodeFinder | undefined> {
  const ring = await db.cluster.ring(toCallOptions(request));
  const listReplicas = ({ replicas }: TokenRange) => replicas.toSorted().join();
  if (new Set(ring.map(listReplicas)).size <= 1) return undefined;
  const { partitioner } = await db.cluster.describe(toCallOptions(request));
  // By the first replica alone: with many tokens to a node, there are too many sets of replicas to fill a batch for each.
  return async (key) => findTokenRange(partitioner, ring, await db.cluster.tokenOf(raw, key))?.replicas[0];
}
