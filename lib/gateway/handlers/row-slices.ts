import type { ColumnOrSuperColumn } from '../../../gen-thrift/index.js';
import type { Selection } from '../../backends/requests.js';
import type { Call } from '../../calls/call.js';
import { countFitting, measureEntries, PageSizer } from '../../calls/page-size.js';
import type { Entries } from '../../model/cell.js';
import type { FamilyCodec } from '../../model/codecs.js';
import { ColumnPager } from '../../operations/reading/column-pager.js';
import {
  fetchByKeys,
  RowReader,
  STREAMING_PAGE_SIZE,
  WHOLE_ROW_PAGE_SIZE,
} from '../../operations/reading/row-reader.js';
import type { ServedCall } from '../calls/served-call.js';
import { EntryConverter, STRUCT_OVERHEAD } from './entries.js';

/** How many rows to fetch at once: few while their size is unknown, and then as many as fit in a page. */
const FIRST_ROWS = 16;
const MAX_ROWS = 64;

/** The bytes that rows take in a reply without their columns. */
export const measureKeys = (keys: readonly Buffer[]) =>
  keys.reduce((sum, key) => sum + STRUCT_OVERHEAD + key.length, 0);

/** Reads one selection of rows by key. It takes a page at a time, so that a reply that is too large is found out early. */
export class RowSlices {
  readonly reader: RowReader;
  readonly converter: EntryConverter;
  readonly #served: ServedCall;
  readonly #selection: Selection | undefined;
  readonly #call: Call;

  /** An `undefined` selection takes nothing, and sends no request. */
  constructor(
    served: ServedCall,
    codec: FamilyCodec,
    superName: Buffer | undefined,
    selection: Selection | undefined,
    call: Call,
  ) {
    this.reader = new RowReader(served.scope.backend.data, codec, superName);
    this.converter = new EntryConverter(served, codec.layout, selection?.names === undefined && !!selection?.reversed);
    this.#served = served;
    this.#selection = selection;
    this.#call = call;
  }

  read(key: Buffer): Promise<ColumnOrSuperColumn[]> {
    if (this.#selection === undefined) return Promise.resolve([]);
    const read = this.reader.toRead(this.#selection, WHOLE_ROW_PAGE_SIZE);
    return this.reader.data
      .slice(read, key, this.#call)
      .then((first) => this.#complete(key, first, WHOLE_ROW_PAGE_SIZE));
  }

  /** Each of the distinct keys with its slice, in their order. */
  async readMany(keys: readonly Buffer[]): Promise<[Buffer, ColumnOrSuperColumn[]][]> {
    const served = this.#served;
    served.addToReply(measureKeys(keys));
    if (this.#selection === undefined) return keys.map((key) => [key, []]);
    if (keys.length === 1) return [[keys[0]!, await this.read(keys[0]!)]];
    const read = this.reader.toRead(this.#selection, STREAMING_PAGE_SIZE);
    const rows: [Buffer, ColumnOrSuperColumn[]][] = [];
    for (let atOnce = FIRST_ROWS; rows.length < keys.length; ) {
      const some = keys.slice(rows.length, rows.length + atOnce);
      const before = served.replySize;
      const pages = await fetchByKeys(some, this.#call, (each) => this.reader.data.multiSlice(read, each, this.#call));
      for (const [index, key] of some.entries())
        rows.push([key, await this.#complete(key, pages[index]!, STREAMING_PAGE_SIZE)]);
      atOnce = Math.min(countFitting(some.length, { cells: 1, bytes: served.replySize - before }), MAX_ROWS);
    }
    return rows;
  }

  #complete(key: Buffer, first: Entries, asked: number): ColumnOrSuperColumn[] | Promise<ColumnOrSuperColumn[]> {
    const selection = this.#selection!;
    const columns = this.converter.convert(first);
    if (selection.names !== undefined || first.length < asked || first.length >= selection.count) return columns;
    const sizer = new PageSizer({ first: countFitting(first.length, measureEntries(first)), max: WHOLE_ROW_PAGE_SIZE });
    return this.#readRest(
      new ColumnPager(this.reader, key, this.reader.getRemainingSlice(selection, first), sizer),
      columns,
    );
  }

  async #readRest(pager: ColumnPager, columns: ColumnOrSuperColumn[]): Promise<ColumnOrSuperColumn[]> {
    while (!pager.isDone) this.converter.convert(await pager.next(this.#call), columns);
    return columns;
  }
}
