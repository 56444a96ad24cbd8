import { splitNameRange } from '../../backends/name-range.js';
import type { Selection, SliceSelection } from '../../backends/requests.js';
import type { Call } from '../../calls/call.js';
import type { Entries } from '../../model/cell.js';
import { measureSlice, type PageSizer } from '../../calls/page-size.js';
import type { RowReader } from './row-reader.js';

/** Reads a selection of one row, a page at a time, in pages whose size follows the columns that it meets. */
export class ColumnPager {
  readonly #reader: RowReader;
  readonly #key: Buffer;
  readonly #sizer: PageSizer;
  /** What is left to read, in the order of travel. There are several once a slice has been cut into parts. */
  #ahead: Selection[];
  /** How many more entries the selection's count allows. */
  #wanted: number;
  /** Whether a first page that was too small is dropped for a larger one. */
  #startsAgain = false;

  constructor(reader: RowReader, key: Buffer, selection: Selection | undefined, sizer: PageSizer) {
    this.#reader = reader;
    this.#key = key;
    this.#sizer = sizer;
    this.#ahead = selection ? [selection] : [];
    this.#wanted = selection?.names ? Infinity : (selection?.count ?? 0);
  }

  get isDone(): boolean {
    return this.#ahead.length === 0 || this.#wanted === 0;
  }

  /** Has the first page read again with more columns while that is cheap, so that a narrow row is seen at one moment. */
  keepNarrowRowWhole(): this {
    this.#startsAgain = true;
    return this;
  }

  /** The next page. It may be empty although more follows. */
  async next(call: Call): Promise<Entries> {
    const [selection] = this.#ahead;
    if (selection === undefined) return [];
    if (selection.names) {
      this.#ahead = [];
      return this.#fetch(selection, call);
    }
    const fetchPage = (count: number, pageCall: Call) => this.#fetch({ ...selection, count }, pageCall);
    const fetched = await this.#sizer.request(this.#wanted, call, fetchPage, () => this.#split(selection, call));
    if (fetched === undefined) return [];

    const { page, size } = fetched;
    this.#sizer.learn(fetched, measureSlice(page, size));
    this.#startsAgain &&= page.length === size && size < this.#wanted && this.#sizer.size >= 2 * size;
    if (this.#startsAgain) return [];
    this.#wanted -= page.length;
    const rest = page.length < size ? undefined : this.#reader.getRemainingSlice(selection, page);
    this.#ahead.splice(0, 1, ...(rest ? [rest] : []));
    return page;
  }

  #fetch(selection: Selection, call: Call): Promise<Entries> {
    return this.#reader.data.slice(this.#reader.toRead(selection), this.#key, call);
  }

  /** Cuts the slice into parts, so that each has fewer tombstones than the server refuses to read past. */
  async #split(slice: SliceSelection, call: Call): Promise<boolean> {
    const parts = splitNameRange(slice, this.#reader.order);
    const edge = parts[1]?.low;
    if (edge === undefined) return false;
    // A slice of one name cannot be too heavy. If it fails too, the cluster is at fault, and no cut would help.
    await this.#fetch({ low: edge, high: edge, reversed: false, count: 1 }, call);
    const inOrder = slice.reversed ? parts.reverse() : parts;
    this.#ahead.splice(0, 1, ...inOrder.map((part) => ({ ...slice, ...part })));
    return true;
  }
}
