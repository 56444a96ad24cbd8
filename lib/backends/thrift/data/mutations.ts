// Sends a batch as `batch_mutate`. Changes that depend on the server's release are adapted once the node is known.

import { Cassandra } from '../../../../gen-thrift/index.js';
import { type Call, pause } from '../../../calls/call.js';
import type { Release } from '../../../cassandra/release.js';
import { EncodedAhead } from '../../../wire/ahead.js';
import type { Batch, Change, RowMutation } from '../../requests.js';
import { checkTtl, needsTtlCheck } from '../../ttl-checks.js';
import type { ThriftFamily } from '../family.js';
import { type Route, toWireLevel, type Transport } from '../transport.js';
import { checkCounterName, hasCompositeCounters } from '../workarounds/composites.js';
import { checkSubColumnName, hasCellNamedAsCqlColumn, isNamedAsCqlColumn } from '../workarounds/cql-names.js';
import { toSliceDeletions } from '../workarounds/slice-deletion.js';
import { checkTakesSuperBounds } from '../workarounds/super-columns.js';
import { type BatchArgs, MutationMap, type WireChange, type WireRow } from './mutation-map.js';

/** The sub-columns that a change names. */
function listSubColumns(change: Change): readonly Buffer[] {
  if (!('superName' in change) || change.superName === undefined) return [];
  if (change.kind === 'write') return change.cells.toArray().map(({ name }) => name);
  return change.kind === 'increment' ? [change.name] : change.names;
}

const deletesCounters = ({ kind }: Change, { counter }: ThriftFamily) => counter && kind !== 'increment';

function dependsOnRelease(change: Change, family: ThriftFamily): boolean {
  const hasCqlNames = family.cqlColumnNames !== undefined;
  if (change.kind === 'write') {
    return needsTtlCheck(change.cells, family) || (hasCqlNames && hasCellNamedAsCqlColumn(change.cells, family));
  }
  if (hasCqlNames && listSubColumns(change).some((name) => isNamedAsCqlColumn(name, family))) return true;
  return change.kind === 'deleteSlice' || hasCompositeCounters(family) || deletesCounters(change, family);
}

function hasChange(rows: readonly RowMutation<ThriftFamily>[], test: typeof dependsOnRelease): boolean {
  for (const { families } of rows) {
    for (const { family, changes } of families) for (const change of changes) if (test(change, family)) return true;
  }
  return false;
}

function adaptChange(release: Release, change: Change, family: ThriftFamily): WireChange[] {
  if (change.kind === 'deleteSlice') {
    checkTakesSuperBounds(family);
    const deletions = toSliceDeletions(family, change.range, change.timestamp, release);
    return deletions.map((deletion) => ({ kind: 'deletion', deletion }));
  }
  if (change.kind === 'increment') checkCounterName(family, change.name, release);
  if (change.kind === 'write') for (const { ttl } of change.cells.toArray()) checkTtl(ttl, family, release, 'thrift');
  for (const name of listSubColumns(change)) checkSubColumnName(name, family, release);
  return [change];
}

function adaptRows(release: Release, rows: readonly RowMutation<ThriftFamily>[]): WireRow[] {
  return rows.map(({ key, families }) => ({
    key,
    families: families.map(({ family, changes }) => ({
      family,
      changes: changes.flatMap((change) => adaptChange(release, change, family)),
    })),
  }));
}

function toBatchArgs(rows: readonly WireRow[], call: Call): BatchArgs {
  return { mutation_map: new MutationMap(rows), consistency_level: toWireLevel(call) };
}

function chooseMethod({ atomic }: Batch<ThriftFamily>) {
  return atomic ? Cassandra.atomic_batch_mutate : Cassandra.batch_mutate;
}

function mutateByRelease(transport: Transport, batch: Batch<ThriftFamily>, route: Route, call: Call): Promise<void> {
  return transport.run(route, call, async (session) => {
    const { release } = session.node;
    // Two milliseconds on a timer are at least one on the clock, so a deletion is stamped after earlier increments.
    if (hasChange(batch.rows, deletesCounters) && !release.has('lastingCounterDeletions')) await pause(call, 2);
    return session.call(chooseMethod(batch), toBatchArgs(adaptRows(release, batch.rows), call));
  });
}

export function mutate(transport: Transport, batch: Batch<ThriftFamily>, call: Call): Promise<void> {
  const { rows, atomic, counters } = batch;
  const route: Route = {
    kind: counters ? 'counter' : 'write',
    idempotent: !counters,
    // Routed by the first row: a bulk write batches by replica, and for any other batch no node is better.
    key: rows[0]?.key,
    // The server sends a row's counters apart from its other columns.
    severalRows: !atomic && (rows.length > 1 || (counters && rows.some(({ families }) => families.length > 1))),
    // An overloaded node also answers Unavailable, and may do so after it has logged the batch.
    severalSteps: atomic,
  };
  if (hasChange(rows, dependsOnRelease)) return mutateByRelease(transport, batch, route, call);
  const args = toBatchArgs(rows as readonly WireRow[], call);
  // A batch that may wait is encoded now, so that its objects die young. At an idle node it is sent too soon to matter.
  if (rows.length === 1 || transport.nodeFor(route, call)?.outstanding === 0)
    return transport.send(chooseMethod(batch), args, route, call);
  return transport.send(new EncodedAhead(chooseMethod(batch), args), undefined, route, call);
}
