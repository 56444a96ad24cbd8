import type { Condition, Predicate } from '../../index.js';
import { checkOptions, checkList, optionalInteger, type Unchecked } from '../../calls/options.js';
import { BULK_OPTIONS, type BulkOptions, type BulkSettings, parseBulkOptions } from '../common/options.js';
import { checkSplit, type SplitRest } from './checkpoint.js';
import type { PageQuery } from './pages.js';

/** Options of all work that reads whole families. */
export interface TraversalOptions extends BulkOptions {
  /** The size of the splits, by the server's estimate: 65,536 unless given. */
  rowsPerSplit?: number | undefined;
  /** Rows to fetch at a time. Left out, it follows the size of the rows. */
  pageSize?: number | undefined;
  /** A row with more columns than this comes in pieces: 1,000 unless given, or 100 super columns. */
  columnPageSize?: number | undefined;
}

export const TRAVERSAL_OPTIONS = [...BULK_OPTIONS, 'rowsPerSplit', 'pageSize', 'columnPageSize'];

const PREDICATE_FIELDS = new Set(['names', 'start', 'startAfter', 'finish', 'finishBefore', 'reversed', 'count']);

export interface ScanPlan extends BulkSettings, PageQuery {
  readonly rowsPerSplit: number | undefined;
  readonly splits: readonly SplitRest[] | undefined;
  readonly resume: unknown;
}

function parsePredicate(columns: unknown): Predicate {
  const given = checkOptions(columns, PREDICATE_FIELDS, 'columns');
  // Names may come as an iterator, and every page needs them.
  return given.names === undefined ? { ...given } : { ...given, names: checkList(given.names, 'names') };
}

export function parsePlan(options: Unchecked): ScanPlan {
  const { where, splits } = options;
  return {
    ...parseBulkOptions(options),
    columns: parsePredicate(options.columns),
    where: where === undefined ? undefined : (checkList(where, 'where') as Condition[]),
    pageSize: optionalInteger(options.pageSize, 'pageSize', 1),
    columnPageSize: optionalInteger(options.columnPageSize, 'columnPageSize', 1),
    rowsPerSplit: optionalInteger(options.rowsPerSplit, 'rowsPerSplit', 1),
    splits: splits === undefined ? undefined : checkList(splits, 'splits').map((each) => checkSplit(each, 'splits')),
    resume: options.resume,
  };
}
