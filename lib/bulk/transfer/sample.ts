import { randomBytes } from 'node:crypto';
import { getPartitioner, isHashPartitioner } from '../../cassandra/tokens/partitioners.js';
import { splitRange } from '../../cassandra/tokens/split-range.js';
import type { Client } from '../../index.js';
import { toCallOptions } from '../common/options.js';
import type { ScanPlan } from '../scan/traversal.js';

/** Places in the ring from which a sample is taken. A lost part of the ring shows if it is as wide as their spacing. */
const PLACES = 64;
const MAX_PAGE_SIZE = 1_000;

/**
 * A plan that reads about so many rows, from evenly spaced places that differ in every run. Under an ordered partitioner,
 * where rows are not spread evenly, the places are the starts of the server's splits.
 */
export async function planSample(db: Client, plan: ScanPlan, rows: number): Promise<ScanPlan> {
  const partitioner = getPartitioner((await db.cluster.describe(toCallOptions(plan.request))).partitioner);
  const places = Math.min(PLACES, rows);
  const maxRowsPerSplit = Math.ceil(rows / places);
  const limited = { ...plan, maxRowsPerSplit, pageSize: plan.pageSize ?? Math.min(maxRowsPerSplit, MAX_PAGE_SIZE) };
  if (!isHashPartitioner(partitioner)) return limited;
  const { minToken, maxToken } = partitioner;
  const start = minToken + 1n + (BigInt(`0x${randomBytes(20).toString('hex')}`) % (maxToken - minToken));
  const cuts = splitRange(partitioner, start, start, places).map(String);
  return { ...limited, splits: cuts.slice(1).map((endToken, at) => ({ startToken: cuts[at] as string, endToken })) };
}
