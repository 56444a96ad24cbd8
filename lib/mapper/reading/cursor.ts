// A query's cursor holds the key of a page's last object, so the next page begins in the right place whatever has been
// added or removed. Its place is a composite of a count, the row key and the clustering key. This is a stored format.

import { crc32 } from 'node:zlib';
import { createCursor, DEFAULT_PAGE_COUNT, openCursor, optionalCursor } from '../../calls/cursor.js';
import { checkOptions, joinOptionNames, optionalInteger } from '../../calls/options.js';
import { joinComposite, splitComposite } from '../../cassandra/type-parts.js';
import { FIND_OPTIONS } from '../context.js';
import type { Cells } from '../models/field.js';
import type { ModelInfo } from '../models/model-info.js';
import { createCursorError, getPosition, type Position } from '../position.js';

/** Some of a query's results. */
export interface QueryPage<Item> {
  /** This page's results, in the query's order: at most `count` of them. */
  readonly items: Item[];
  /** Present if there is more: an opaque, URL-safe string for the next call's `cursor`. */
  readonly next?: string | undefined;
}

/** How far the earlier pages came. */
interface Progress {
  readonly after: Position | undefined;
  /** How many objects they gave, which count against the query's limit. */
  readonly given: number;
}

const PAGE_OPTIONS = joinOptionNames(FIND_OPTIONS, 'count', 'cursor');
const START: Progress = { after: undefined, given: 0 };

export function parsePageOptions(options: unknown) {
  const { count, cursor, ...rest } = checkOptions(options, PAGE_OPTIONS);
  return { count: optionalInteger(count, 'count', 1) ?? DEFAULT_PAGE_COUNT, cursor: optionalCursor(cursor), rest };
}

/** Makes and opens the cursors of one query. */
export class QueryCursors {
  readonly #model: ModelInfo;
  readonly #owner: number;

  /** `query` tells it from the model's other queries, and is the same in every process. */
  constructor(model: ModelInfo, query: readonly unknown[]) {
    const key = model.key.map(({ column, role, descending }) => [column, role, descending]);
    this.#model = model;
    this.#owner = crc32(JSON.stringify([model.name, key, query]));
  }

  open(cursor: string | undefined): Progress {
    if (cursor === undefined) return START;
    const place = openCursor(cursor, this.#owner);
    const [count, rowKey, ...clustering] = (place && splitComposite(place)) ?? [];
    if (!rowKey?.length || !/^\d{1,15}$/.test(String(count))) throw createCursorError(this.#model);
    if (clustering.length !== this.#model.clusteringKey.length) throw createCursorError(this.#model);
    return { after: { rowKey, clustering }, given: Number(count) };
  }

  /** The first `count` objects, with a cursor if there are more. `given` objects came before them. */
  toPage<Item>(objects: readonly Cells[], count: number, given: number, load: (cells: Cells) => Item): QueryPage<Item> {
    const items = objects.slice(0, count).map(load);
    if (objects.length <= count) return { items };
    const { rowKey, clustering } = getPosition(this.#model, objects[count - 1]!);
    const place = joinComposite([Buffer.from(String(given + count)), rowKey, ...clustering]);
    return { items, next: createCursor(place, this.#owner) };
  }
}
