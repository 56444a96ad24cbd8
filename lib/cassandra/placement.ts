// Which nodes hold each range of the ring, worked out as the server's replication strategies do.

import type { Replication } from '../model/layout.js';
import type { Partitioner } from './tokens/partitioner.js';

export interface RingNode {
  readonly tokens: readonly string[];
  readonly datacenter: string | undefined;
  readonly rack: string | undefined;
}

export interface PlacedRange<Node> {
  readonly startToken: string;
  readonly endToken: string;
  /** In the order in which the server finds them. */
  readonly members: readonly Node[];
}

/** The nodes among which some replicas are placed: one datacenter's, or under SimpleStrategy all. */
interface Quota {
  readonly replicas: number;
  /** How many replicas may lie in a rack that has one already. */
  readonly rackRepeats: number;
}

/** The ranges of the ring, ordered by end token, each with its replicas. */
export function placeReplicas<Node extends RingNode>(
  partitioner: Partitioner,
  nodes: readonly Node[],
  replication: Replication,
): PlacedRange<Node>[] {
  const ring = nodes
    .flatMap((node) => node.tokens.map((text) => ({ node, token: partitioner.parseToken(text) })))
    .sort((a, b) => Number(a.token > b.token) - Number(a.token < b.token));
  const owners = ring.map(({ node }) => node);
  const getGroup = ({ datacenter }: Node) => (typeof replication === 'number' ? '' : (datacenter ?? ''));

  const quotas = new Map<string, Quota>();
  const isSimple = typeof replication === 'number';
  for (const [group, factor] of isSimple ? [['', replication] as const] : Object.entries(replication)) {
    const inGroup = nodes.filter((node) => node.tokens.length > 0 && getGroup(node) === group);
    const racks = new Set(inGroup.map(({ rack }) => rack)).size;
    const replicas = Math.min(factor, inGroup.length);
    if (replicas > 0) quotas.set(group, { replicas, rackRepeats: isSimple ? Infinity : factor - racks });
  }
  return ring.map(({ token }, index) => ({
    startToken: String(ring.at(index - 1)!.token),
    endToken: String(token),
    members: walkRing(owners, index, quotas, getGroup),
  }));
}

/** Goes round the ring from a token, and takes each node that its group's quota has room for. */
function walkRing<Node extends RingNode>(
  owners: readonly Node[],
  start: number,
  quotas: ReadonlyMap<string, Quota>,
  getGroup: (node: Node) => string,
): Node[] {
  const unfilled = new Map([...quotas].map(([group, quota]) => [group, { ...quota, racks: new Set<unknown>() }]));
  const replicas: Node[] = [];
  for (let step = 0; step < owners.length && unfilled.size > 0; step++) {
    const node = owners[(start + step) % owners.length]!;
    const left = unfilled.get(getGroup(node));
    if (left === undefined || replicas.includes(node)) continue;
    if (left.racks.has(node.rack) && left.rackRepeats-- <= 0) continue;
    left.racks.add(node.rack);
    replicas.push(node);
    if (--left.replicas === 0) unfilled.delete(getGroup(node));
  }
  return replicas;
}
