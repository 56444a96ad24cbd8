// `memory://`: one Cassandra node's behaviour, in the process.

import { UnsupportedError } from '../../errors/index.js';
import type { ClusterDescription, Split, TokenRange } from '../../model/cluster.js';
import type { Backend, KeyspaceBackend, OpenBackend } from '../backend.js';
import { MemoryData, type MemoryFamily } from './data.js';
import { MemoryNode } from './node.js';
import { partitioner } from './positions.js';
import { MemorySchema } from './schema.js';
import type { StoredKeyspace } from './store.js';
import type { StoredFamily } from './stored-family.js';

function getWholeRing(node: MemoryNode, keyspace: StoredKeyspace | undefined): TokenRange {
  const token = String(partitioner.minToken);
  const replicas = keyspace === undefined || node.holdsReplicaOf(keyspace) ? [node.description.address] : [];
  return { startToken: token, endToken: token, replicas };
}

/** Cuts the ring after every `rowsPerSplit` rows, but never between two that share a token. */
function computeSplits(family: StoredFamily, ring: TokenRange, rowsPerSplit: number): Split[] {
  const splits: Split[] = [];
  let { startToken } = ring;
  let lastToken = partitioner.minToken;
  let estimatedRows = 0;
  for (const { token } of family.scanFrom({ token: lastToken })) {
    if (estimatedRows >= rowsPerSplit && token !== lastToken) {
      splits.push({ startToken, endToken: String(lastToken), replicas: [...ring.replicas], estimatedRows });
      startToken = String(lastToken);
      estimatedRows = 0;
    }
    lastToken = token;
    estimatedRows++;
  }
  return [...splits, { ...ring, startToken, estimatedRows }];
}

function refuseCql(): never {
  throw new UnsupportedError('memory:// has no CQL. Run statements on a server, through thrift:// or cql://');
}

function createKeyspaceBackend(node: MemoryNode, name: string | undefined): KeyspaceBackend<MemoryFamily> {
  const { store } = node;
  return {
    data: new MemoryData(node, name),
    schema: new MemorySchema(node, name),
    open: (call) =>
      node.serve(call, () => {
        if (name !== undefined && !store.keyspaces.has(name)) store.createKeyspace(name, { replication: 1 });
      }),
    cql: (_statement, call) => node.serve(call, refuseCql),
    prepareCql: (_text, call) => node.serve(call, refuseCql),
    ring: (call) => node.serve(call, () => [getWholeRing(node, name === undefined ? undefined : store.keyspace(name))]),
    splits: (family, rowsPerSplit, call) =>
      node.serve(call, () => {
        const keyspace = store.keyspace(name);
        return computeSplits(keyspace.family(family.name), getWholeRing(node, keyspace), rowsPerSplit);
      }),
  };
}

function describeCluster({ store, description }: MemoryNode): ClusterDescription {
  return {
    name: store.name,
    releaseVersion: undefined,
    protocolVersion: undefined,
    partitioner: partitioner.name,
    snitch: undefined,
    nodes: [{ ...description }],
    schemaVersions: { [store.schemaVersion]: [description.address] },
  };
}

export const open: OpenBackend = (settings, _keyspace, call) => {
  const node = new MemoryNode(settings);
  const backend: Backend<MemoryFamily> = {
    capabilities: { runsCql: false, takesLocalSerialInCql: false, reportsExpiry: true, reachesCassandra4: false },
    partitioner,
    keyspace: (name) => createKeyspaceBackend(node, name),
    listKeyspaces: (call) => node.serve(call, () => [...node.store.keyspaces.keys()].toSorted()),
    describeCluster: (call) => node.serve(call, () => describeCluster(node)),
    stats: () => ({ nodes: [node.stats()] }),
    close: () => Promise.resolve(),
  };
  return node.serve(call, () => backend);
};
