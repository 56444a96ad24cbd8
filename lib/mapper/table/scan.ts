// Pages through a table by key, since CQL over Thrift has no paging of its own.

import { MAX_SASI_BYTES } from '../../cassandra/indexes.js';
import { InvalidRequestError } from '../../index.js';
import { type Cells, type Field, type Key, toPlainValues } from '../models/field.js';
import type { ModelInfo } from '../models/model-info.js';
import { measureObjects } from '../page-sizes.js';
import { createCursorError, joinRowKey, toKey } from '../position.js';
import { isWithin, type Match, type RequestOptions, type ScanRequest, type ValueRange } from '../storage.js';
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

/** What one statement can select: a range of one field under a prefix, or the partitions after one. */
interface ScanRange extends ValueRange {
  readonly prefix: Key;
  readonly afterPartition?: Key;
}

/** Runs a SELECT of some fields: `head` is its first words, and `rest` what follows the table's name. */
export type Select = (head: string, fields: readonly Field[], rest: Cql, call: RequestOptions) => Promise<Cells[]>;

function formatTokenTerm({ partitionKey }: ModelInfo, operator: string, partition: Key): Cql {
  const text = `token(${quoteColumns(partitionKey)}) ${operator} token(${partition.map(() => '?').join(', ')})`;
  return { text, values: toPlainValues(partitionKey, partition) };
}

function listTerms(model: ModelInfo, { prefix, low, high, afterPartition }: ScanRange): Cql[] {
  const terms = listKeyTerms(model.key, prefix);
  const next = model.key[prefix.length]!;
  if (low) terms.push(formatRelation(next, low.inclusive ? '>=' : '>', low.bytes));
  if (high) terms.push(formatRelation(next, high.inclusive ? '<=' : '<', high.bytes));
  if (afterPartition) terms.push(formatTokenTerm(model, '>', afterPartition));
  return terms;
}

function formatClauses(model: ModelInfo, { matches, reversed }: ScanRequest, range: ScanRange, pageSize: number): Cql {
  const terms = [...listTerms(model, range), ...matches.map(({ field, bytes }) => formatRelation(field, '=', bytes))];
  const first = model.clusteringKey[0];
  return joinCql([
    formatClause('WHERE', terms),
    reversed && first ? `ORDER BY ${quoteColumn(first)} ${first.descending ? 'ASC' : 'DESC'}` : '',
    bind('LIMIT ?', pageSize),
  ]);
}

/** A partition with nothing but static fields is one row without a clustering key. */
export function isObject({ key }: ModelInfo, row: Cells): boolean {
  return row[key.length - 1] !== null;
}

/**
 * Leaves out rows that are no objects. A model without a clustering key may read the static columns of a table that
 * has one, as after `DROP COMPACT STORAGE`; the rows of a partition are then all the same object.
 */
function selectObjects(model: ModelInfo, rows: readonly Cells[]): Cells[] {
  if (model.clusteringKey.length > 0) return rows.filter((cells) => isObject(model, cells));
  return rows.filter(
    (cells, at) => at === 0 || model.key.some(({ index }) => !cells[index]!.equals(rows[at - 1]![index]!)),
  );
}

/**
 * The ranges that are left after a row, within its partition, with the farthest one first. With fields in different
 * orders no single comparison says "after this row", so each clustering field gets a range of its own.
 */
function listRangesAfter(model: ModelInfo, range: ScanRange, row: Cells, reversed: boolean): ScanRange[] {
  const open = isObject(model, row) ? model.clusteringKey.filter(({ index }) => index >= range.prefix.length) : [];
  return open.map(({ index, descending }) => ({
    ...(index === range.prefix.length ? range : { prefix: row.slice(0, index) as Key }),
    [descending === reversed ? 'low' : 'high']: { bytes: row[index], inclusive: false },
  }));
}

/** Keys can share a token, and then lie in the order of their bytes. Going on from the next token would skip them. */
async function findTokenCollisions(model: ModelInfo, partition: Key, select: Select, call: RequestOptions) {
  const where = joinCql(['WHERE', formatTokenTerm(model, '=', partition)]);
  const rows = await select('SELECT DISTINCT', model.partitionKey, where, call);
  const collisions = rows.map((cells) => cells.slice(0, partition.length) as Key);
  return collisions.filter((key) => joinRowKey(key).compare(joinRowKey(partition)) > 0);
}

/** All that is left of a range after a row, with the farthest part first. */
async function findRest(model: ModelInfo, scan: ScanRequest, range: ScanRange, row: Cells, select: Select) {
  const inPartition = listRangesAfter(model, range, row, scan.reversed);
  if (range.prefix.length > 0) return inPartition;
  const partition = row.slice(0, model.partitionKey.length) as Key;
  const collisions = await findTokenCollisions(model, partition, select, scan.call);
  const beyond: ScanRange = { prefix: [], afterPartition: partition };
  return [beyond, ...collisions.reverse().map((prefix) => ({ prefix })), ...inPartition];
}

export async function* scanTable(model: ModelInfo, scan: ScanRequest, select: Select): AsyncGenerator<Cells[]> {
  const whole = { prefix: scan.prefix, low: scan.low, high: scan.high };
  const after = scan.after && toKey(model, scan.after);
  const bounded = model.key[scan.prefix.length]!;
  if (after && !isWithin(bounded, after[bounded.index]!, whole)) throw createCursorError(model);
  const waiting: ScanRange[] = after ? await findRest(model, scan, whole, after, select) : [whole];
  while (waiting.length > 0) {
    const range = waiting.pop()!;
    const fetchPage = (size: number, pageCall: RequestOptions) =>
      select('SELECT', scan.fields, formatClauses(model, scan, range, size), pageCall);
    const { page: rows, size } = await scan.sizes.fetch(scan.call, fetchPage, measureObjects);
    yield selectObjects(model, rows);
    if (rows.length >= size) waiting.push(...(await findRest(model, scan, range, rows.at(-1)!, select)));
  }
}

export interface IndexedTable {
  readonly model: ModelInfo;
  readonly select: Select;
  /** For each field with an index, the length of the longest value that the index is sure to find. */
  readIndexedLengths(): Promise<ReadonlyMap<Field, number>>;
}

/** Whether a statement was refused for lacking ALLOW FILTERING, or by a guardrail against filtering. */
function isAboutFiltering(error: unknown): boolean {
  return error instanceof InvalidRequestError && /ALLOW FILTERING|intersect_filtering_query/.test(error.message);
}

/** Several tests need ALLOW FILTERING. One needs it only on some old releases or without its index, which the server tells. */
function filterWhereNeeded(select: Select, tests: number): Select {
  let isNeeded = tests > 1;
  return async (head, fields, rest, call) => {
    try {
      if (!isNeeded || head !== 'SELECT') return await select(head, fields, rest, call);
    } catch (error) {
      if (!isAboutFiltering(error)) throw error;
      isNeeded = true;
    }
    return select(head, fields, joinCql([rest, 'ALLOW FILTERING']), call);
  };
}

/** The server would look in the index for any value, also for one that is too long to be there. */
async function selectFindable(table: IndexedTable, matches: readonly Match[]): Promise<readonly Match[]> {
  if (matches.every(({ bytes }) => bytes.length <= MAX_SASI_BYTES)) return matches;
  const lengths = await table.readIndexedLengths();
  return matches.filter(({ field, bytes }) => bytes.length <= (lengths.get(field) ?? Number.POSITIVE_INFINITY));
}

async function* scanAndTest(table: IndexedTable, scan: ScanRequest, sent: readonly Match[]): AsyncGenerator<Cells[]> {
  const tested = scan.matches.filter((match) => !sent.includes(match));
  const fields = [...new Set([...scan.fields, ...tested.map(({ field }) => field)])];
  const passes = (cells: Cells) =>
    tested.every(({ field, bytes }) => {
      const value = cells[field.index];
      return value != null && field.type.compare(value, bytes) === 0;
    });
  const select = filterWhereNeeded(table.select, sent.length);
  for await (const page of scanTable(table.model, { ...scan, matches: sent, fields }, select))
    yield page.filter(passes);
}

export async function* scanByIndex(table: IndexedTable, scan: ScanRequest): AsyncGenerator<Cells[]> {
  const findable = await selectFindable(table, scan.matches);
  let hasBegun = false;
  try {
    for await (const page of scanAndTest(table, scan, findable)) {
      hasBegun = true;
      yield page;
    }
  } catch (error) {
    if (hasBegun || findable.length < 2 || !isAboutFiltering(error)) throw error;
    yield* scanAndTest(table, scan, findable.slice(0, 1));
  }
}
