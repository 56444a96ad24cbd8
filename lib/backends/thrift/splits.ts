import pMap from 'p-map';
import { Cassandra } from '../../../gen-thrift/index.js';
import type { Call } from '../../calls/call.js';
import type { Split, TokenRange } from '../../model/cluster.js';
import { MAX_INT32 } from '../../calls/options.js';
import { DESCRIBE, type Transport } from './transport.js';

const REQUESTS_AT_ONCE = 4;

/** The family must exist: the server drops the connection over one that does not. */
export async function fetchSplits(transport: Transport, family: string, rowsPerSplit: number, call: Call) {
  const splitRange = async ({ startToken, endToken, replicas }: TokenRange): Promise<Split[]> => {
    const keys_per_split = Math.min(Math.max(rowsPerSplit, 1), MAX_INT32);
    const args = { cfName: family, start_token: startToken, end_token: endToken, keys_per_split };
    // A node estimates from its own data, so only a replica knows the range.
    const route = { ...DESCRIBE, prefer: replicas, anyDatacenter: true };
    const pieces = await transport.send(Cassandra.describe_splits_ex, args, route, call);
    // A sampled key on the range's end gives a piece with equal tokens, which would mean the whole ring.
    const proper = pieces.filter(({ start_token, end_token }) => start_token !== end_token);
    return (proper.length > 0 ? proper : pieces.slice(0, 1)).map((piece) => ({
      startToken: piece.start_token,
      endToken: piece.end_token,
      replicas,
      estimatedRows: Number(piece.row_count),
    }));
  };
  return (await pMap(await transport.ring(call), splitRange, { concurrency: REQUESTS_AT_ONCE })).flat();
}
