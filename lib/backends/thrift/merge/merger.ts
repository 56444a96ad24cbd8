// The `merge` option: concurrent single-row calls to one node are sent as one request.

// Imported, so that a test's fake timers cannot hold calls back.
import { nextTick } from 'node:process';
import { setImmediate } from 'node:timers';
import type { Call } from '../../../calls/call.js';
import { RequestExecutionError } from '../../../errors/index.js';
import { isSerial } from '../../../model/consistency.js';
import type { Running } from '../../../pool/execution.js';
import type { Watchdog } from '../../../pool/watchdog.js';
import type { Destination, Route, Transport } from '../transport.js';
import { MergedCall } from './merged-call.js';
import { type MergeContext, MergedRequest } from './merged-request.js';
import { READS } from './reads.js';
import type { MergeRule } from './rule.js';
import { WRITES } from './writes.js';

/** Beyond this, more rows save next to nothing, and each caller waits for all of them. */
const MAX_MEMBERS = 64;
const MAX_BYTES = 256 * 1024;
/** Each call is compared with every open group. */
const MAX_GROUPS = 32;
/** After this many calls in a row have found no company, a call for an idle node no longer looks for any. */
const LONE_CALLS = 8;
/** How many calls go alone after a wide row, a failure or a slow reply. Each further one starts the count again. */
const SUSPENDED_CALLS = 5_000;

interface Group<Args, Result> {
  readonly node: Destination;
  readonly members: MergedCall<Args, Result>[];
  size: number;
}

/**
 * Groups calls that can share a request, without a timer. For an idle node a group closes on the next tick, before
 * which the pool would send nothing anyway. For a busy node it closes once the event loop has handled ready I/O.
 */
class Merger<Args, Result> implements MergeContext<Args, Result> {
  readonly transport: Transport;
  readonly rule: MergeRule<Args, Result>;
  readonly watchdog: Watchdog<Running>;
  readonly #maxSize: number;
  readonly #groups: Group<Args, Result>[] = [];
  /** By the rule's subject, how many calls are yet to go alone. */
  readonly #suspended = new Map<string, number>();
  #loneCalls = 0;

  constructor(
    transport: Transport,
    rule: MergeRule<Args, Result>,
    watchdog: Watchdog<Running>,
    maxRequestSize: number,
  ) {
    this.transport = transport;
    this.rule = rule;
    this.watchdog = watchdog;
    this.#maxSize = Math.min(maxRequestSize, MAX_BYTES);
  }

  send(args: Args, route: Route, call: Call): Promise<Result> {
    const { transport, rule } = this;
    if (this.#suspended.size > 0 && this.#countDown(args)) return this.sendAlone(args, route, call);
    const node = transport.nodeFor(route, call);
    if (node === undefined || (node.outstanding === 0 && this.#loneCalls >= LONE_CALLS)) {
      return transport.send(rule.single, args, route, call);
    }
    const size = rule.measure(args);
    if (size > this.#maxSize) return transport.send(rule.single, args, route, call);

    const member = new MergedCall<Args, Result>(args, route, call);
    const group = this.#findGroup(member, node, size) ?? this.#openGroup(node);
    group.size += size;
    // Rotate among equal nodes. If a whole burst went to one, its callers would stay in step, and a slow node would
    // keep its full share.
    if (group.members.length > 0) node.passTurn();
    if (group.members.push(member) === MAX_MEMBERS) this.#dispatch(group);
    return member.result;
  }

  /** It watches the answer, so that calls stay unmerged for as long as some are wide or fail. */
  sendAlone(args: Args, route: Route, call: Call): Promise<Result> {
    const reply = this.transport.send(this.rule.single, args, route, call);
    reply.then(
      (result) => this.rule.isWide(result) && this.suspend(args),
      (error: unknown) => error instanceof RequestExecutionError && this.suspend(args),
    );
    return reply;
  }

  suspend(args: Args): void {
    this.#suspended.set(this.rule.getSubject(args), SUSPENDED_CALLS);
  }

  /** Says whether merging is suspended for this call, and counts the call if so. */
  #countDown(args: Args): boolean {
    const subject = this.rule.getSubject(args);
    const left = this.#suspended.get(subject);
    if (left === 1) this.#suspended.delete(subject);
    else if (left !== undefined) this.#suspended.set(subject, left - 1);
    return left !== undefined;
  }

  #findGroup(
    { args, call }: MergedCall<Args, Result>,
    node: Destination,
    size: number,
  ): Group<Args, Result> | undefined {
    for (const group of this.#groups) {
      const first = group.members[0]!;
      if (group.node !== node || first.call.consistency !== call.consistency) continue;
      // A background request would let the process end before the other calls have their answers.
      if (first.call.background !== call.background) continue;
      if (group.size + size <= this.#maxSize && this.rule.canShare(first.args, args)) return group;
    }
    return undefined;
  }

  #openGroup(node: Destination): Group<Args, Result> {
    if (this.#groups.length === MAX_GROUPS) this.#dispatch(this.#groups[0]!);
    const group = { node, members: [], size: 0 };
    this.#groups.push(group);
    if (node.outstanding === 0) nextTick(() => this.#dispatch(group));
    else setImmediate(() => this.#dispatch(group));
    return group;
  }

  #dispatch(group: Group<Args, Result>): void {
    const index = this.#groups.indexOf(group);
    if (index < 0) return;
    this.#groups.splice(index, 1);
    const together = group.members.filter(({ call }) => !call.signal?.aborted);
    const isMerged = together.length > 1;
    this.#loneCalls = isMerged ? 0 : this.#loneCalls + 1;
    if (isMerged) new MergedRequest(this, together).send(group.node.ringAddress);
    for (const member of group.members) {
      const { args, route, call } = member;
      // The pool refuses an aborted call as it would any other.
      if (!isMerged || call.signal?.aborted) member.follow(this.sendAlone(args, route, call));
    }
  }
}

/**
 * Never merged: batches of several rows, traced calls (a trace covers one request), serial reads (Paxos is per row), and
 * pages that are sized by how long the server takes over them.
 */
function mayMerge({ idempotent, key, severalRows }: Route, { onTrace, consistency, shrinks }: Call): boolean {
  return idempotent && key !== undefined && !severalRows && !onTrace && !shrinks && !isSerial(consistency);
}

/** The same transport, but single-row reads and writes that wait for the same node go there as one request. */
export function withMerging(transport: Transport, watchdog: Watchdog<Running>, maxRequestSize: number): Transport {
  const mergers = new Map<unknown, Merger<never, unknown>>([
    [READS.single, new Merger(transport, READS, watchdog, maxRequestSize) as never],
    [WRITES.single, new Merger(transport, WRITES, watchdog, maxRequestSize) as never],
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
