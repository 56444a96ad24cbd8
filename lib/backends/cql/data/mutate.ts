// Sends a batch of changes: as one logged batch, or as requests that each hold one row or a few small ones.

import type { Call } from '../../../calls/call.js';
import { type CassandraError, RequestTooLargeError } from '../../../errors/index.js';
import { rethrowAsPartlyApplied } from '../../../errors/part-way.js';
import { isLocal, type SerialConsistencyLevel } from '../../../model/consistency.js';
import type { Batch, FamilyChanges, RowMutation } from '../../requests.js';
import type { CqlCluster } from '../cluster/index.js';
import type { CqlSession } from '../cluster/session.js';
import type { CqlFamily } from '../family.js';
import { PartitionReader } from '../mappings/partition-reader.js';
import type { BoundCells } from '../protocol/bound-cells.js';
import type { BoundList } from '../protocol/bound-list.js';
import type { FrameOptions } from '../protocol/frames.js';
import { groupByReplica, type RowGroup } from './row-groups.js';
import { type Write, WriteList } from './write-list.js';

const ignoreResult = () => {};

/**
 * Everything is translated and measured before anything is sent, so a batch that the client refuses applies nothing. It
 * throws synchronously: an async function would keep the batch in memory until the last reply.
 */
export function mutate(cluster: CqlCluster, { rows, atomic }: Batch<CqlFamily>, call: Call): Promise<void> {
  const writes = new WriteList(cluster);
  if (atomic) writes.addAtomically(rows);
  else for (const row of rows) writes.addRow(row);
  const rowsToCheck = rows.filter(({ families }) => families.some(mayMissCells));
  if (rowsToCheck.length === 0) return sendAll(cluster, writes, call);
  return cluster.fanOut
    .map(rowsToCheck, (row) => checkNothingHidden(cluster, row, call))
    .then(() => sendAll(cluster, writes, call));
}

function mayMissCells({ family, changes }: FamilyChanges<CqlFamily>): boolean {
  return family.mapping.checkNothingHidden !== undefined && changes.some(({ kind }) => kind === 'deleteSlice');
}

async function checkNothingHidden(cluster: CqlCluster, row: RowMutation<CqlFamily>, call: Call): Promise<void> {
  for (const { family } of row.families.filter(mayMissCells)) {
    const { table, mapping } = family;
    await mapping.checkNothingHidden?.(new PartitionReader(cluster, table, row.key, call));
  }
}

function sendAll(cluster: CqlCluster, writes: WriteList, call: Call): Promise<void> {
  const { all } = writes;
  if (all.length === 1) return send(cluster, all[0]!, call);
  const findReplicas = ({ keyspace, key }: Write) => cluster.pool.findNearestReplicas(keyspace, key);
  const groups = groupByReplica(all, findReplicas, cluster.settings.maxRequestSize);
  return sendEach(cluster, groups, (group) => sendGroup(cluster, writes, group, call));
}

/** If one request fails and another may have been applied, the outcome of the whole batch is unknown. */
async function sendEach<Part>(cluster: CqlCluster, parts: readonly Part[], sendPart: (part: Part) => Promise<void>) {
  let mayHaveApplied = false;
  const onFailure = (error: CassandraError) => {
    mayHaveApplied ||= error.outcome === 'unknown';
    throw error;
  };
  await cluster.fanOut
    .map(parts, (part) => sendPart(part).then(() => (mayHaveApplied = true), onFailure))
    .catch((error: CassandraError) => (mayHaveApplied ? rethrowAsPartlyApplied(error) : Promise.reject(error)));
}

/** Whether the server refused a batch for its size, and no earlier attempt can have applied it. */
function isBatchTooLarge(error: unknown): boolean {
  const isRefusal = error instanceof RequestTooLargeError && error.message.startsWith('Batch too large');
  return isRefusal && error.outcome !== 'unknown';
}

/** A server whose limit on batches is far below the default gets the rows one by one. */
function sendGroup(cluster: CqlCluster, list: WriteList, { writes, replicas }: RowGroup, call: Call): Promise<void> {
  if (writes.length === 1) return send(cluster, writes[0]!, call);
  const body = list.join(writes);
  const options = toFrameOptions(call);
  const perform = (session: CqlSession) => session.batch('unlogged', body, options).then(ignoreResult);
  const { keyspace, key } = writes[0]!;
  const prefer = replicas.length > 0 ? replicas : undefined;
  // A lone node has too few replicas for every row, or for none.
  const severalRows = cluster.hosts.length > 1;
  return cluster
    .run({ kind: 'write', keyspace, key, prefer, idempotent: true, severalRows, perform }, call)
    .catch((error: unknown) => {
      if (!isBatchTooLarge(error)) throw error;
      return sendEach(cluster, writes, (write) => send(cluster, write, call));
    });
}

/** On 3.0 the server's limit on a batch, 50 KiB by default, also holds for one on a single key. */
async function sendInHalves(
  cluster: CqlCluster,
  write: Write,
  batch: BoundList | BoundCells,
  call: Call,
): Promise<void> {
  const [first, second] = batch.halve();
  await send(cluster, { ...write, content: first }, call);
  await send(cluster, { ...write, content: second }, call).catch(rethrowAsPartlyApplied);
}

function send(cluster: CqlCluster, write: Write, call: Call): Promise<void> {
  const { type, content } = write;
  const sending = sendWhole(cluster, write, call);
  if (type === 'logged' || 'statement' in content) return sending;
  return sending.catch((error: unknown) => {
    if (!isBatchTooLarge(error)) throw error;
    return sendInHalves(cluster, write, content, call);
  });
}

function sendWhole(cluster: CqlCluster, { type, keyspace, key, content }: Write, call: Call): Promise<void> {
  const options = toFrameOptions(call);
  const kind = type === 'counter' ? 'counter' : 'write';
  const idempotent = kind === 'write';
  if ('statement' in content) {
    return cluster.run({ kind, keyspace, key, idempotent, bound: content, options, read: ignoreResult }, call);
  }
  const perform = (session: CqlSession) => session.batch(type, content, options).then(ignoreResult);
  return cluster.run({ kind, keyspace, key, idempotent, perform }, call);
}

function toFrameOptions({ consistency = 'ONE', onTrace }: Call): FrameOptions {
  // The guardrail on write levels also checks the serial level, which defaults to SERIAL although nothing uses it here.
  const serialConsistency: SerialConsistencyLevel | undefined = isLocal(consistency) ? 'LOCAL_SERIAL' : undefined;
  return { consistency, serialConsistency, traced: onTrace !== undefined };
}
