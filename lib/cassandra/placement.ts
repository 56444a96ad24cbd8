// The server's replication strategies: their options, and the nodes on which they place each range of the ring.

import type { Replication } from '../model/layout.js';
import type { Partitioner } from './tokens/partitioners.js';

/** Reads the factors. Of a transient factor such as `3/1` it takes the total. A system keyspace may have none. */
export function parseReplication(strategy: string, options: Iterable<readonly [string, string]> = []): Replication {
  const numbers = Array.from(options, ([name, text]) => [name, Number.parseInt(text)] as const);
  const factors = Object.fromEntries(numbers.filter(([, factor]) => !Number.isNaN(factor)));
  return strategy.endsWith('NetworkTopologyStrategy') ? factors : (factors.replication_factor ?? factors);
}

/** The same, but `undefined` for a strategy whose factors do not tell where its replicas lie. */
export function parseKnownReplication(
  strategy: string,
  options: Iterable<readonly [string, string]> = [],
): Replication | undefined {
  return /\b(?:Simple|NetworkTopology)Strategy$/.test(strategy) ? parseReplication(strategy, options) : undefined;
}

export interface Strategy {
  /** The class, without its package if it is one of the server's own. */
  readonly name: string;
  readonly options: Readonly<Record<string, string | number>>;
}

export function toStrategy(replication: Replication): Strategy {
  return typeof replication === 'number'
    ? { name: 'SimpleStrategy', options: { replication_factor: replication } }
    : { name: 'NetworkTopologyStrategy', options: replication };
}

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
