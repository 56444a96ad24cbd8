// The calls that write and delete. A back end may send a batch as several requests, so all of it is checked first.

import type { ColumnParent, ColumnPath, Deletion } from '../../../gen-thrift/index.js';
import type {
  PlainColumnOrSuperColumn,
  PlainCounterColumn,
  PlainMutation,
  ServedArgs,
} from '../../../gen-thrift/server.js';
import type { Batch, Change, FamilyChanges, RowMutation } from '../../backends/requests.js';
import type { Call } from '../../calls/call.js';
import { RequestTooLargeError } from '../../errors/index.js';
import { CellList, type CellWrite } from '../../model/cell-list.js';
import type { FamilyCodec } from '../../model/codecs.js';
import { checkLevel } from '../../model/consistency.js';
import type { FamilyHandle, FamilyLayout } from '../../model/layout.js';
import { refuse } from '../calls/exceptions.js';
import type { ServedCall } from '../calls/served-call.js';
import {
  checkCount,
  checkCounters,
  checkKey,
  checkName,
  checkNames,
  checkSuperName,
  checkTimestamp,
  toCellWrite,
  toLevel,
  toNameRange,
} from './checks.js';
import type { Handler } from './handler.js';

/** The super column that a value goes into. A super family needs one, and no other takes one. */
function checkHolder(layout: FamilyLayout, parent: Pick<ColumnParent, 'super_column'>): Buffer | undefined {
  const superName = checkSuperName(layout, parent);
  if (layout.subComparator && superName === undefined) refuse(`A value of ${layout.name} needs a super column`);
  return superName;
}

function toWrite(superName: Buffer | undefined, cells: readonly CellWrite[]): Change {
  return { kind: 'write', superName, cells: CellList.from(cells) };
}

function toIncrement(layout: FamilyLayout, superName: Buffer | undefined, { name, value }: PlainCounterColumn): Change {
  return { kind: 'increment', superName, name: checkName(layout, superName, name), by: value };
}

/** Returns `undefined` for a deletion of no names. */
function toDeletion(layout: FamilyLayout, deletion: Deletion, served: ServedCall): Change | undefined {
  const superName = checkSuperName(layout, deletion);
  // The deletion of a counter takes the server's clock.
  const timestamp = layout.counter ? served.cluster.clock.take(1) : checkTimestamp(deletion.timestamp, 'A deletion');
  if (deletion.predicate === undefined) {
    return superName
      ? { kind: 'deleteNames', superName: undefined, names: [superName], timestamp }
      : { kind: 'deleteRow', timestamp };
  }
  const { column_names: names, slice_range: slice } = deletion.predicate;
  const range = slice && toNameRange(layout, superName, slice);
  checkCount(slice?.count ?? 0);
  if (names !== undefined) {
    return names.length === 0
      ? undefined
      : { kind: 'deleteNames', superName, names: checkNames(layout, superName, names), timestamp };
  }
  if (range === undefined) refuse("A deletion's predicate needs column_names or a slice_range");
  return superName
    ? refuse('Sub-columns cannot be deleted by a slice; name them')
    : { kind: 'deleteSlice', range, timestamp };
}

/** Gathers the changes of one row in one family. Their order does not matter, since their timestamps decide. */
function toChanges(codec: FamilyCodec, mutations: readonly PlainMutation[], served: ServedCall): Change[] {
  const { layout } = codec;
  const changes: Change[] = [];
  const cells: CellWrite[] = [];
  const add = ({ column, super_column, counter_column, counter_super_column }: PlainColumnOrSuperColumn) => {
    if (+!column + +!super_column + +!counter_column + +!counter_super_column !== 3) {
      refuse('A ColumnOrSuperColumn takes exactly one of its four fields');
    }
    checkCounters(layout, !column && !super_column);
    const superName = checkHolder(layout, { super_column: (super_column ?? counter_super_column)?.name });
    if (column) cells.push(toCellWrite(codec, undefined, column));
    else if (counter_column) changes.push(toIncrement(layout, undefined, counter_column));
    else if (counter_super_column)
      for (const each of counter_super_column.columns) changes.push(toIncrement(layout, superName, each));
    else if (super_column!.columns.length > 0) {
      changes.push(
        toWrite(
          superName,
          super_column!.columns.map((each) => toCellWrite(codec, superName, each)),
        ),
      );
    }
  };
  for (const { column_or_supercolumn: written, deletion } of mutations) {
    if (!written === !deletion) refuse('A mutation takes either a column_or_supercolumn or a deletion');
    if (written) add(written);
    const change = deletion && toDeletion(layout, deletion, served);
    if (change) changes.push(change);
  }
  if (cells.length > 0) changes.push(toWrite(undefined, cells));
  return changes;
}

async function toBatch({ mutation_map }: ServedArgs['batch_mutate'], atomic: boolean, served: ServedCall, call: Call) {
  await (served.session.isKeyspaceChecked ? undefined : served.checkKeyspace(call));
  const rows: RowMutation<FamilyHandle>[] = [];
  let counters = false;
  for (const [key, byFamily] of mutation_map) {
    const families: FamilyChanges<FamilyHandle>[] = [];
    for (const [name, mutations] of byFamily) {
      const found = served.findFamily(name, call);
      const codec = found instanceof Promise ? await found : found;
      const family = codec.layout;
      checkKey(family, key);
      if (family.counter && atomic) refuse('An atomic batch cannot hold counters');
      if (family.counter) checkLevel(call.consistency, 'a counter update');
      const changes = toChanges(codec, mutations, served);
      if (changes.length > 0) families.push({ family, changes });
      counters ||= family.counter && changes.length > 0;
    }
    if (families.length > 0) rows.push({ key, families });
  }
  return { rows, atomic, counters } satisfies Batch<FamilyHandle>;
}

export const batch_mutate: Handler<'batch_mutate'> = async (args, served) => {
  const call = served.begin(toLevel(args.consistency_level, 'a write'));
  const batch = await toBatch(args, false, served, call);
  const { data } = served.scope.backend;
  if (batch.rows.length > 0) await data.mutate(batch, call);
};

export const atomic_batch_mutate: Handler<'atomic_batch_mutate'> = async (args, served) => {
  const call = served.begin(toLevel(args.consistency_level, 'a write'));
  const batch = await toBatch(args, true, served, call);
  const { data } = served.scope.backend;
  try {
    if (batch.rows.length > 0) await data.mutate(batch, call);
  } catch (error) {
    if (!(error instanceof RequestTooLargeError) || error.outcome === 'unknown') throw error;
    if (served.settings.splitAtomicBatches) return data.mutate({ ...batch, atomic: false }, call);
    const why =
      'Batch too large: the cluster refuses an atomic batch of this size. Raise batch_size_fail_threshold in ' +
      'cassandra.yaml, or start the gateway with --split-atomic-batches, which gives up atomicity between its rows';
    served.context.log.write('batch', 'warning', why);
    refuse(why);
  }
};

/** Sends the one change of a call that has no batch. */
async function changeRow(
  served: ServedCall,
  { key, consistency_level }: { readonly key: Buffer; readonly consistency_level: number },
  { column_family }: ColumnParent,
  counters: boolean,
  toChange: (codec: FamilyCodec) => Change,
): Promise<void> {
  const call = served.begin(toLevel(consistency_level, counters ? 'a counter update' : 'a write'));
  const codec = await served.findFamily(column_family, call);
  const family = codec.layout;
  checkCounters(family, counters);
  const rows = [{ key: checkKey(family, key), families: [{ family, changes: [toChange(codec)] }] }];
  await served.scope.backend.data.mutate({ rows, atomic: false, counters }, call);
}

function toRemoval(
  { layout }: FamilyCodec,
  { super_column, column }: ColumnPath,
  timestamp: bigint | undefined,
  served: ServedCall,
): Change {
  if (column !== undefined) checkHolder(layout, { super_column });
  return toDeletion(layout, { timestamp, super_column, predicate: column && { column_names: [column] } }, served)!;
}

export const insert: Handler<'insert'> = (args, served) =>
  changeRow(served, args, args.column_parent, false, (codec) => {
    const superName = checkHolder(codec.layout, args.column_parent);
    return toWrite(superName, [toCellWrite(codec, superName, args.column)]);
  });

export const add: Handler<'add'> = (args, served) =>
  changeRow(served, args, args.column_parent, true, ({ layout }) =>
    toIncrement(layout, checkHolder(layout, args.column_parent), args.column),
  );

export const remove: Handler<'remove'> = (args, served) =>
  changeRow(served, args, args.column_path, false, (codec) =>
    toRemoval(codec, args.column_path, args.timestamp, served),
  );

export const remove_counter: Handler<'remove_counter'> = (args, served) =>
  changeRow(served, args, args.path, true, (codec) => toRemoval(codec, args.path, undefined, served));
