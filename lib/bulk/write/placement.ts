import type { TokenRange } from '../../index.js';
import type { OpenFamily } from '../common/family.js';
import { callOptionsOf, type RequestOptions } from '../common/options.js';
import { ownerOf } from '../common/ring.js';

/** Names the node whose batch a row belongs in. */
export type Placement = (key: Buffer) => Promise<string | undefined>;

/** There is none where every node holds every row. */
export async function placementOf({ db, raw }: OpenFamily, request: RequestOptions): Promise<Placement | undefined> {
  const ring = await db.cluster.ring(callOptionsOf(request));
  const holdersOf = ({ replicas }: TokenRange) => replicas.toSorted().join();
  if (new Set(ring.map(holdersOf)).size <= 1) return undefined;
  const { partitioner } = await db.cluster.describe(callOptionsOf(request));
  // By the first replica alone: with many tokens to a node, there are too many sets of replicas to fill a batch for each.
  return async (key) => ownerOf(partitioner, ring, await db.cluster.tokenOf(raw, key))?.replicas[0];
}
