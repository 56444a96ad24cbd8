import { performance } from 'node:perf_hooks';
import { type Call, createInternalCall } from '../../../calls/call.js';
import { UNREACHABLE } from '../../../cassandra/cluster-identity.js';
import { awaitSchemaAgreement } from '../../agreement.js';
import type { CqlCluster } from '../cluster/index.js';
import { type Host, readNodeRows } from '../cluster/topology.js';

/** Milliseconds. The client cannot know if a node that it leaves out is down, so it waits for those only this long. */
const WAIT_FOR_UNUSED_NODES = 5_000;
const WAIT_FOR_ONE_ANSWER = 2_000;

const COLUMNS = 'host_id, schema_version';

interface VersionRow {
  readonly host_id: string | undefined;
  readonly schema_version: string | undefined;
}

/** Asks each connected node for its own version. One that does not answer soon is left out. */
async function readOwnVersions(cluster: CqlCluster, call: Call): Promise<VersionRow[]> {
  const timeout = Math.min(WAIT_FOR_ONE_ANSWER, (call.deadline - performance.now()) / 2);
  const asking = createInternalCall(call.operation, timeout, call.signal);
  const text = `SELECT ${COLUMNS} FROM system.local`;
  const answers = await Promise.allSettled(
    cluster.findConnectedNodes().map((node) => cluster.askOneNode(asking, (query) => query<VersionRow>(text), node)),
  );
  return answers.flatMap((answer) => (answer.status === 'fulfilled' ? answer.value : []));
}

/**
 * Lists the nodes on each version of the schema. A node's own answer is preferred to gossip, since a node that has not
 * heard of a change yet would report that all agree on the old schema.
 */
export async function readSchemaVersions(
  cluster: CqlCluster,
  call: Call,
  isReachable = (host: Host) => cluster.isUp(host),
): Promise<Map<string, string[]>> {
  const own = await readOwnVersions(cluster, call);
  const gossip = await cluster.askOneNode(call, (_query, session) => readNodeRows<VersionRow>(session, COLUMNS));
  const rows = [...own, ...gossip];
  const versions = new Map<string, string[]>();
  for (const host of cluster.hosts) {
    const row = rows.find(({ host_id }) => host_id === host.id);
    const version = (isReachable(host) && row?.schema_version) || UNREACHABLE;
    versions.set(version, [...(versions.get(version) ?? []), cluster.getAddress(host)]);
  }
  return versions;
}

export async function awaitAgreement(cluster: CqlCluster, call: Call): Promise<void> {
  const waitUntil = performance.now() + WAIT_FOR_UNUSED_NODES;
  const counts = (host: Host) => cluster.isUp(host) && (cluster.usesHost(host) || performance.now() < waitUntil);
  try {
    if (cluster.hosts.length > 1) await awaitSchemaAgreement(() => readSchemaVersions(cluster, call, counts), call);
  } finally {
    cluster.forgetUserStatements();
  }
}
