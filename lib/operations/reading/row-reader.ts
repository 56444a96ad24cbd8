import type { DataBackend } from '../../backends/backend.js';
import type { Read, Selection, SliceSelection } from '../../backends/requests.js';
import { createStuckError } from '../../backends/ring-cursor.js';
import { BytesMap } from '../../bytes/bytes-map.js';
import type { Call } from '../../calls/call.js';
import { MAX_INT32 } from '../../calls/options.js';
import type { Entries, Entry } from '../../model/cell.js';
import { type ColumnCodecs, type FamilyCodec, getColumnCodecs } from '../../model/codecs.js';
import { isSerial } from '../../model/consistency.js';
import type { FamilyHandle } from '../../model/layout.js';
import type { AnyType } from '../../types/type.js';
import { sliceAfterName } from '../selection.js';

/** Below the server's limit, since a back end may ask for one more to get past an excluded bound. */
const MAX_COUNT = MAX_INT32 - 2;
/** The page size for a row that is returned whole, where few round trips matter more than small replies. */
export const WHOLE_ROW_PAGE_SIZE = 10_000;
/** The largest page of columns for iterators, multigets and ranges. */
export const STREAMING_PAGE_SIZE = 1_000;

/** Makes a caller's result of one row. It is a parameter, and no `then`, to save a promise per read. */
export type WrapRow<Result> = (
  reader: RowReader,
  key: Buffer,
  entries: Entries,
  selection: Selection | undefined,
) => Result;

const keepEntries: WrapRow<Entries> = (_reader, _key, entries) => entries;

/** Reads the rows of one family by key: their columns, or the sub-columns of one super column. */
export class RowReader {
  readonly data: DataBackend;
  readonly family: FamilyHandle;
  readonly superName: Buffer | undefined;
  readonly codecs: ColumnCodecs;
  readonly #pageSize: number;

  /** A selection of more than `pageSize` columns takes several requests. */
  constructor(data: DataBackend, codec: FamilyCodec, superName?: Buffer, pageSize = WHOLE_ROW_PAGE_SIZE) {
    this.data = data;
    this.family = codec.layout;
    this.superName = superName;
    this.codecs = getColumnCodecs(codec, superName);
    this.#pageSize = Math.min(pageSize, MAX_COUNT);
  }

  /** The comparator of the names that are read. */
  get order(): AnyType {
    return this.codecs.names.order;
  }

  /** All that a selection takes from one row. An `undefined` selection takes nothing, and sends no request. */
  read(key: Buffer, selection: Selection | undefined, call: Call): Promise<Entries> {
    return this.readAs(key, selection, call, keepEntries);
  }

  /** As `read`, with the result made by `wrap`. */
  readAs<Result>(key: Buffer, selection: Selection | undefined, call: Call, wrap: WrapRow<Result>): Promise<Result> {
    this.codecs.keys.checkLength(key);
    if (selection === undefined) return Promise.resolve(wrap(this, key, [], selection));
    return this.data.slice(this.toRead(selection, this.#pageSize), key, call).then((first) => {
      if (first.length < this.#pageSize) return wrap(this, key, first, selection);
      return this.#readRest(key, selection, first, call).then((entries) => wrap(this, key, entries, selection));
    });
  }

  /** As `read` for each key, in their order. The keys come from `checkKeys`. */
  async readMany(keys: readonly Buffer[], selection: Selection | undefined, call: Call): Promise<readonly Entries[]> {
    if (selection === undefined) return keys.map(() => []);
    const read = this.toRead(selection, this.#pageSize);
    const firstPages = await fetchByKeys(keys, call, (some) => this.data.multiSlice(read, some, call));
    if (firstPages.every((page) => page.length < this.#pageSize)) return firstPages;
    const rows: Entries[] = [];
    for (const [index, page] of firstPages.entries())
      rows.push(await this.#readRest(keys[index]!, selection, page, call));
    return rows;
  }

  /** Checks the keys of a multiget, and returns each once, in the order given. */
  checkKeys(keys: readonly Buffer[]): Buffer[] {
    const distinct = new BytesMap<Buffer>();
    for (const key of keys) distinct.getOrAdd(this.codecs.keys.checkLength(key), key);
    return distinct.values;
  }

  /** Whether a row can be continued after a name. If not, its first page has to be a large one. */
  get takesBounds(): boolean {
    return !this.family.isUpgradedSuper || this.superName !== undefined;
  }

  /** The back end's request for a selection's first `count` entries. */
  toRead(selection: Selection, count = MAX_COUNT): Read<FamilyHandle> {
    const most = Math.min(count, MAX_COUNT);
    const fits = selection.names !== undefined || selection.count <= most;
    return {
      family: this.family,
      superName: this.superName,
      selection: fits ? selection : { ...selection, count: most },
    };
  }

  /** What is left of a slice after a page that is not empty, or `undefined` if no name can follow. */
  getRemainingSlice(slice: SliceSelection, page: Entries): SliceSelection | undefined {
    const last = (page.at(-1) as Entry).name;
    const start = slice.reversed ? slice.high : slice.low;
    if (start?.inclusive === false && start.bytes.equals(last)) throw createStuckError(this.family);
    return sliceAfterName({ ...slice, count: slice.count - page.length }, last, this.order);
  }

  /** What is left of a selection after one page, or `undefined` if that page was the last. */
  #getRemainder(selection: Selection, page: Entries): Selection | undefined {
    if (selection.names !== undefined || page.length < this.#pageSize || page.length >= selection.count) return;
    return this.getRemainingSlice(selection, page);
  }

  /** Reads the pages after the first, and returns the entries of them all. */
  async #readRest(key: Buffer, selection: Selection, first: Entries, call: Call): Promise<Entries> {
    const pages = [first];
    for (let rest = this.#getRemainder(selection, first); rest !== undefined; ) {
      const page = await this.data.slice(this.toRead(rest, this.#pageSize), key, call);
      pages.push(page);
      rest = this.#getRemainder(rest, page);
    }
    return pages.length === 1 ? first : pages.flatMap((page) => [...page]);
  }
}

type FetchKeys<Result> = (keys: readonly Buffer[]) => Promise<readonly Result[]>;

/** Fetches one result per key. At a serial level each key has its own request, since Paxos covers one row. */
export function fetchByKeys<Result>(keys: readonly Buffer[], call: Call, fetch: FetchKeys<Result>) {
  return keys.length > 0 && !isSerial(call.consistency) ? fetch(keys) : fetchOneByOne(keys, fetch);
}

async function fetchOneByOne<Result>(keys: readonly Buffer[], fetch: FetchKeys<Result>): Promise<readonly Result[]> {
  const results: Result[] = [];
  for (const key of keys) results.push(...(await fetch([key])));
  return results;
}
