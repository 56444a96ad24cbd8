import { findKeptNode } from './kept.js';
import { CassandraNode, startNode } from './node.js';
import type { Version } from './releases.js';
import type { Server } from './server.js';

const shared = new Map<Version, Promise<Server>>();

/** One node of a version for the whole process: the kept one if it is up, otherwise a new one. */
export function sharedNode(version: Version): Promise<Server> {
  const node = shared.get(version) ?? keptOrNew(version);
  shared.set(version, node);
  return node;
}

/** The node that `sharedNode` would resolve, if it need not start one. */
export async function findSharedNode(version: Version): Promise<Server | undefined> {
  return shared.get(version) ?? findKeptNode(version);
}

/** Ends the shared nodes that this process started. Kept ones stay. */
export async function removeSharedNodes(): Promise<void> {
  const results = await Promise.allSettled(shared.values());
  shared.clear();
  for (const result of results) {
    if (result.status === 'fulfilled' && result.value instanceof CassandraNode) await result.value.remove();
  }
}

async function keptOrNew(version: Version): Promise<Server> {
  return findKeptNode(version) ?? startNode({ version });
}
