// The `merge` option: concurrent single-row calls to one node are sent as one request.

import type { Call } from '../../../calls/call.js';
import { isSerial } from '../../../model/consistency.js';
import type { Route, Transport } from '../transport.js';
import { Merger } from './merger.js';
import { READS } from './reads.js';
import { WRITES } from './writes.js';

/**
 * Never merged: batches of several rows, traced calls (a trace covers one request) and serial reads (Paxos is per row).
 */
function mayMerge({ idempotent, key, severalRows }: Route, { onTrace, consistency }: Call): boolean {
  return idempotent && key !== undefined && !severalRows && onTrace === undefined && !isSerial(consistency);
}

/** The same transport, but single-row reads and writes that wait for the same node go there as one request. */
export function withMerging(transport: Transport, maxRequestSize: number): Transport {
  const mergers = new Map<unknown, Merger<never, unknown>>([
    [READS.single, new Merger(transport, READS, maxRequestSize) as never],
    [WRITES.single, new Merger(transport, WRITES, maxRequestSize) as never],
  ]);
  return {
    keyspace: transport.keyspace,
    send(method, args, route, call) {
      const merger = mayMerge(route, call) ? mergers.get(method) : undefined;
      return merger ? (merger.send(args as never, route, call) as never) : transport.send(method, args, route, call);
    },
    run: (route, call, work) => transport.run(route, call, work),
    replicasOf: (key) => transport.replicasOf(key),
    nodeFor: (route, call) => transport.nodeFor(route, call),
  };
}
