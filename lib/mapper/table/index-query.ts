// A scan with tests on indexed fields. The server runs as many of them as it can and may, and the client the others.

import { InvalidRequestError } from '../../index.js';
import { MAX_SASI_BYTES } from '../../cassandra/indexes.js';
import type { Field } from '../models/field.js';
import type { ModelInfo } from '../models/model-info.js';
import type { RequestOptions, Cells, Match, ScanRequest } from '../storage.js';
import { type Select, scanTable } from './scan.js';
import { joinCql } from './statement.js';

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

async function* scanAndTest(
  table: IndexedTable,
  scan: ScanRequest,
  sent: readonly Match[],
  call: RequestOptions,
): AsyncGenerator<Cells[]> {
  const tested = scan.matches.filter((match) => !sent.includes(match));
  const fields = [...new Set([...scan.fields, ...tested.map(({ field }) => field)])];
  const passes = (cells: Cells) =>
    tested.every(({ field, bytes }) => {
      const value = cells[field.index];
      return value != null && field.type.compare(value, bytes) === 0;
    });
  const select = filterWhereNeeded(table.select, sent.length);
  for await (const page of scanTable(table.model, { ...scan, matches: sent, fields }, call, select))
    yield page.filter(passes);
}

export async function* scanByIndex(
  table: IndexedTable,
  scan: ScanRequest,
  call: RequestOptions,
): AsyncGenerator<Cells[]> {
  const findable = await selectFindable(table, scan.matches);
  let hasBegun = false;
  try {
    for await (const page of scanAndTest(table, scan, findable, call)) {
      hasBegun = true;
      yield page;
    }
  } catch (error) {
    if (hasBegun || findable.length < 2 || !isAboutFiltering(error)) throw error;
    yield* scanAndTest(table, scan, findable.slice(0, 1), call);
  }
}
