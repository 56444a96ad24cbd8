import { type CassandraNode, startNode, SUPERUSER_CREATED } from './node.js';
import type { NodeOptions } from './options.js';
import { freePorts } from './ports.js';
import { DEFAULT_VERSION, install } from './releases.js';

type MemberOptions = Omit<NodeOptions, 'host' | 'ports' | 'seeds' | 'directory'>;

export interface ClusterOptions extends MemberOptions {
  /** How many nodes, or what sets each apart, such as its `datacenter` or `tokens`. Three unless given. */
  readonly nodes?: number | readonly MemberOptions[];
}

/** Starts nodes on 127.0.0.1, 127.0.0.2 and so on, and resolves once each sees all the others. */
export async function startCluster({ nodes = 3, ...common }: ClusterOptions = {}): Promise<CassandraCluster> {
  const members = typeof nodes === 'number' ? Array.from({ length: nodes }, () => ({})) : nodes;
  const hosts = members.map((_, index) => `127.0.0.${index + 1}`);
  await install(common.version ?? DEFAULT_VERSION);
  const ports = await freePorts(hosts);
  // Each is a seed, so all can start at once and any can restart while the others are down.
  const starts = members.map((member, index) =>
    startNode({ ...common, ...member, host: hosts[index], ports, seeds: hosts }),
  );
  const results = await Promise.allSettled(starts);
  const cluster = new CassandraCluster(
    results.flatMap((result) => (result.status === 'fulfilled' ? result.value : [])),
  );
  try {
    await Promise.all(starts);
    await cluster.settled();
    const hasSuperuser = () => cluster.nodes.some((node) => SUPERUSER_CREATED.test(node.log()));
    if (common.login) await cluster.nodes[0]?.waitUntil('create the first account', hasSuperuser);
    return cluster;
  } catch (error) {
    await cluster.remove();
    throw error;
  }
}

export class CassandraCluster {
  constructor(readonly nodes: readonly CassandraNode[]) {}

  /** Resolves once every running node holds every other running node to be up and knows its tokens, as after a restart. */
  async settled(): Promise<void> {
    const running = this.nodes.filter((node) => node.pid !== undefined);
    for (const node of running) {
      const seesAll = () => running.every((peer) => peer === node || hasJoined(node.log(), peer.host));
      await node.waitUntil('see its peers', seesAll);
    }
  }

  async remove(): Promise<void> {
    await Promise.all(this.nodes.map((node) => node.remove()));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.remove();
  }
}

/** A peer's tokens may come a round of gossip after the peer itself, and until then it is in no ring. */
function hasJoined(log: string, peer: string): boolean {
  const inRing = [...log.matchAll(/Node \S*\/([\d.]+)(?::\d+)? state NORMAL, token/gi)];
  return inRing.some(([, host]) => host === peer) && holdsUp(log, peer);
}

/** Reads gossip's last verdict on a peer from the log; nodetool would cost a JVM for each look. */
function holdsUp(log: string, peer: string): boolean {
  const verdicts = [...log.matchAll(/InetAddress \S*\/([\d.]+)(?::\d+)? is now (UP|DOWN)/g)];
  return verdicts.findLast(([, host]) => host === peer)?.[2] === 'UP';
}
