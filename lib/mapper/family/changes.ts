// The columns that a change writes to a family, and those that it deletes.

import { ABSENT, type Int64, type Mutator, UnsupportedError } from '../../index.js';
import { quote } from '../../errors/wording.js';
import { namesOf, placeOf, plainValue } from '../models/field.js';
import type { Change, Condition, Stamped } from '../storage.js';
import { Layout } from './layout.js';

type Pair = [name: unknown, value: unknown];

const NO_VALUE = Buffer.alloc(0);

export function columnsToWrite(layout: Layout, { model, kind, key, edits }: Change): Pair[] {
  if (model.values.length === 0) return [[layout.nameOf(key, undefined), NO_VALUE]];
  const columns = edits.flatMap((edit): Pair[] =>
    edit.kind === 'set' ? [[layout.nameOf(key, edit.field), layout.valueOf(edit.field, edit.value)]] : [],
  );
  if (columns.length > 0 || (kind === 'update' && layout.named)) return columns;
  throw new UnsupportedError(
    `Model ${quote(model.name)}: in a family an object without values does not exist. ` +
      `Give it one of ${namesOf(model.values)}, or delete it`,
  );
}

function addDeletion(mutator: Mutator, layout: Layout, { model, key, timestamp }: Stamped): void {
  const { definition, named } = layout;
  const row = layout.rowKey(key);
  const stamp = model.counters ? {} : { timestamp };
  const whole = layout.boundOf(key);
  if (whole === undefined) mutator.deleteRow(definition, row, stamp);
  // A slice also takes columns that the model does not know; counters can only be deleted by name.
  else if (named && !model.counters) mutator.deleteSlice(definition, row, { start: whole, finish: whole }, stamp);
  else mutator.deleteColumns(definition, row, layout.namesOf(key), stamp);
}

export function addChange(mutator: Mutator, change: Stamped): void {
  const { model, kind, key, edits, ttl, timestamp } = change;
  const layout = Layout.of(model);
  if (kind === 'delete') return addDeletion(mutator, layout, change);
  const { definition } = layout;
  const row = layout.rowKey(key);
  if (!model.counters) mutator.writeColumns(definition, row, columnsToWrite(layout, change), { ttl, timestamp });
  for (const edit of edits) {
    if (edit.kind === 'clear') mutator.deleteColumn(definition, row, layout.nameOf(key, edit.field), { timestamp });
    if (edit.kind === '$increment')
      mutator.increment(definition, row, layout.nameOf(key, edit.field), edit.value as Int64);
  }
}

export function columnsToExpect(layout: Layout, { kind, key, edits }: Change, { expected }: Condition): Pair[] {
  if (kind === 'insert') return layout.namesOf(key).map((name) => [name, ABSENT]);
  const cleared = edits.find((edit) => edit.kind === 'clear');
  if (cleared !== undefined) {
    throw new UnsupportedError(
      `${placeOf(cleared.field)}: in a family a conditional update cannot clear. Set a placeholder, or use storage: 'table'`,
    );
  }
  return expected.map(({ field, bytes }) => [
    layout.nameOf(key, field),
    bytes === null ? ABSENT : layout.valueOf(field, plainValue(field, bytes)),
  ]);
}
