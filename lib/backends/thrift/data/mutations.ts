import { type BatchMutateArgs, Cassandra, type Mutation } from '../../../../gen-thrift/index.js';
import type { Call } from '../../../model/call.js';
import type { FamilyLayout } from '../../../model/layout.js';
import { encodedAhead } from '../../../wire/ahead.js';
import type { Batch, Change, FamilyChanges } from '../../requests.js';
import { levelOf } from '../levels.js';
import type { Route, Transport } from '../transport.js';
import { checkCounterName, hasCompositeCounters } from '../workarounds/composites.js';
import { isCassandra2 } from '../workarounds/release.js';
import { sliceDeletions } from '../workarounds/slice-deletion.js';
import { withExplicitTtl } from '../workarounds/ttl.js';

function addMutations(mutations: Mutation[], change: Change, family: FamilyLayout, onCassandra2: boolean): void {
  switch (change.kind) {
    case 'write':
      if (change.superName) {
        const columns = change.cells.map((cell) => withExplicitTtl(cell, family, onCassandra2));
        mutations.push({ column_or_supercolumn: { super_column: { name: change.superName, columns } } });
      } else {
        for (const cell of change.cells) {
          mutations.push({ column_or_supercolumn: { column: withExplicitTtl(cell, family, onCassandra2) } });
        }
      }
      return;
    case 'increment': {
      checkCounterName(family, change.name, onCassandra2);
      const counter = { name: change.name, value: change.by };
      const column_or_supercolumn = change.superName
        ? { counter_super_column: { name: change.superName, columns: [counter] } }
        : { counter_column: counter };
      mutations.push({ column_or_supercolumn });
      return;
    }
    case 'deleteNames': {
      const { timestamp, superName, names } = change;
      mutations.push({ deletion: { timestamp, super_column: superName, predicate: { column_names: names } } });
      return;
    }
    case 'deleteSlice':
      for (const deletion of sliceDeletions(family, change.range, change.timestamp, onCassandra2)) {
        mutations.push({ deletion });
      }
      return;
    case 'deleteRow':
      mutations.push({ deletion: { timestamp: change.timestamp } });
  }
}

function argsOf(batch: Batch, call: Call, onCassandra2: boolean): BatchMutateArgs {
  const mutation_map = batch.rows.map(({ key, families }) => {
    const byFamily = new Map<string, Mutation[]>();
    for (const { family, changes } of families) {
      const mutations: Mutation[] = [];
      for (const change of changes) addMutations(mutations, change, family, onCassandra2);
      byFamily.set(family.name, mutations);
    }
    return [key, byFamily] as const;
  });
  return { mutation_map, consistency_level: levelOf(call) };
}

function dependsOnRelease({ family, changes }: FamilyChanges): boolean {
  if (hasCompositeCounters(family)) return true;
  return changes.some((change) => {
    if (change.kind !== 'write') return change.kind === 'deleteSlice';
    return Boolean(family.settings.defaultTtl) && change.cells.some(({ ttl }) => ttl === 0);
  });
}

export function mutate(transport: Transport, batch: Batch, call: Call): Promise<void> {
  const { rows, atomic, counters } = batch;
  const method = atomic ? Cassandra.atomic_batch_mutate : Cassandra.batch_mutate;
  const route: Route = {
    kind: counters ? 'counter' : 'write',
    idempotent: !counters,
    // The first row stands for all: a bulk write batches by replica, and any other batch is served no worse there.
    key: rows[0]?.key,
    // The server sends a row's counters apart from its other columns.
    severalRows: !atomic && (rows.length > 1 || (counters && rows.some(({ families }) => families.length > 1))),
  };
  if (rows.some(({ families }) => families.some(dependsOnRelease))) {
    return transport.run(route, call, async (session) =>
      session.call(method, argsOf(batch, call, isCassandra2(session.node))),
    );
  }
  const args = argsOf(batch, call, false);
  if (rows.length === 1) return transport.send(method, args, route, call);
  return transport.send(encodedAhead(method, args), undefined, route, call);
}
