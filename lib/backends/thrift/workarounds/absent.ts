// Thrift's `cas` cannot expect that a column is absent. CQL's `IF value = null` can, on the same family and under the
// same Paxos state, so such a compare-and-set becomes a conditional batch.

import { UnsupportedError } from '../../../errors/index.js';
import { quote } from '../../../errors/wording.js';
import type { Cell } from '../../../model/cell.js';
import { types } from '../../../types/index.js';
import type { AnyType } from '../../../types/type.js';
import type { CellWrite } from '../../../model/cell-list.js';
import type { CompareAndSet } from '../../requests.js';
import { identifier } from '../../cql-text.js';
import type { CqlTable } from '../schema/catalogue.js';
import { wholeParts } from './composites.js';
import { withExplicitTtl } from './ttl.js';

/** Some CQL, and the values of its markers. */
export interface Fragment {
  readonly text: string;
  readonly values: readonly Buffer[];
}

function join(fragments: readonly (Fragment | string)[], separator = ' '): Fragment {
  return {
    text: fragments.map((each) => (typeof each === 'string' ? each : each.text)).join(separator),
    values: fragments.flatMap((each) => (typeof each === 'string' ? [] : each.values)),
  };
}

function equals(column: string, value: Buffer | undefined): Fragment {
  return { text: `${identifier(column)} = ${value ? '?' : 'null'}`, values: value ? [value] : [] };
}

function refuse({ family, expected }: CompareAndSet, reason: string): never {
  const advice = expected.some(({ value }) => value === undefined)
    ? 'Write a placeholder value first and expect that instead of ABSENT, or use cql://'
    : "Over Thrift, Cassandra 3 misreads this family's declared columns because of their order. Use cql://";
  throw new UnsupportedError(
    `Thrift cannot check this expectation, and in ${quote(family.name)} CQL ${reason}. ${advice}`,
  );
}

/** CQL sees each part of a composite as a column. */
function equalsParts(request: CompareAndSet, columns: readonly string[], type: AnyType, bytes: Buffer): Fragment[] {
  const parts = wholeParts(type, bytes) ?? refuse(request, 'cannot name a prefix of a composite');
  return columns.map((column, index) => equals(column, parts[index]));
}

function update(request: CompareAndSet, table: CqlTable, set: Fragment, ttl: number | undefined, name?: Buffer) {
  const { family, key } = request;
  const row = equalsParts(request, table.keyColumns, family.key, key);
  const cell = name ? equalsParts(request, table.clusteringColumns, family.comparator, name) : [];
  const using = { text: 'USING TTL ?', values: [types.int.encode(ttl ?? 0)] };
  return join(['UPDATE', identifier(family.name), using, 'SET', set, 'WHERE', join([...row, ...cell], ' AND ')]);
}

/** With declared columns, a row is one CQL row that shows only those. */
function declaredStatements(request: CompareAndSet, table: CqlTable, updates: readonly CellWrite[]): Fragment[] {
  const { comparator, declared } = request.family;
  const column = ({ name, value }: { name: Buffer; value: Buffer | undefined }) => {
    const decoded = comparator.decode(name);
    const text = Buffer.isBuffer(decoded) ? decoded.toString('hex') : String(decoded);
    const isVisible = declared.some((each) => each.name.equals(name)) && table.columns.includes(text);
    return isVisible ? equals(text, value) : refuse(request, 'sees only the declared columns');
  };
  const conditions = join(request.expected.map(column), ' AND ');
  return updates.map((cell, index) => {
    const statement = update(request, table, column(cell), cell.ttl);
    return index === 0 ? join([statement, 'IF', conditions]) : statement;
  });
}

function secondsLeft(cell: Cell | undefined): number | undefined {
  if (!cell?.ttl || cell.timestamp === undefined) return undefined;
  const age = Math.floor((Date.now() - Number(cell.timestamp / 1000n)) / 1000);
  // A timestamp that its writer chose freely tells nothing of the column's age.
  return age >= 0 && age <= cell.ttl ? Math.max(cell.ttl - age, 1) : cell.ttl;
}

/**
 * Without them, each column is a CQL row. A condition needs a statement on its row, so a column that is expected but
 * not updated is set to what it already holds.
 */
function dynamicStatements(
  request: CompareAndSet,
  table: CqlTable,
  updates: readonly CellWrite[],
  current: readonly Cell[],
): Fragment[] {
  if (!table.release.has('cqlStorageEngine') && request.family.comparator.shape.kind === 'frozen') {
    refuse(request, 'drops the connection over a collection as a name');
  }
  const valueColumn = table.valueColumn ?? refuse(request, 'has no column for the values');
  const named = (name: Buffer) => (each: { name: Buffer }) => request.family.comparator.compare(each.name, name) === 0;
  const kept = request.expected
    .filter(({ name }) => !updates.some(named(name)))
    .map(({ name, value }) => ({ name, value, ttl: secondsLeft(current.find(named(name))) }));
  return [...updates, ...kept].map(({ name, value, ttl }) => {
    const statement = update(request, table, equals(valueColumn, value), ttl, name);
    const expectation = request.expected.find(named(name));
    return expectation ? join([statement, 'IF', equals(valueColumn, expectation.value)]) : statement;
  });
}

/** `current` holds those of the expected columns that exist. */
export function conditionalBatch(request: CompareAndSet, table: CqlTable, current: readonly Cell[]): Fragment {
  const updates = request.updates.map((cell) => withExplicitTtl(cell, request.family, table.release));
  const statements = table.dense
    ? dynamicStatements(request, table, updates, current)
    : declaredStatements(request, table, updates);
  return join(['BEGIN BATCH', join(statements, '; '), 'APPLY BATCH']);
}
