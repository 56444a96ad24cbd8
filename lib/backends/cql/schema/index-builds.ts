import { performance } from 'node:perf_hooks';
import { type Call, createInternalCall, pollUntil } from '../../../calls/call.js';
import { makeProbeValue, probeIndex } from '../../../cassandra/indexes.js';
import { AbortedError, DeadlineExceededError, UnauthorizedError } from '../../../errors/index.js';
import type { CqlCluster } from '../cluster/index.js';
import type { CqlSession } from '../cluster/session.js';
import { qualified } from '../statement.js';
import type { LiveColumn, LiveTable } from '../tables/live-table.js';

/** The share of a call's remaining time that a build may take. A large table can take hours, which is no failure. */
const SHARE_OF_TIME = 0.9;

/** Despite its name, `table_name` holds the keyspace. */
const BUILT = 'SELECT index_name FROM system."IndexInfo" WHERE table_name=? AND index_name=?';

/**
 * A node fails every query on an index until it has built it, and builds even an empty one in the background.
 * Resolves `false` if the build outlasts the wait.
 */
export async function awaitIndex(
  cluster: CqlCluster,
  table: LiveTable,
  column: LiveColumn,
  call: Call,
): Promise<boolean> {
  const { keyspace } = table;
  const index = column.indexName ?? '';
  const waiting = createInternalCall(call.operation, (call.deadline - performance.now()) * SHARE_OF_TIME, call.signal);

  const mayBeBuilt = (node: string) =>
    cluster
      .askOneNode(waiting, async (query) => (await query(BUILT, keyspace, index)).length > 0, node)
      .catch((error: unknown) => {
        if (error instanceof UnauthorizedError) return true;
        throw error;
      });
  const text = `SELECT ${column.id} FROM ${qualified(keyspace, table.name)} WHERE ${column.id}=? LIMIT 1`;
  const statement = { text, view: 'expanded', unprepared: true } as const;
  const probe = { statement, values: [makeProbeValue(column.type)] };
  // A coordinator of Cassandra 5 also has to hear by gossip that the others are done.
  const answers = (node: string) =>
    probeIndex((consistency) => {
      const perform = (session: CqlSession) => session.execute(probe, { consistency });
      return cluster.run({ kind: 'range', idempotent: true, node, perform }, waiting);
    });
  const awaitOn = (node: string) => pollUntil(waiting, async () => (await mayBeBuilt(node)) && answers(node));

  const connected = cluster.findConnectedNodes();
  // The index exists, and will be built whatever ended the wait on one node.
  const results = await Promise.allSettled(connected.map(awaitOn));
  const failures = results.flatMap((result): unknown[] => (result.status === 'rejected' ? [result.reason] : []));
  const aborted = failures.find((error) => error instanceof AbortedError);
  if (aborted) throw Object.assign(aborted, { outcome: 'unknown' });
  return !failures.some((error) => error instanceof DeadlineExceededError);
}
