// The `merge` option: concurrent single-row calls to one node are sent as one request.

import type { Call } from '../../../calls/call.js';
import { isSerial } from '../../../model/consistency.js';
import type { Destination, Route, Transport } from '../transport.js';
import { MergedCall, MergedRequest } from './merged-request.js';
import { READS } from './reads.js';
import type { MergeRule } from './rule.js';
import { WRITES } from './writes.js';

/** Beyond this, more rows save next to nothing, and each caller waits for all of them. */
const MAX_MEMBERS = 64;
const MAX_BYTES = 256 * 1024;
/** Each call is compared with every open group. */
const MAX_GROUPS = 32;

interface Group<Args, Result> {
  readonly node: Destination;
  readonly members: MergedCall<Args, Result>[];
  size: number;
}

/**
 * Groups calls that can share a request, without a timer. For an idle node a group closes on the next tick, before
 * which the pool would send nothing anyway. For a busy node it closes once the event loop has handled ready I/O.
 */
class Merger<Args, Result> {
  readonly #transport: Transport;
  readonly #rule: MergeRule<Args, Result>;
  readonly #maxSize: number;
  readonly #groups: Group<Args, Result>[] = [];

  constructor(transport: Transport, rule: MergeRule<Args, Result>, maxRequestSize: number) {
    this.#transport = transport;
    this.#rule = rule;
    this.#maxSize = Math.min(maxRequestSize, MAX_BYTES);
  }

  send(args: Args, route: Route, call: Call): Promise<Result> {
    const node = this.#transport.nodeFor(route, call);
    const size = this.#rule.measure(args);
    if (node === undefined || size > this.#maxSize) return this.#transport.send(this.#rule.single, args, route, call);

    const member = new MergedCall<Args, Result>(args, route, call);
    const group = this.#findGroup(member, node, size) ?? this.#openGroup(node);
    group.size += size;
    // Rotate among equal nodes. If a whole burst went to one, its callers would stay in step, and a slow node would
    // keep its full share.
    if (group.members.length > 0) node.passTurn();
    if (group.members.push(member) === MAX_MEMBERS) this.#dispatch(group);
    return member.result;
  }

  #findGroup(
    { args, call }: MergedCall<Args, Result>,
    node: Destination,
    size: number,
  ): Group<Args, Result> | undefined {
    for (const group of this.#groups) {
      const first = group.members[0]!;
      if (group.node !== node || first.call.consistency !== call.consistency) continue;
      if (group.size + size <= this.#maxSize && this.#rule.canShare(first.args, args)) return group;
    }
    return undefined;
  }

  #openGroup(node: Destination): Group<Args, Result> {
    if (this.#groups.length === MAX_GROUPS) this.#dispatch(this.#groups[0]!);
    const group = { node, members: [], size: 0 };
    this.#groups.push(group);
    if (node.outstanding === 0) process.nextTick(() => this.#dispatch(group));
    else setImmediate(() => this.#dispatch(group));
    return group;
  }

  #dispatch(group: Group<Args, Result>): void {
    const index = this.#groups.indexOf(group);
    if (index < 0) return;
    this.#groups.splice(index, 1);
    const together = group.members.filter(({ call }) => !call.signal?.aborted);
    const isMerged = together.length > 1;
    if (isMerged) new MergedRequest(this.#transport, this.#rule, together).send(group.node.ringAddress);
    for (const member of group.members) {
      // The pool refuses an aborted call as it would any other.
      if (!isMerged || member.call.signal?.aborted) member.sendAlone(this.#transport, this.#rule.single);
    }
  }
}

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
