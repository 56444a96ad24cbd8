import { performance } from 'node:perf_hooks';
import { type Call, createInternalCall } from '../../../calls/call.js';
import { awaitSchemaAgreement, UNREACHABLE } from '../../agreement.js';
import { addressOfHost } from '../driver/nodes.js';
import type { DriverHost } from '../driver/surface.js';
import type { Executor } from '../executor.js';
import { askOneNode } from '../queries.js';

/** Milliseconds. The client cannot know if a node that it leaves out is down, so it waits for those only this long. */
const PATIENCE_WITH_UNWATCHED = 5_000;
const PATIENCE_WITH_ONE_NODE = 2_000;

interface VersionRow {
  readonly host_id: string | undefined;
  readonly schema_version: string | undefined;
}

const versionsIn = (table: string) => `SELECT host_id, schema_version FROM system.${table}`;

/** What each connected node says of itself. One that does not answer soon is left out. */
async function ownVersions(executor: Executor, call: Call): Promise<VersionRow[]> {
  const patience = Math.min(PATIENCE_WITH_ONE_NODE, (call.deadline - performance.now()) / 2);
  const asking = createInternalCall(call.operation, patience, call.signal);
  const answers = await Promise.allSettled(
    executor.nodes.all
      .filter(({ isConnected }) => isConnected)
      .map((node) => askOneNode(executor, asking, (query) => query<VersionRow>(versionsIn('local')), node)),
  );
  return answers.flatMap((answer) => (answer.status === 'fulfilled' ? answer.value : []));
}

/**
 * The nodes on each version of the schema. A node's own word comes before gossip, by which one that has yet to hear of
 * a change would report that all agree on the old schema.
 */
export async function schemaVersions(
  executor: Executor,
  call: Call,
  isReachable: (host: DriverHost) => boolean = (host) => host.isUp(),
): Promise<Map<string, string[]>> {
  const own = await ownVersions(executor, call);
  const gossip = await askOneNode(executor, call, (query) =>
    Promise.all(['local', 'peers'].map((table) => query<VersionRow>(versionsIn(table)))),
  );
  const rows = [...own, ...gossip.flat()];
  const versions = new Map<string, string[]>();
  for (const host of executor.nodes.hosts) {
    const row = rows.find(({ host_id }) => host_id === host.hostId?.toString());
    const version = (isReachable(host) && row?.schema_version) || UNREACHABLE;
    versions.set(version, [...(versions.get(version) ?? []), addressOfHost(host)]);
  }
  return versions;
}

export async function awaitAgreement(executor: Executor, call: Call): Promise<void> {
  const { nodes } = executor;
  const patientUntil = performance.now() + PATIENCE_WITH_UNWATCHED;
  const counts = (host: DriverHost) => host.isUp() && (nodes.watches(host) || performance.now() < patientUntil);
  try {
    if (nodes.hosts.length > 1) await awaitSchemaAgreement(() => schemaVersions(executor, call, counts), call);
  } finally {
    for (const node of nodes.all) node.forgetPlainStatements();
  }
}
