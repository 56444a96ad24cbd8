// How much to ask for in one request. Cassandra limits a reply in rows and columns but never in bytes or time, so a
// size that suits small values exhausts the server on large ones. Every read that pages by itself uses this module.

import { performance } from 'node:perf_hooks';
import { DeadlineExceededError, ReadFailureError, ReadTimeoutError, ResponseTooLargeError } from '../errors/index.js';
import { type Entries, isSuperCell } from '../model/cell.js';
import { type Call, findInterruption } from './call.js';

/** The bytes that a page should hold. A single item may be larger. */
export const PAGE_BYTES = 2 << 20;
/** A page is at most this many times the last one, since the values ahead may be larger than those seen so far. */
export const GROWTH_FACTOR = 4;
/** Milliseconds that a page should take: well under the five seconds that a server gives a read. */
const PAGE_TIME = 1_000;
/** What a failure divides the size by. */
const SHRINK_FACTOR = 8;
/** How fast the size may return to one that has failed, with each page that succeeds. */
const RECOVERY_FACTOR = 1.1;

/** The size of some data. */
export interface DataSize {
  /** Columns, or sub-columns in a super family. */
  readonly cells: number;
  readonly bytes: number;
}

/** What a page turned out to hold. */
export interface PageMeasure extends DataSize {
  /** What the size counts, such as rows or columns. */
  readonly items: number;
  /** Whether the size ended the page. One that ended with the data says nothing about larger pages. */
  readonly isFull: boolean;
}

export interface PageLimits {
  readonly first: number;
  readonly max: number;
  /** The cells that a page should hold, where an item has many. */
  readonly cells?: number;
}

/** A page that has arrived. */
export interface FetchedPage<Page> {
  readonly page: Page;
  /** The size that was asked for. */
  readonly size: number;
  /** The time that a page should take, divided by the time that this one took beyond a round trip. */
  readonly speed: number;
}

/** Requests a page of one size. It must use the call that it is given. */
export type FetchPage<Page> = (size: number, call: Call) => Promise<Page>;

/** Chooses the size of each page of one read: small at first, then by the bytes and the time of the last page. */
export class PageSizer {
  #size: number;
  /** Below the maximum after a failure, so that the next growth does not overshoot again. */
  #ceiling: number;
  /** How many pages have failed, and the size of the last, until a page as large succeeds. */
  #failures: { readonly count: number; readonly size: number } | undefined;
  /** The time of the quickest page. Every page takes that long, so it says nothing about their size. */
  #roundTrip = PAGE_TIME;
  readonly #max: number;
  readonly #cells: number;
  readonly #isFixed: boolean;

  /** A `fixed` size is the user's choice. It is used from the first page on, and only a failure lowers it. */
  constructor({ first, max, cells = Infinity }: PageLimits, fixed?: number) {
    this.#max = this.#ceiling = fixed ?? max;
    this.#size = fixed ?? Math.min(first, max);
    this.#cells = cells;
    this.#isFixed = fixed !== undefined;
  }

  get size(): number {
    return this.#size;
  }

  /** Fetches a page of at most `wanted` items, smaller and smaller while it is too heavy, and learns from it. */
  async fetch<Page>(
    wanted: number,
    call: Call,
    fetchPage: FetchPage<Page>,
    measure: (page: Page, size: number) => PageMeasure,
  ): Promise<FetchedPage<Page>> {
    const fetched = (await this.request(wanted, call, fetchPage)) as FetchedPage<Page>;
    this.learn(fetched, measure(fetched.page, fetched.size));
    return fetched;
  }

  /**
   * The first half of `fetch`, for a caller that measures the page later. No page size gets past a long run of
   * tombstones, so from the second failure on `narrow` may cut what is being read into parts, and say that it has.
   * There is then no page, and the caller asks again.
   */
  async request<Page>(
    wanted: number,
    call: Call,
    fetchPage: FetchPage<Page>,
    narrow?: (call: Call) => Promise<boolean>,
  ): Promise<FetchedPage<Page> | undefined> {
    for (;;) {
      const size = Math.min(wanted, this.#size);
      const canShrink = this.#size > 1;
      const started = performance.now();
      try {
        const page = await (canShrink || narrow
          ? tryOnce(call, (once) => fetchPage(size, once))
          : fetchPage(size, call));
        const elapsed = performance.now() - started;
        this.#roundTrip = Math.min(this.#roundTrip, elapsed);
        return { page, size, speed: Math.min(PAGE_TIME, call.timeout / 8) / (elapsed - this.#roundTrip) };
      } catch (error) {
        if (!mayBeTooLarge(error, call)) throw error;
        const count = (this.#failures?.count ?? 0) + 1;
        const needsParts = (count > 1 || !canShrink) && !(error instanceof ResponseTooLargeError);
        this.#failures = { count, size };
        // One failure may have been a pause of the server, so that size gets a second try.
        this.#ceiling = count === 1 ? size : Math.max(1, size / 2);
        this.#size = Math.ceil(size / SHRINK_FACTOR);
        if (needsParts && (await narrow?.(call))) return undefined;
        if (!canShrink) throw error;
      }
    }
  }

  /** The second half of `fetch`: chooses the next size by what a page held. */
  learn({ size, speed }: Omit<FetchedPage<unknown>, 'page'>, measure: PageMeasure): void {
    this.#ceiling = Math.min(this.#max, this.#ceiling * RECOVERY_FACTOR);
    if (this.#failures && size >= this.#failures.size) {
      if (this.#failures.count === 1) this.#ceiling = this.#max;
      this.#failures = undefined;
    }
    const grown = Math.max(this.#size, measure.isFull ? Math.round(size * Math.min(GROWTH_FACTOR, speed)) : 0);
    // A smaller page does not help a server that is slow for other reasons, so time alone never cuts it sharply.
    const timely = speed < 0.5 ? size / 2 : grown;
    const suitable = this.#isFixed ? Infinity : Math.min(timely, countFitting(measure.items, measure, this.#cells));
    this.#size = Math.max(1, Math.floor(Math.min(this.#ceiling, suitable)));
  }
}

/** How many items fit in a page, if `items` of them have this weight. */
export function countFitting(items: number, { cells, bytes }: DataSize, maxCells = Infinity): number {
  return items === 0 ? Infinity : Math.max(1, Math.floor(items * Math.min(PAGE_BYTES / bytes, maxCells / cells)));
}

/** Makes a request that the caller will make lighter if it times out, so the pool must not send it again as it is. */
export async function tryOnce<Result>(call: Call, request: (call: Call) => Promise<Result>): Promise<Result> {
  const once: Call = { ...call, shrinks: true };
  try {
    return await request(once);
  } finally {
    call.node = once.node;
    call.admittedBy = once.admittedBy;
  }
}

/** Too many tombstones are a read failure over CQL, and a timeout over Thrift. */
const OVERSIZE_ERRORS = [ReadTimeoutError, ReadFailureError, ResponseTooLargeError, DeadlineExceededError];

/** Whether asking for less might succeed, and the call has time left to try. */
export function mayBeTooLarge(error: unknown, call: Call): boolean {
  return OVERSIZE_ERRORS.some((Class) => error instanceof Class) && findInterruption(call) === undefined;
}

/** Gives the length of a name or value without making a Buffer for it. */
const LENGTH = { read: (_buffer: Buffer, start: number, end: number) => end - start };

export function measureEntries(entries: Entries): DataSize {
  let cells = 0;
  let bytes = 0;
  for (let index = 0; index < entries.length; index++) {
    const entry = entries.at(index)!;
    if (isSuperCell(entry)) {
      const inner = measureEntries(entry.columns);
      cells += inner.cells;
      bytes += entry.name.length + inner.bytes;
    } else {
      cells++;
      bytes += entry.readName(LENGTH) + entry.readValue(LENGTH);
    }
  }
  return { cells, bytes };
}

/** The measure of a slice that was asked for with this count. */
export function measureSlice(entries: Entries, count: number): PageMeasure {
  return { items: entries.length, isFull: entries.length >= count, ...measureEntries(entries) };
}
