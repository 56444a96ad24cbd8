// Scans a CQL table, as `scan` does a family.

import { checkOptions, checkSchemaName, isRecord, optionalInteger, type Unchecked } from '../../calls/options.js';
import type { ReadsAt } from '../../calls/refusals.js';
import { addErrorContext, quote, wrongArgument } from '../../errors/wording.js';
import { type Client, InvalidArgumentError, type Split, type SplitOptions } from '../../index.js';
import { defineDecoded } from '../../model/unreadable.js';
import { BULK_OPTIONS, checkClient } from '../common/options.js';
import { getSecondsLeft } from '../scan/expiry.js';
import { createScan, type ResumeOptions, type Scan, type ScanSource } from '../scan/iteration.js';
import type { ScanPlan, TraversalOptions } from '../scan/traversal.js';
import type { OpenTable } from './catalogue.js';
import { openTable } from './choice.js';
import type { TablePage } from './reader.js';
import { describeRow, findCell, type TableRow } from './rows.js';
import { isCounter, type TableColumn, type TableLayout } from './schema.js';
import { chooseColumns, parseFilters, type TableCondition } from './selection.js';
import { findSplits, traverseTable } from './source.js';

/** Options of `scanTable`. */
export interface TableScanOptions extends Omit<TraversalOptions, 'columnPageSize'>, ResumeOptions {
  /** The columns to read, besides the primary key. Left out, all. */
  columns?: readonly string[] | undefined;
  /** Conditions that the server applies, with an index where it has one. */
  where?: readonly TableCondition[] | undefined;
  /** Further fields, each with the column whose seconds left it holds. */
  ttl?: Readonly<Record<string, string>> | undefined;
  /** Further fields, each with the column whose timestamp it holds. */
  writeTime?: Readonly<Record<string, string>> | undefined;
}

const OWN_OPTIONS = ['columns', 'where', 'ttl', 'writeTime', 'splits', 'resume', 'onCheckpoint'];
export const TABLE_SCAN_OPTIONS = new Set([...BULK_OPTIONS, 'rowsPerSplit', 'pageSize', ...OWN_OPTIONS]);
const COLUMN_FIELDS = new Set(['names']);
const SPLIT_OPTIONS = new Set(['rowsPerSplit', 'timeout', 'signal']);

type Field = readonly [name: string, read: (row: TableRow) => unknown];

function parseTimeFields(layout: TableLayout, option: unknown, what: string): [string, TableColumn][] {
  if (option !== undefined && !isRecord(option)) throw wrongArgument(what, 'fields with the names of columns', option);
  return Object.entries(option ?? {}).map(([field, name]) => {
    const column = layout.getColumn(String(name));
    if (layout.findColumn(field)) throw new InvalidArgumentError(`${what}: ${quote(field)} is the name of a column`);
    if (layout.values.includes(column) && !column.hasElements && !isCounter(column)) return [field, column];
    throw new InvalidArgumentError(
      `${what}: ${quote(column.name)} is a key, a counter or not frozen, and has no one time`,
    );
  });
}

function readValue(layout: TableLayout, column: TableColumn): Field {
  const at = layout.key.indexOf(column);
  const read = (row: TableRow) => {
    const bytes = at >= 0 ? row.key[at] : findCell(row, column.name)?.value;
    try {
      return bytes ? column.type.decode(bytes) : null;
    } catch (error) {
      throw addErrorContext(error, `Column ${quote(column.name)} of ${describeRow(layout, row.key)}`);
    }
  };
  return [column.name, read];
}

/** A value that does not decode throws when its field is read, and the scan goes on. */
function toObject(fields: readonly Field[], row: TableRow): object {
  try {
    return Object.fromEntries(fields.map(([name, read]) => [name, read(row)]));
  } catch {
    const object = {};
    for (const [name, read] of fields) defineDecoded(object, name, () => read(row));
    return object;
  }
}

function planFields(layout: TableLayout, names: unknown, given: Unchecked) {
  const chosen = chooseColumns(layout, names, 'columns');
  const ttls = parseTimeFields(layout, given.ttl, 'ttl');
  const writeTimes = parseTimeFields(layout, given.writeTime, 'writeTime');
  const readTtl = (row: TableRow, { name }: TableColumn) => {
    const expiresAt = findCell(row, name)?.expiresAt;
    return expiresAt === undefined ? null : Math.max(0, getSecondsLeft(expiresAt));
  };
  const fields = [
    ...[...layout.key, ...chosen].map((column) => readValue(layout, column)),
    ...ttls.map(([field, column]): Field => [field, (row) => readTtl(row, column)]),
    ...writeTimes.map(([field, { name }]): Field => [field, (row) => findCell(row, name)?.timestamp ?? null]),
  ];
  const timed = [...ttls, ...writeTimes].map(([, column]) => column);
  return {
    fields,
    timed,
    columns: layout.values.filter((column) => chosen.includes(column) || timed.includes(column)),
  };
}

export async function openTableScan(
  table: OpenTable,
  plan: ScanPlan,
  given: Unchecked,
): Promise<ScanSource<TablePage>> {
  const { names } = checkOptions(plan.columns, COLUMN_FIELDS, 'the columns of a CQL table');
  const { fields, ...selected } = planFields(table.layout, names, given);
  const selection = { ...selected, filters: parseFilters(table.layout, plan.where), repeatsStatics: true };
  const traversal = await traverseTable(table, { ...plan, columns: {}, where: undefined }, selection);
  return { traversal, toItems: ({ rows }) => rows.map((row) => toObject(fields, row)) };
}

/**
 * Reads a whole CQL table, several splits at once, and gives each row as an object, as `db.cql` does.
 *
 * @example
 * ```ts
 * import { scanTable } from 'teledamus/bulk';
 *
 * const orders = scanTable<{ total: number }>(db, 'orders', { consistency: 'QUORUM', columns: ['total'] });
 * let sum = 0;
 * for await (const { total } of orders) sum += total;
 * ```
 */
export function scanTable<Item = Record<string, unknown>, Options = unknown>(
  db: Client,
  table: string,
  options: TableScanOptions & ReadsAt<Options>,
): Scan<Item> {
  const checkGiven = () => {
    const given = checkOptions(options, TABLE_SCAN_OPTIONS);
    return { ...given, columns: given.columns === undefined ? undefined : { names: given.columns } };
  };
  const open = async (plan: ScanPlan, given: Unchecked) =>
    openTableScan(await openTable(db, checkSchemaName(table, 'table'), plan.request), plan, given);
  return createScan(db, options?.resume, checkGiven, open) as Scan<Item>;
}

/**
 * Resolves token ranges that cover a CQL table exactly once, as `db.cluster.splits` does for a family.
 *
 * @example
 * ```ts
 * import { scanTable, splitTable } from 'teledamus/bulk';
 *
 * // This process reads every second split, and another reads the rest.
 * const splits = (await splitTable(db, 'orders')).filter((_, index) => index % 2 === 0);
 * for await (const order of scanTable(db, 'orders', { consistency: 'QUORUM', splits })) console.log(order);
 * ```
 */
export async function splitTable(db: Client, table: string, options?: Omit<SplitOptions, 'onTrace'>): Promise<Split[]> {
  checkClient(db);
  const rowsPerSplit = optionalInteger(checkOptions(options, SPLIT_OPTIONS).rowsPerSplit, 'rowsPerSplit', 1);
  const request = { timeout: options?.timeout, signal: options?.signal };
  return findSplits(await openTable(db, checkSchemaName(table, 'table'), request), rowsPerSplit, request);
}
