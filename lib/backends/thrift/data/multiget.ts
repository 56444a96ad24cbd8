import pMap from 'p-map';
import type { MultigetSliceArgs } from '../../../../gen-thrift/index.js';
import { ProtocolError } from '../../../errors/index.js';
import { BytesMap } from '../../../bytes/bytes-map.js';
import type { Call } from '../../../calls/call.js';
import type { Method } from '../../../wire/method.js';
import type { Transport } from '../transport.js';

/** A coordinator starts the reads of all of a request's keys at once, and holds all of their results. */
const KEYS_PER_REQUEST = 128;
const REQUESTS_AT_ONCE = 4;

interface Chunk {
  readonly keys: readonly Buffer[];
  readonly prefer: readonly string[] | undefined;
}

/** Keys of one chunk have the same first replica, so that it can answer for them itself. */
function groupKeysByReplica(transport: Transport, keys: readonly Buffer[]): Chunk[] {
  const chunks: Chunk[] = [];
  const filling = new Map<string | undefined, Buffer[]>();
  for (const key of keys) {
    const [replica] = transport.replicasOf(key);
    let chunk = filling.get(replica);
    if (chunk === undefined || chunk.length === KEYS_PER_REQUEST) {
      filling.set(replica, (chunk = []));
      chunks.push({ keys: chunk, prefer: replica === undefined ? undefined : [replica] });
    }
    chunk.push(key);
  }
  return chunks;
}

/** One result for each key, in the keys' order; the server answers in hash order. */
export function orderByKeys<Result>(keys: readonly Buffer[], reply: readonly (readonly [Buffer, Result])[]): Result[] {
  const results = new BytesMap<Result>();
  for (const pair of reply) results.getOrAdd(pair[0], pair[1]);
  return keys.map((key) => {
    const result = results.get(key);
    if (result === undefined) throw new ProtocolError('The reply to a multiget lacks a key that was asked for');
    return result;
  });
}

/** One result for each key, in the keys' order. */
export async function multiget<Result>(
  transport: Transport,
  method: Method<MultigetSliceArgs, [Buffer, Result][]>,
  args: MultigetSliceArgs,
  call: Call,
): Promise<Result[]> {
  const fetch = ({ keys, prefer }: Chunk) => {
    const route = { kind: 'read', idempotent: true, key: keys.length === 1 ? keys[0] : undefined, prefer } as const;
    return transport.send(method, { ...args, keys }, route, call);
  };
  const { keys } = args;
  // Cassandra 3 drops the connection over a request without keys.
  if (keys.length === 0) return [];
  if (keys.length <= KEYS_PER_REQUEST) return orderByKeys(keys, await fetch({ keys, prefer: undefined }));
  const replies = await pMap(groupKeysByReplica(transport, keys), fetch, { concurrency: REQUESTS_AT_ONCE });
  return orderByKeys(keys, replies.flat());
}
