// Finds the keys of a range of rows.

import { ReadFailureError } from '../../../errors/index.js';
import { MAX_INT32 } from '../../../calls/options.js';
import type { NameBound } from '../../../types/type.js';
import { splitNameRange } from '../../name-range.js';
import type { NameRange, RowRange } from '../../requests.js';
import { readRows } from '../mappings/partition-reader.js';
import { readKey } from '../tables/keys.js';
import { canLookUp, joinIds, isDescending, type NamedColumn, type Table } from '../tables/table.js';
import type { Condition, TokenQuery } from './token-query.js';

/** More keys than ever share a token by chance. */
const KEYS_PER_TOKEN = 100;

export interface FoundKeys {
  /** In ring order. Some may have no column that the caller selects. */
  readonly keys: Buffer[];
  readonly hasMore: boolean;
}

export async function findKeys(query: TokenQuery, table: Table, { filters, count }: RowRange): Promise<FoundKeys> {
  const indexed = filters.flatMap(({ name, operator, value }) => {
    const id = table.dedicated.find((own) => own.name.equals(name) && canLookUp(own, value))?.column.id;
    return id && operator === '=' ? { term: `${id}=?`, value } : [];
  });
  const select = `SELECT DISTINCT ${joinIds(table.key)}`;
  for (let limit = Math.min(count + query.overlap, MAX_INT32); ; limit *= 2) {
    const found = await query.fetch(select, { limit, conditions: indexed.slice(0, 1), view: 'expanded' }).then(
      (page) => readRows(page, () => readKey(table, page)),
      (error: unknown) => searchPastTombstones(query, table, error),
    );
    const keys = query.trim(found, (key) => key);
    const isCut = found.length === limit;
    // Only keys that share a token with one of the ends are trimmed.
    if (!isCut || keys.length > 0) return { keys: keys.slice(0, count), hasMore: isCut || keys.length > count };
  }
}

function getFirstClusteringColumn({ storage }: Table): NamedColumn | undefined {
  if (storage.kind === 'hidden') return undefined;
  if (storage.kind === 'cqlRows') return storage.clustering[0];
  if (storage.kind === 'splitNames') return storage.parts[0];
  return storage.kind === 'wholeNames' ? storage.name : storage.superName;
}

/**
 * Finds the keys of one token after a read failed on too many tombstones. CQL returns a key only with a live cell, so
 * this searches the row's names part by part for one. Any other failure is rethrown.
 */
async function searchPastTombstones(query: TokenQuery, table: Table, failure: unknown): Promise<Buffer[]> {
  const column = getFirstClusteringColumn(table);
  if (!(failure instanceof ReadFailureError) || !query.isOneToken || column === undefined) throw failure;
  const keys = new Map<string, Buffer>();
  const rowLimit = query.canLimitRows ? 1 : undefined;

  const search = async (range: NameRange, error: unknown): Promise<void> => {
    const parts = splitNameRange(range, column.type);
    if (!(error instanceof ReadFailureError) || parts.length === 1) throw error;
    for (const part of parts) {
      const options = { conditions: toConditions(part, column), allowsFiltering: true, view: 'expanded' } as const;
      await query
        .fetch(`SELECT ${joinIds(table.key)}`, { ...options, rowLimit, limit: rowLimit ? KEYS_PER_TOKEN : 1 })
        .then(
          (page) => readRows(page, () => readKey(table, page)).forEach((key) => keys.set(key.toString('latin1'), key)),
          (partFailure: unknown) => search(part, partFailure),
        );
    }
  };
  await search({ low: undefined, high: undefined }, failure);
  // The row may have only declared columns, which these queries do not find. It must not be taken for a deleted row.
  if (keys.size === 0 && table.dedicated.length > 0) throw failure;
  return [...keys.values()].sort((a, b) => a.compare(b));
}

/**
 * A range's bounds follow the clustering order, but CQL's operators compare values, so a descending column swaps them.
 */
function toConditions({ low, high }: NameRange, column: NamedColumn): Condition[] {
  const [after, before] = isDescending(column) ? '<>' : '><';
  const restrict = (bound: NameBound | undefined, operator: string | undefined) =>
    bound ? [{ term: `${column.id}${operator}${bound.inclusive ? '=' : ''}?`, value: bound.bytes }] : [];
  return [...restrict(low, after), ...restrict(high, before)];
}
