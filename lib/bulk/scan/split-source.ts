// What a traversal needs to know of the thing that it reads, and the answers for a column family.

import type { Client, FamilyDefinition, Row } from '../../index.js';
import { quoteValue } from '../common/failures.js';
import { isSuper, type OpenFamily } from '../common/family.js';
import { type RequestOptions, toCallOptions } from '../common/options.js';
import { hashSelection, type SplitBounds, type SplitRest } from './checkpoint.js';
import { type Page, type PageQuery, Pager } from './pages.js';

/** A place between two pages, as a checkpoint keeps it. */
export interface Position {
  /** The stored key that was last read. */
  readonly key: Buffer;
  /** How far it was read, unless that is to its end. */
  readonly name: Buffer | undefined;
}

export interface PageCounts {
  /** The rows that begin in the page. */
  readonly rows: number;
  /** The rows that end in it. */
  readonly finishedRows: number;
  readonly columns: number;
}

/** A family or a CQL table, read in pages of some kind. */
export interface SplitSource<AnyPage> {
  readonly db: Client;
  readonly name: string;
  /** A hash of the chosen columns and conditions. */
  readonly selection: string;
  findSplits(rowsPerSplit: number | undefined, request: RequestOptions): Promise<readonly SplitBounds[]>;
  readSplit(split: SplitRest, request: RequestOptions): AsyncIterable<AnyPage>;
  /** The place after one of a page's rows, or else after the last. */
  getPosition(page: AnyPage, index?: number): Position;
  count(page: AnyPage): PageCounts;
  findToken(key: Buffer): Promise<string>;
  /** What the next page follows, for a message. */
  describePosition(position: Position): string;
}

/** `view` is the definition that rows are read with. */
export function toFamilySource(family: OpenFamily, view: FamilyDefinition, query: PageQuery): SplitSource<Page> {
  const { db, name, raw, live } = family;
  const pager = new Pager(db, view, query);
  return {
    db,
    name,
    selection: hashSelection(view, query.columns, query.where),
    findSplits: (rowsPerSplit, request) => db.cluster.splits(raw, { ...toCallOptions(request), rowsPerSplit }),
    readSplit: (split, request) => pager.readSplit(split, request),
    getPosition: ({ rows, breaksAfter }, index = rows.length - 1) => ({
      key: (rows[index] as Row).rawKey,
      name: index === rows.length - 1 ? breaksAfter : undefined,
    }),
    count({ rows, continues, breaksAfter }) {
      const hasSuperColumns = isSuper(live);
      let columns = 0;
      for (const row of rows) {
        if (hasSuperColumns) for (const { value } of row) columns += (value as Row).size;
        else columns += row.size;
      }
      return { rows: rows.length - (continues ? 1 : 0), finishedRows: rows.length - (breaksAfter ? 1 : 0), columns };
    },
    findToken: (key) => db.cluster.tokenOf(raw, key),
    describePosition(position) {
      const column = position.name ? `column ${quoteValue(live.types.name, position.name)} of ` : '';
      return `${column}row ${quoteValue(live.types.key, position.key)}`;
    },
  };
}
