import type { Call } from '../../../calls/call.js';
import type { Partitioner } from '../../../cassandra/tokens/partitioners.js';
import type { Entry } from '../../../model/cell.js';
import { mergesReplicas } from '../../../model/consistency.js';
import type { KeyedEntries, Read, RowPage, RowRange } from '../../requests.js';
import { passesFilter, sortDistinctNames } from '../../selections.js';
import type { CqlCluster } from '../cluster/index.js';
import type { CqlFamily } from '../family.js';
import { PartitionReader } from '../mappings/partition-reader.js';
import type { CellRows } from '../mappings/table-mapping.js';
import type { Page } from '../protocol/results.js';
import { readKey } from '../tables/keys.js';
import { joinIds } from '../tables/table.js';
import { findKeys } from './key-search.js';
import { TokenQuery } from './token-query.js';

/** CQL's LIMIT counts cells and the caller counts rows, so the cells per row are first guessed and then measured. */
const INITIAL_CELLS_PER_ROW = 8;
const MAX_CELLS_PER_SCAN = 20_000;
const cellsPerRow = new WeakMap<CqlFamily, number>();

interface ScannedRow {
  readonly key: Buffer;
  readonly entries: Entry[];
  /** CQL rows, with or without a cell. */
  width: number;
}

/** One page of a range of rows. */
export class RangeScan {
  readonly #cluster: CqlCluster;
  readonly #family: CqlFamily;
  readonly #query: TokenQuery;
  readonly #read: Read<CqlFamily>;
  readonly #range: RowRange;
  readonly #call: Call;

  constructor(cluster: CqlCluster, partitioner: Partitioner, read: Read<CqlFamily>, range: RowRange, call: Call) {
    this.#cluster = cluster;
    this.#family = read.family;
    this.#query = new TokenQuery(cluster, this.#family.table, partitioner, range, call);
    this.#read = read;
    this.#range = range;
    this.#call = call;
  }

  async page(): Promise<RowPage> {
    const { selection } = this.#read;
    const { filters, findsKeys } = this.#range;
    const { cellRows } = this.#family.mapping;
    // A scan of cells cannot be reversed, and with bounds it might search a whole token range to find one row.
    const isWholeRow = !selection.names && !selection.reversed && !selection.low && !selection.high;
    const isScannable = isWholeRow && cellRows && filters.length === 0 && !findsKeys && !this.#query.isOneToken;
    return (isScannable && (await this.#scanCells(cellRows, selection.count))) || this.#scanKeys();
  }

  /**
   * Whether to send PER PARTITION LIMIT, which keeps a wide row from filling the page. A coordinator that merges
   * replicas cannot tell a row that ended from one that was cut short, so under such a limit it asks every replica
   * again for each row that stays below it. No row stays below a limit of one.
   */
  #limitsEachRow(count: number): boolean {
    const isMerged = mergesReplicas(this.#call.consistency) && this.#cluster.hosts.length > 1;
    return (count === 1 || !isMerged) && this.#query.canLimitRows;
  }

  /** One query for keys and cells together. Resolves `undefined` if the rows are too wide for that. */
  async #scanCells({ projection, readCell }: CellRows, count: number): Promise<RowPage | undefined> {
    const { table } = this.#family;
    const limitsEachRow = this.#limitsEachRow(count);
    const expectedWidth = cellsPerRow.get(this.#family) ?? INITIAL_CELLS_PER_ROW;
    // Without a limit on each row, most of what was fetched would be thrown away.
    if (!limitsEachRow && expectedWidth > INITIAL_CELLS_PER_ROW && expectedWidth > 2 * count) return undefined;
    const limit = Math.min(
      (this.#range.count + this.#query.overlap) * Math.min(count, expectedWidth) + 1,
      MAX_CELLS_PER_SCAN,
    );
    const page = await this.#query.fetch(`SELECT ${joinIds(table.key)},${projection}`, {
      limit,
      rowLimit: limitsEachRow ? count : undefined,
      view: table.view,
    });
    const scanned = this.#groupByKey(page, readCell);
    if (scanned.length > 0) cellsPerRow.set(this.#family, Math.ceil(page.rowCount / scanned.length));

    const unfinished = page.rowCount === limit ? scanned.at(-1) : undefined;
    const found = this.#query.trim(scanned, ({ key }) => key);
    if (unfinished && found.length === 0) return undefined;
    // A row that the limit cut off is left for the next page, unless it is this page's only row.
    const leavesLastRow = found.length > 1 && found.at(-1) === unfinished && unfinished!.entries.length < count;
    const rows = found.slice(0, Math.min(this.#range.count, found.length - Number(leavesLastRow))).map((row) => {
      // CQL rows without a cell use up a row's limit too.
      const isCut = row.entries.length < count && (row === unfinished || (limitsEachRow && row.width === count));
      return { key: row.key, entries: row.entries.length > count ? row.entries.slice(0, count) : row.entries, isCut };
    });
    return toPage(rows, unfinished !== undefined || rows.length < found.length);
  }

  #groupByKey(page: Page, readCell: CellRows['readCell']): ScannedRow[] {
    const scanned: ScannedRow[] = [];
    for (let left = page.rowCount, row: ScannedRow | undefined; left > 0; left--) {
      const key = readKey(this.#family.table, page);
      const cell = readCell(page);
      if (!row?.key.equals(key)) scanned.push((row = { key, entries: [], width: 0 }));
      if (cell !== undefined) row.entries.push(cell);
      row.width++;
    }
    return scanned;
  }

  /** One query for the keys, and then each row by itself. */
  async #scanKeys(): Promise<RowPage> {
    const { superName, selection } = this.#read;
    const { table, mapping } = this.#family;
    const { keys, hasMore } = await findKeys(this.#query, table, this.#range);
    const rows = await this.#cluster.fanOut.map(keys, async (key): Promise<KeyedEntries> => {
      const reader = new PartitionReader(this.#cluster, table, key, this.#call);
      if (!(await this.#passesFilters(reader))) return { key, entries: [] };
      if (this.#range.findsKeys) return { key, entries: [], isCut: true };
      return { key, entries: await mapping.read(reader, superName, selection) };
    });
    const isNarrow = ({ entries, isCut }: KeyedEntries) =>
      !selection.names && !isCut && entries.length < selection.count;
    if (rows.filter(isNarrow).length > rows.length / 2) cellsPerRow.delete(this.#family);
    return toPage(rows, hasMore);
  }

  /** Filters are applied in the client, since CQL can filter on one undeclared column at most. */
  async #passesFilters(reader: PartitionReader): Promise<boolean> {
    const family = this.#family;
    const { filters } = this.#range;
    if (filters.length === 0) return true;
    const names = sortDistinctNames(
      filters.map(({ name }) => name),
      family.comparator,
    );
    const cells = await family.mapping.read(reader, undefined, { names });
    return filters.every((filter) => passesFilter(family, cells, filter));
  }
}

function toPage(rows: readonly KeyedEntries[], hasMore: boolean): RowPage {
  return {
    rows: rows.filter(({ entries, isCut }) => isCut || entries.length > 0),
    resumeAfter: hasMore ? rows.at(-1)?.key : undefined,
  };
}
