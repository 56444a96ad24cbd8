import type { DataBackend } from '../../backends/backend.js';
import type { Read, Selection, SliceSelection } from '../../backends/requests.js';
import { createStuckError } from '../../backends/ring-cursor.js';
import type { Call } from '../../calls/call.js';
import { MAX_INT32 } from '../../calls/options.js';
import type { Entries, Entry } from '../../model/cell.js';
import type { ColumnCodecs, FamilyCodec } from '../../model/family-codec.js';
import type { FamilyHandle } from '../../model/layout.js';
import { Row } from '../../model/row.js';
import type { AnyType } from '../../types/type.js';
import { checkTarget, type ColumnTarget } from '../../facades/column-target.js';
import { sliceAfterName } from '../../facades/selection.js';

/** One below the server's limit, since a back end may ask for one more to get past an excluded bound. */
const MAX_COUNT = MAX_INT32 - 2;

/** Reads one level of one family. A row that is wanted whole comes in pages of one fixed size. */
export class RowReader {
  readonly data: DataBackend;
  readonly family: FamilyHandle;
  readonly level: ColumnCodecs;
  readonly #superName: Buffer | undefined;
  readonly #pageSize: number;

  constructor(data: DataBackend, codec: FamilyCodec, target: ColumnTarget, superName: unknown, pageSize: number) {
    checkTarget(codec.layout, target);
    this.data = data;
    this.family = codec.layout;
    this.level = target === 'sub' ? codec.cells : codec.top;
    this.#superName = target === 'sub' ? codec.top.names.encode(superName) : undefined;
    this.#pageSize = Math.min(pageSize, MAX_COUNT);
  }

  /** The order of the names that are read. */
  get order(): AnyType {
    return this.level.names.order;
  }

  /** Whether a row can be continued after a name. If not, its first page has to be a large one. */
  get takesBounds(): boolean {
    return !this.family.isUpgradedSuper || this.#superName !== undefined;
  }

  /** The request for a selection's first `count` entries. */
  toRead(selection: Selection, count = MAX_COUNT): Read<FamilyHandle> {
    const most = Math.min(count, MAX_COUNT);
    const fits = selection.names !== undefined || selection.count <= most;
    return {
      family: this.family,
      superName: this.#superName,
      selection: fits ? selection : { ...selection, count: most },
    };
  }

  /** The request for the first page of a selection. */
  firstPage(selection: Selection): Read<FamilyHandle> {
    return this.toRead(selection, this.#pageSize);
  }

  /** What is left of a slice after a page that is not empty, or `undefined` if no name can follow. */
  getRemainingSlice(slice: SliceSelection, page: Entries): SliceSelection | undefined {
    const last = (page.at(-1) as Entry).name;
    const start = slice.reversed ? slice.high : slice.low;
    if (start?.inclusive === false && start.bytes.equals(last)) throw createStuckError(this.family);
    return sliceAfterName({ ...slice, count: slice.count - page.length }, last, this.order);
  }

  /** What is left of a selection after its first page, or `undefined` if that page was all. */
  #getRemainder(selection: Selection, page: Entries): Selection | undefined {
    if (selection.names !== undefined || page.length < this.#pageSize || page.length >= selection.count) return;
    return this.getRemainingSlice(selection, page);
  }

  /** A whole selection, given its first page. */
  async complete(key: Buffer, selection: Selection, first: Entries, call: Call): Promise<Entries> {
    const pages = [first];
    for (let rest = this.#getRemainder(selection, first); rest !== undefined; ) {
      const page = await this.data.slice(this.firstPage(rest), key, call);
      pages.push(page);
      rest = this.#getRemainder(rest, page);
    }
    return pages.length === 1 ? first : pages.flatMap((page) => [...page]);
  }

  /** Whether a first page may have more behind it. It spares narrow rows the promise of `complete`. */
  isFull(page: Entries): boolean {
    return page.length >= this.#pageSize;
  }

  async read(key: Buffer, selection: Selection | undefined, call: Call): Promise<Entries> {
    if (selection === undefined) return [];
    const first = await this.data.slice(this.firstPage(selection), key, call);
    return this.isFull(first) ? this.complete(key, selection, first, call) : first;
  }

  /** As `read` and then `row`, with one promise for a narrow row. */
  readRow(key: Buffer, selection: Selection | undefined, call: Call): Promise<Row> {
    if (selection === undefined) return Promise.resolve(this.row(key, [], selection));
    return this.data.slice(this.firstPage(selection), key, call).then((first) => {
      if (!this.isFull(first)) return this.row(key, first, selection);
      return this.complete(key, selection, first, call).then((entries) => this.row(key, entries, selection));
    });
  }

  row(key: Buffer, entries: Entries, selection: Selection | undefined): Row {
    const reversed = selection !== undefined && selection.names === undefined && selection.reversed;
    return new Row(key, entries, this.level, reversed);
  }
}
