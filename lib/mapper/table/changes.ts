// The statements that change a table.

import { quoteIdentifier } from '../../cassandra/cql-text.js';
import { UnsupportedError } from '../../index.js';
import { describeField, toPlainValues } from '../models/field.js';
import { type Change, type Edit, type TimedChange, getCellsId, type WriteCondition } from '../storage.js';
import {
  bind,
  type Cql,
  formatClause,
  formatRelation,
  joinCql,
  listKeyTerms,
  quoteColumn,
  quoteColumns,
} from './statement.js';

function formatAssignment(edit: Edit): Cql {
  const column = quoteColumn(edit.field);
  switch (edit.kind) {
    case 'clear':
      return formatRelation(edit.field, '=', null);
    case 'set':
      return bind(`${column} = ?`, edit.value);
    case '$prepend':
      return bind(`${column} = ? + ${column}`, edit.value);
    case '$remove':
      return bind(`${column} = ${column} - ?`, edit.value);
    default:
      return bind(`${column} = ${column} + ?`, edit.value);
  }
}

function formatUsing({ model, kind, ttl }: Change, timestamp: bigint | undefined): Cql | string {
  const terms: Cql[] = [];
  if (timestamp !== undefined && !model.counters) terms.push(bind('TIMESTAMP ?', timestamp));
  if (ttl !== undefined && kind !== 'delete') terms.push(bind('TTL ?', ttl));
  return formatClause('USING', terms);
}

function formatInsert({ model, key, edits }: Change): Cql {
  const values = [
    ...toPlainValues(model.key, key).map((value) => bind('?', value)),
    ...edits.map((edit) => (edit.kind === 'clear' ? 'null' : bind('?', edit.value))),
  ];
  const columns = quoteColumns([...model.key, ...edits.map(({ field }) => field)]);
  return joinCql([`INSERT INTO ${quoteIdentifier(model.name)} (${columns}) VALUES (`, joinCql(values, ', '), ')'], '');
}

export function formatChange(change: Change, timestamp?: bigint, expected?: WriteCondition['expected']): Cql {
  const { model, kind, key, edits } = change;
  if (kind === 'insert')
    return joinCql([formatInsert(change), expected ? 'IF NOT EXISTS' : '', formatUsing(change, timestamp)]);

  // The server refuses a clustering key in an update that touches only static fields.
  const isStatic = kind === 'update' && [...edits, ...(expected ?? [])].every(({ field }) => field.role === 'static');
  const keyTerms = listKeyTerms(model.key, isStatic ? key.slice(0, model.partitionKey.length) : key);
  const where = formatClause('WHERE', keyTerms);
  const table = joinCql([quoteIdentifier(model.name), formatUsing(change, timestamp)]);
  const conditions = (expected ?? []).map(({ field, bytes }) => formatRelation(field, '=', bytes));
  if (kind === 'delete') return joinCql(['DELETE FROM', table, where, formatClause('IF', conditions)]);
  const assignments = joinCql(edits.map(formatAssignment), ', ');
  return joinCql(['UPDATE', table, 'SET', assignments, where, formatClause('IF', conditions)]);
}

/** The server removes from a list as it was before the batch, so elements that the batch adds would stay. */
function checkListRemovals(changes: readonly Change[]): void {
  const grown = new Set<string>();
  for (const { model, key, edits } of changes) {
    for (const { field, kind } of edits) {
      if (field.collection !== 'list' || kind === 'clear') continue;
      const owner = field.role === 'static' ? key.slice(0, model.partitionKey.length) : key;
      const list = `${model.name}.${quoteColumn(field)}.${getCellsId(owner)}`;
      if (kind !== '$remove') grown.add(list);
      else if (grown.has(list)) {
        throw new UnsupportedError(
          `${describeField(field)}: $remove does not see what the same batch adds to a list. Send it afterwards`,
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

export function formatBatch(changes: readonly TimedChange[], atomic: boolean): Cql {
  const statements = changes.map((change) => formatChange(change, change.timestamp));
  if (statements.length === 1) return statements[0]!;
  const kind = changes[0]!.model.counters ? 'COUNTER' : atomic ? '' : 'UNLOGGED';
  return joinCql(['BEGIN', kind, 'BATCH', joinCql(statements, '; '), 'APPLY BATCH']);
}

/** Whether a change may be sent twice. Not so for a list: even setting it twice would double its elements. */
export function isIdempotent({ model, edits }: Change): boolean {
  return !model.counters && edits.every(({ field, kind }) => field.collection !== 'list' || kind === 'clear');
}
