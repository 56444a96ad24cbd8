// The `nodePolicy` option: which of two equally suitable nodes gets a request.

import { performance } from 'node:perf_hooks';
import type { CandidateNode, NodeComparator, NodePolicy } from '../model/node-policy.js';
import type { PooledConnection, Routable } from './contracts.js';
import type { Node } from './node.js';
import { isWrite } from './retry.js';

type Candidate = Node<PooledConnection>;

/** Negative if `a` should get the request, and positive if `b` should. At 0 they take turns. */
export type CompareNodes = (a: Candidate, b: Candidate, request: Routable) => number;

const compareOutstanding = (a: Candidate, b: Candidate) => a.outstanding - b.outstanding;

/**
 * How long a new request would take on a node. One that has no recent figure gets one request at a time, so a node
 * that was avoided is tried again, and a frozen one does not draw all requests.
 */
function estimateWait({ latency, outstanding }: Candidate, now: number): number {
  const average = latency.getAverage(now);
  if (average === undefined) return outstanding === 0 ? 0 : Infinity;
  return average * (outstanding + 1);
}

function compareWaits(a: Candidate, b: Candidate): number {
  const now = performance.now();
  return estimateWait(a, now) - estimateWait(b, now) || compareOutstanding(a, b);
}

function describeNode({ address, datacenter, rack, outstanding, latency }: Candidate, now: number): CandidateNode {
  return { address, datacenter, rack, outstanding, averageLatency: latency.getAverage(now) };
}

/** The user's function gets copies, so that it cannot disturb the pool's counts. */
function adaptComparator(comparator: NodeComparator): CompareNodes {
  return (a, b, { call: { operation, consistency }, keyspace, route: { key, kind } }) => {
    const now = performance.now();
    const request = { operation, keyspace, key, consistency, isWrite: isWrite(kind) };
    return comparator.compare(describeNode(a, now), describeNode(b, now), request) || compareOutstanding(a, b);
  };
}

const BUILT_IN: Readonly<Record<Exclude<NodePolicy, NodeComparator>, CompareNodes>> = {
  'least-outstanding': compareOutstanding,
  'round-robin': () => 0,
  'latency-aware': compareWaits,
};

export function getNodeComparison(policy: NodePolicy): CompareNodes {
  return typeof policy === 'string' ? BUILT_IN[policy] : adaptComparator(policy);
}
