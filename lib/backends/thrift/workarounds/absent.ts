// Thrift's `cas` can neither expect that a column is absent nor delete one, and before Cassandra 3 it drops TTLs. CQL does all
// that, on the same family and under the same Paxos state. So such a compare-and-set becomes a conditional statement, or
// a batch of several.

import { quoteIdentifier } from '../../../cassandra/cql-text.js';
import type { Release } from '../../../cassandra/release.js';
import type { CqlTable } from '../../../cassandra/system-tables.js';
import { UnsupportedError } from '../../../errors/index.js';
import { quote } from '../../../errors/wording.js';
import type { Cell } from '../../../model/cell.js';
import { types } from '../../../types/index.js';
import type { AnyType } from '../../../types/type.js';
import type { CompareAndSet } from '../../requests.js';
import { resolveCellTtl } from '../../ttl-checks.js';
import { splitFullComposite } from './composites.js';

type TableOnRelease = CqlTable & { readonly release: Release };

/** A column's new value, or its deletion. */
interface Update {
  readonly name: Buffer;
  readonly value: Buffer | undefined;
  readonly ttl?: number | undefined;
}

/** Some CQL, and the values of its markers. */
export interface CqlFragment {
  readonly text: string;
  readonly values: readonly Buffer[];
}

function join(fragments: readonly (CqlFragment | string)[], separator = ' '): CqlFragment {
  return {
    text: fragments.map((each) => (typeof each === 'string' ? each : each.text)).join(separator),
    values: fragments.flatMap((each) => (typeof each === 'string' ? [] : each.values)),
  };
}

function toBindMarker(value: Buffer | undefined): CqlFragment {
  return { text: value ? '?' : 'null', values: value ? [value] : [] };
}

function writeEquality(column: string, value: Buffer | undefined): CqlFragment {
  return join([quoteIdentifier(column), '=', toBindMarker(value)]);
}

export const hasTtl = ({ updates }: CompareAndSet) => updates.some(({ ttl }) => ttl);

/** Why a request cannot go through `cas`, and what to do where CQL cannot take it either. */
function explainDetour(request: CompareAndSet, release: Release): [string, advice: string] {
  const { expected, deletion } = request;
  if (deletion) return ['delete under a condition', 'Write a placeholder value instead of ABSENT, or use cql://'];
  if (hasTtl(request) && !release.has('casTtl'))
    return ['keep a ttl under a condition before Cassandra 3', 'Leave the ttl out, or give the family a defaultTtl'];
  const advice = expected.some(({ value }) => value === undefined)
    ? 'Write a placeholder value first and expect that instead of ABSENT, or use cql://'
    : "Over Thrift, Cassandra 3 misreads this family's declared columns because of their order. Use cql://";
  return ['check this expectation', advice];
}

function refuse(request: CompareAndSet, { release }: TableOnRelease, reason: string): never {
  const [need, advice] = explainDetour(request, release);
  throw new UnsupportedError(`Thrift cannot ${need}, and in ${quote(request.family.name)} CQL ${reason}. ${advice}`);
}

type Assignment = readonly [column: string, value: Buffer | undefined];

/** The primary key of the row, or with `name` that of one column in a dense table. Each part of a composite is a column. */
function toPrimaryKey(request: CompareAndSet, table: TableOnRelease, name?: Buffer): Assignment[] {
  const assign = (columns: readonly string[], type: AnyType, bytes: Buffer) => {
    const parts = splitFullComposite(type, bytes) ?? refuse(request, table, 'cannot name a prefix of a composite');
    return columns.map((column, index): Assignment => [column, parts[index]]);
  };
  const { family, key } = request;
  return [
    ...assign(table.keyColumns, family.key, key),
    ...(name ? assign(table.clusteringColumns, family.comparator, name) : []),
  ];
}

function writeUsingTtl(ttl: number | undefined): CqlFragment {
  return { text: 'USING TTL ?', values: [types.int.encode(ttl ?? 0)] };
}

function listEqualities(assignments: readonly Assignment[], separator: string): CqlFragment {
  const equalities = assignments.map((each) => writeEquality(...each));
  return join(equalities, separator);
}

function writeUpdate(family: string, key: readonly Assignment[], set: readonly Assignment[], ttl: number | undefined) {
  const [assignments, row] = [listEqualities(set, ', '), listEqualities(key, ' AND ')];
  return join(['UPDATE', quoteIdentifier(family), writeUsingTtl(ttl), 'SET', assignments, 'WHERE', row]);
}

function writeInsertIfNotExists(family: string, assignments: readonly Assignment[], ttl: number | undefined) {
  const columns = assignments.map(([column]) => quoteIdentifier(column)).join(', ');
  const markers = assignments.map(([, value]) => toBindMarker(value));
  const insert = `INSERT INTO ${quoteIdentifier(family)} (${columns}) VALUES (`;
  return join([insert, join(markers, ', '), ') IF NOT EXISTS', writeUsingTtl(ttl)]);
}

/**
 * For a family with declared columns, where a row is one CQL row that shows only those. Each TTL needs its own
 * statement.
 */
function writeStaticStatements(
  request: CompareAndSet,
  table: TableOnRelease,
  updates: readonly Update[],
): CqlFragment[] {
  const { comparator, declared } = request.family;
  const assign = ({ name, value }: Update): Assignment => {
    const decoded = comparator.decode(name);
    const text = Buffer.isBuffer(decoded) ? decoded.toString('hex') : String(decoded);
    const isVisible = declared.some((each) => each.name.equals(name)) && table.columns.includes(text);
    return isVisible ? [text, value] : refuse(request, table, 'sees only the declared columns');
  };
  const conditions = listEqualities(request.expected.map(assign), ' AND ');
  return [...new Set(updates.map(({ ttl }) => ttl))].map((ttl, index) => {
    const set = updates.filter((cell) => cell.ttl === ttl).map(assign);
    const statement = writeUpdate(request.family.name, toPrimaryKey(request, table), set, ttl);
    return index === 0 ? join([statement, 'IF', conditions]) : statement;
  });
}

function estimateSecondsLeft(cell: Cell | undefined): number | undefined {
  if (!cell?.ttl || cell.timestamp === undefined) return undefined;
  const age = Math.floor((Date.now() - Number(cell.timestamp / 1000n)) / 1000);
  // A timestamp that its writer chose freely tells nothing of the column's age.
  return age >= 0 && age <= cell.ttl ? Math.max(cell.ttl - age, 1) : cell.ttl;
}

/**
 * For a family without declared columns, where each column is a CQL row. A condition needs a statement on its row, so a
 * column that is expected but not updated is set to the value that it already holds.
 */
function writeDynamicStatements(
  request: CompareAndSet,
  table: TableOnRelease,
  updates: readonly Update[],
  current: readonly Cell[],
): CqlFragment[] {
  if (!table.release.has('cqlStorageEngine') && request.family.comparator.shape.kind === 'frozen') {
    refuse(request, table, 'drops the connection over a collection as a name');
  }
  const valueColumn = table.valueColumn ?? refuse(request, table, 'has no column for the values');
  const named = (name: Buffer) => (each: { name: Buffer }) => request.family.comparator.compare(each.name, name) === 0;
  const kept = request.expected
    .filter(({ name }) => !updates.some(named(name)))
    .map(({ name, value }) => ({ name, value, ttl: estimateSecondsLeft(current.find(named(name))) }));
  return [...updates, ...kept].map(({ name, value, ttl }) => {
    const key = toPrimaryKey(request, table, name);
    const expectation = request.expected.find(named(name));
    // On Cassandra 2.0 no condition on a column holds in a CQL row that does not exist.
    if (expectation && expectation.value === undefined && !table.release.has('nullConditions')) {
      return writeInsertIfNotExists(request.family.name, [...key, [valueColumn, value]], ttl);
    }
    const statement = writeUpdate(request.family.name, key, [[valueColumn, value]], ttl);
    return expectation ? join([statement, 'IF', writeEquality(valueColumn, expectation.value)]) : statement;
  });
}

/** `current` holds those of the expected columns that exist. */
export function writeConditionalStatement(
  request: CompareAndSet,
  table: TableOnRelease,
  current: readonly Cell[],
): CqlFragment {
  const writes = request.updates.map((cell) => resolveCellTtl(cell, request.family, table.release, 'cql'));
  // With the TTL of a write, a deletion can share its statement.
  const deletions = (request.deletion?.names ?? []).map((name) => ({ name, value: undefined, ttl: writes[0]?.ttl }));
  const updates = [...writes, ...deletions];
  const statements = table.dense
    ? writeDynamicStatements(request, table, updates, current)
    : writeStaticStatements(request, table, updates);
  // Cassandra 2.2 and 3.0 limit the size of every batch, and not that of a statement.
  if (statements.length === 1) return statements[0]!;
  table.release.require('conditionalBatches', 'Beside ABSENT, expect and update that one column alone');
  return join(['BEGIN BATCH', join(statements, '; '), 'APPLY BATCH']);
}
