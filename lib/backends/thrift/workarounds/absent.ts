// Thrift's `cas` cannot expect that a column is absent. CQL's `IF value = null` can, on the same family and under the
// same Paxos state, so such a compare-and-set becomes a conditional statement, or a batch of several.

import { UnsupportedError } from '../../../errors/index.js';
import { quote } from '../../../errors/wording.js';
import type { Cell } from '../../../model/cell.js';
import { types } from '../../../types/index.js';
import type { AnyType } from '../../../types/type.js';
import type { CellWrite } from '../../../model/cell-list.js';
import type { CompareAndSet } from '../../requests.js';
import { identifier } from '../../../cassandra/cql-text.js';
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

function marker(value: Buffer | undefined): Fragment {
  return { text: value ? '?' : 'null', values: value ? [value] : [] };
}

function equals(column: string, value: Buffer | undefined): Fragment {
  return join([identifier(column), '=', marker(value)]);
}

function refuse({ family, expected }: CompareAndSet, reason: string): never {
  const advice = expected.some(({ value }) => value === undefined)
    ? 'Write a placeholder value first and expect that instead of ABSENT, or use cql://'
    : "Over Thrift, Cassandra 3 misreads this family's declared columns because of their order. Use cql://";
  throw new UnsupportedError(
    `Thrift cannot check this expectation, and in ${quote(family.name)} CQL ${reason}. ${advice}`,
  );
}

type Assignment = readonly [column: string, value: Buffer | undefined];

/** The primary key of the row, or with `name` that of one column in a dense table. Each part of a composite is a column. */
function primaryKey(request: CompareAndSet, table: CqlTable, name?: Buffer): Assignment[] {
  const assign = (columns: readonly string[], type: AnyType, bytes: Buffer) => {
    const parts = wholeParts(type, bytes) ?? refuse(request, 'cannot name a prefix of a composite');
    return columns.map((column, index): Assignment => [column, parts[index]]);
  };
  const { family, key } = request;
  return [
    ...assign(table.keyColumns, family.key, key),
    ...(name ? assign(table.clusteringColumns, family.comparator, name) : []),
  ];
}

function usingTtl(ttl: number | undefined): Fragment {
  return { text: 'USING TTL ?', values: [types.int.encode(ttl ?? 0)] };
}

function listEqualities(assignments: readonly Assignment[], separator: string): Fragment {
  return join(
    assignments.map((each) => equals(...each)),
    separator,
  );
}

function update(family: string, key: readonly Assignment[], set: readonly Assignment[], ttl: number | undefined) {
  const [assignments, row] = [listEqualities(set, ', '), listEqualities(key, ' AND ')];
  return join(['UPDATE', identifier(family), usingTtl(ttl), 'SET', assignments, 'WHERE', row]);
}

function insertIfNotExists(family: string, assignments: readonly Assignment[], ttl: number | undefined) {
  const columns = assignments.map(([column]) => identifier(column)).join(', ');
  const values = join(
    assignments.map(([, value]) => marker(value)),
    ', ',
  );
  return join([`INSERT INTO ${identifier(family)} (${columns}) VALUES (`, values, ') IF NOT EXISTS', usingTtl(ttl)]);
}

/** With declared columns, a row is one CQL row that shows only those. A statement has one TTL. */
function declaredStatements(request: CompareAndSet, table: CqlTable, updates: readonly CellWrite[]): Fragment[] {
  const { comparator, declared } = request.family;
  const assign = ({ name, value }: { name: Buffer; value: Buffer | undefined }): Assignment => {
    const decoded = comparator.decode(name);
    const text = Buffer.isBuffer(decoded) ? decoded.toString('hex') : String(decoded);
    const isVisible = declared.some((each) => each.name.equals(name)) && table.columns.includes(text);
    return isVisible ? [text, value] : refuse(request, 'sees only the declared columns');
  };
  const conditions = listEqualities(request.expected.map(assign), ' AND ');
  return [...new Set(updates.map(({ ttl }) => ttl))].map((ttl, index) => {
    const set = updates.filter((cell) => cell.ttl === ttl).map(assign);
    const statement = update(request.family.name, primaryKey(request, table), set, ttl);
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
    const key = primaryKey(request, table, name);
    const expectation = request.expected.find(named(name));
    // On Cassandra 2.0 no condition on a column holds in a CQL row that does not exist.
    if (expectation && expectation.value === undefined && !table.release.has('nullConditions')) {
      return insertIfNotExists(request.family.name, [...key, [valueColumn, value]], ttl);
    }
    const statement = update(request.family.name, key, [[valueColumn, value]], ttl);
    return expectation ? join([statement, 'IF', equals(valueColumn, expectation.value)]) : statement;
  });
}

/** `current` holds those of the expected columns that exist. */
export function conditionalStatement(request: CompareAndSet, table: CqlTable, current: readonly Cell[]): Fragment {
  const updates = request.updates.map((cell) => withExplicitTtl(cell, request.family, table.release, 'cql'));
  const statements = table.dense
    ? dynamicStatements(request, table, updates, current)
    : declaredStatements(request, table, updates);
  // Cassandra 2.2 and 3.0 limit the size of every batch, and not that of a statement.
  if (statements.length === 1) return statements[0]!;
  table.release.require('conditionalBatches', 'Beside ABSENT, expect and update that one column alone');
  return join(['BEGIN BATCH', join(statements, '; '), 'APPLY BATCH']);
}
