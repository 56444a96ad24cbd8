// Pages through a table by key, since CQL over Thrift has no paging of its own.

import { types } from '../../index.js';
import { type Field, plainValues } from '../models/field.js';
import type { Mapping } from '../models/mapping.js';
import { measureObjects } from '../reading/page-sizes.js';
import type { Call, Cells, Edge, Key, Scan } from '../storage.js';
import { bound, type Cql, clause, columnOf, columnsOf, joined, keyTerms, relation } from './statement.js';

/** As much as one statement can select: a range of one field under a prefix, or the partitions after one. */
interface Stretch {
  readonly prefix: Key;
  readonly low?: Edge | undefined;
  readonly high?: Edge | undefined;
  readonly afterPartition?: Key;
}

/** Runs a SELECT of some fields: `head` is its first words, and `rest` what follows the table's name. */
export type Select = (head: string, fields: readonly Field[], rest: Cql, call: Call) => Promise<Cells[]>;

function tokenTerm({ partitionKey }: Mapping, operator: string, partition: Key): Cql {
  const text = `token(${columnsOf(partitionKey)}) ${operator} token(${partition.map(() => '?').join(', ')})`;
  return { text, values: plainValues(partitionKey, partition) };
}

function termsOf(model: Mapping, { prefix, low, high, afterPartition }: Stretch): Cql[] {
  const terms = keyTerms(model.key, prefix);
  const next = model.key[prefix.length]!;
  if (low) terms.push(relation(next, low.inclusive ? '>=' : '>', low.bytes));
  if (high) terms.push(relation(next, high.inclusive ? '<=' : '<', high.bytes));
  if (afterPartition) terms.push(tokenTerm(model, '>', afterPartition));
  return terms;
}

function clauseFor(model: Mapping, { matches, reversed }: Scan, stretch: Stretch, pageSize: number): Cql {
  const terms = [...termsOf(model, stretch), ...matches.map(({ field, bytes }) => relation(field, '=', bytes))];
  const first = model.clusteringKey[0];
  return joined([
    clause('WHERE', terms),
    reversed && first ? `ORDER BY ${columnOf(first)} ${first.descending ? 'ASC' : 'DESC'}` : '',
    bound('LIMIT ?', pageSize),
  ]);
}

/** A partition with nothing but static fields is one row without a clustering key. */
export function isObject({ key }: Mapping, row: Cells): boolean {
  return row[key.length - 1] !== null;
}

/**
 * Leaves out rows that are no objects. A model without a clustering key may read the static columns of a table that
 * has one, as after `DROP COMPACT STORAGE`; the rows of a partition are then all the same object.
 */
function selectObjects(model: Mapping, rows: readonly Cells[]): Cells[] {
  if (model.clusteringKey.length > 0) return rows.filter((cells) => isObject(model, cells));
  return rows.filter(
    (cells, at) => at === 0 || model.key.some(({ index }) => !cells[index]!.equals(rows[at - 1]![index]!)),
  );
}

/**
 * What is left of a stretch after a row, within its partition and the farthest part first. With fields in different
 * orders no single comparison says "after this row", so each clustering field gets a stretch of its own.
 */
function restAfter(model: Mapping, stretch: Stretch, row: Cells, reversed: boolean): Stretch[] {
  const open = isObject(model, row) ? model.clusteringKey.filter(({ index }) => index >= stretch.prefix.length) : [];
  return open.map(({ index, descending }) => ({
    ...(index === stretch.prefix.length ? stretch : { prefix: row.slice(0, index) as Key }),
    [descending === reversed ? 'low' : 'high']: { bytes: row[index], inclusive: false },
  }));
}

/** Keys can share a token, and then lie in the order of their bytes. Going on from the next token would skip them. */
async function laterTwinsOf(model: Mapping, partition: Key, select: Select, call: Call): Promise<Key[]> {
  const composite = types.composite(...partition.map(() => types.bytes));
  const bytesOf = (key: Key) => (key.length === 1 ? key[0]! : composite.encode(key));
  const rows = await select(
    'SELECT DISTINCT',
    model.partitionKey,
    joined(['WHERE', tokenTerm(model, '=', partition)]),
    call,
  );
  const twins = rows.map((cells) => cells.slice(0, partition.length) as Key);
  return twins.filter((twin) => bytesOf(twin).compare(bytesOf(partition)) > 0);
}

export async function* scanTable(model: Mapping, scan: Scan, call: Call, select: Select): AsyncGenerator<Cells[]> {
  const waiting: Stretch[] = [{ prefix: scan.prefix, low: scan.low, high: scan.high }];
  while (waiting.length > 0) {
    const stretch = waiting.pop()!;
    const fetchPage = (size: number, pageCall: Call) =>
      select('SELECT', scan.fields, clauseFor(model, scan, stretch, size), pageCall);
    const { page: rows, size } = await scan.sizes.fetch(call, fetchPage, measureObjects);
    yield selectObjects(model, rows);
    if (rows.length < size) continue;
    const last = rows.at(-1)!;
    if (stretch.prefix.length === 0) {
      const partition = last.slice(0, model.partitionKey.length) as Key;
      const twins = await laterTwinsOf(model, partition, select, call);
      waiting.push({ prefix: [], afterPartition: partition }, ...twins.reverse().map((prefix) => ({ prefix })));
    }
    waiting.push(...restAfter(model, stretch, last, scan.reversed));
  }
}
