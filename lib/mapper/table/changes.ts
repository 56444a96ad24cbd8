// The statements that change a table.

import { UnsupportedError } from '../../index.js';
import { placeOf, plainValues } from '../models/field.js';
import { type Change, type Condition, type Edit, idOf, type Stamped } from '../storage.js';
import { bound, type Cql, clause, columnOf, columnsOf, identifier, joined, keyTerms, relation } from './statement.js';

function assignment(edit: Edit): Cql {
  const column = columnOf(edit.field);
  switch (edit.kind) {
    case 'clear':
      return relation(edit.field, '=', null);
    case 'set':
      return bound(`${column} = ?`, edit.value);
    case '$prepend':
      return bound(`${column} = ? + ${column}`, edit.value);
    case '$remove':
      return bound(`${column} = ${column} - ?`, edit.value);
    default:
      return bound(`${column} = ${column} + ?`, edit.value);
  }
}

function using({ model, kind, ttl }: Change, timestamp: bigint | undefined): Cql | string {
  const terms: Cql[] = [];
  if (timestamp !== undefined && !model.counters) terms.push(bound('TIMESTAMP ?', timestamp));
  if (ttl !== undefined && kind !== 'delete') terms.push(bound('TTL ?', ttl));
  return clause('USING', terms);
}

function insertion({ model, key, edits }: Change): Cql {
  const values = [
    ...plainValues(model.key, key).map((value) => bound('?', value)),
    ...edits.map((edit) => (edit.kind === 'clear' ? 'null' : bound('?', edit.value))),
  ];
  const columns = columnsOf([...model.key, ...edits.map(({ field }) => field)]);
  return joined([`INSERT INTO ${identifier(model.name)} (${columns}) VALUES (`, joined(values, ', '), ')'], '');
}

function statementOf(change: Change, timestamp?: bigint, expected?: Condition['expected']): Cql {
  const { model, kind, key, edits } = change;
  if (kind === 'insert') return joined([insertion(change), expected ? 'IF NOT EXISTS' : '', using(change, timestamp)]);

  // The server refuses a clustering key in an update that touches only static fields.
  const isStatic = kind === 'update' && [...edits, ...(expected ?? [])].every(({ field }) => field.role === 'static');
  const where = clause('WHERE', keyTerms(model.key, isStatic ? key.slice(0, model.partitionKey.length) : key));
  const table = joined([identifier(model.name), using(change, timestamp)]);
  if (kind === 'delete') return joined(['DELETE FROM', table, where]);
  const conditions = (expected ?? []).map(({ field, bytes }) => relation(field, '=', bytes));
  return joined(['UPDATE', table, 'SET', joined(edits.map(assignment), ', '), where, clause('IF', conditions)]);
}

export function conditionalStatement(change: Change, { expected }: Condition): Cql {
  return statementOf(change, undefined, expected);
}

/** The server removes from a list as it was before the batch, so elements that the batch adds would stay. */
function checkListRemovals(changes: readonly Change[]): void {
  const grown = new Set<string>();
  for (const { model, key, edits } of changes) {
    for (const { field, kind } of edits) {
      if (field.collection !== 'list' || kind === 'clear') continue;
      const owner = field.role === 'static' ? key.slice(0, model.partitionKey.length) : key;
      const list = `${model.name}.${columnOf(field)}.${idOf(owner)}`;
      if (kind !== '$remove') grown.add(list);
      else if (grown.has(list)) {
        throw new UnsupportedError(
          `${placeOf(field)}: $remove does not see what the same batch adds to a list. Send it afterwards`,
        );
      }
    }
  }
}

/** Refuses changes that cannot share a batch, before any of them is sent. */
export function checkBatch(changes: readonly Change[]): void {
  checkListRemovals(changes);
  if (changes.some(({ model }) => model.counters !== changes[0]!.model.counters)) {
    throw new UnsupportedError('A CQL batch changes either counters or other fields. Send a batch for each');
  }
}

export function batchStatement(changes: readonly Stamped[], atomic: boolean): Cql {
  const statements = changes.map((change) => statementOf(change, change.timestamp));
  if (statements.length === 1) return statements[0]!;
  const kind = changes[0]!.model.counters ? 'COUNTER' : atomic ? '' : 'UNLOGGED';
  return joined(['BEGIN', kind, 'BATCH', joined(statements, '; '), 'APPLY BATCH']);
}

/** The server names a list's elements itself, so even setting one twice, with one timestamp, doubles them. */
export function isIdempotent({ model, edits }: Change): boolean {
  return !model.counters && edits.every(({ field, kind }) => field.collection !== 'list' || kind === 'clear');
}
