// The columns that a change writes to a family, and those that it deletes.

import { ABSENT, type Int64, type Mutator, UnsupportedError } from '../../index.js';
import { quote } from '../../errors/wording.js';
import { quoteFields, describeField, toPlainValue } from '../models/field.js';
import type { Change, WriteCondition, TimedChange } from '../storage.js';
import { ModelLayout } from './layout.js';

type Pair = [name: unknown, value: unknown];

const NO_VALUE = Buffer.alloc(0);

export function listColumnsToWrite(layout: ModelLayout, { model, kind, key, edits }: Change): Pair[] {
  if (model.values.length === 0) return [[layout.toColumnName(key, undefined), NO_VALUE]];
  const columns = edits.flatMap((edit): Pair[] =>
    edit.kind === 'set' ? [[layout.toColumnName(key, edit.field), layout.toColumnValue(edit.field, edit.value)]] : [],
  );
  if (columns.length > 0 || (kind === 'update' && layout.hasFieldColumns)) return columns;
  throw new UnsupportedError(
    `Model ${quote(model.name)}: in a family an object without values does not exist. ` +
      `Give it one of ${quoteFields(model.values)}, or delete it`,
  );
}

function addDeletion(mutator: Mutator, layout: ModelLayout, { model, key, timestamp }: TimedChange): void {
  const { definition, hasFieldColumns: named } = layout;
  const row = layout.toRowKey(key);
  const options = model.counters ? {} : { timestamp };
  const bound = layout.toBound(key);
  if (bound === undefined) mutator.deleteRow(definition, row, options);
  // A slice also takes columns that the model does not know; counters can only be deleted by name.
  else if (named && !model.counters) mutator.deleteSlice(definition, row, { start: bound, finish: bound }, options);
  else mutator.deleteColumns(definition, row, layout.listColumnNames(key), options);
}

export function addChange(mutator: Mutator, change: TimedChange): void {
  const { model, kind, key, edits, ttl, timestamp } = change;
  const layout = ModelLayout.get(model);
  if (kind === 'delete') return addDeletion(mutator, layout, change);
  const { definition } = layout;
  const row = layout.toRowKey(key);
  if (!model.counters) mutator.writeColumns(definition, row, listColumnsToWrite(layout, change), { ttl, timestamp });
  for (const edit of edits) {
    if (edit.kind === 'clear')
      mutator.deleteColumn(definition, row, layout.toColumnName(key, edit.field), { timestamp });
    if (edit.kind === '$increment')
      mutator.increment(definition, row, layout.toColumnName(key, edit.field), edit.value as Int64);
  }
}

export function listColumnsToExpect(
  layout: ModelLayout,
  { kind, key, edits }: Change,
  { expected }: WriteCondition,
): Pair[] {
  if (kind === 'insert') return layout.listColumnNames(key).map((name) => [name, ABSENT]);
  const cleared = edits.find((edit) => edit.kind === 'clear');
  if (cleared !== undefined) {
    throw new UnsupportedError(
      `${describeField(cleared.field)}: in a family a conditional update cannot clear. Set a placeholder, or use storage: 'table'`,
    );
  }
  return expected.map(({ field, bytes }) => [
    layout.toColumnName(key, field),
    bytes === null ? ABSENT : layout.toColumnValue(field, toPlainValue(field, bytes)),
  ]);
}
