// Results of the native protocol, version 4, read in place.

import { ProtocolError } from '../../../errors/index.js';
import { types } from '../../../types/index.js';
import type { AnyType } from '../../../types/type.js';
import { Reader } from '../../../wire/reader.js';
import type { CqlColumn } from '../../requests.js';
import { readShortString, readType } from './column-types.js';
import { TRACING } from './frames.js';
import { WARNINGS } from './warnings.js';

const CUSTOM_PAYLOAD = 0x04;
const Kind = { rows: 2, prepared: 4 };
const Flag = { oneTable: 0x01, morePages: 0x02, noMetadata: 0x04 };

export interface Prepared {
  readonly id: Buffer;
  /** Of the bound values. */
  readonly types: readonly AnyType[];
}

/** A reply that is no error. */
export class Result {
  readonly traceId: string | undefined;
  readonly #reader: Reader;

  constructor(flags: number, reader: Reader) {
    this.#reader = reader;
    if (flags & TRACING) this.traceId = types.uuid.read(reader.buffer, reader.advance(16), reader.position);
    if (flags & WARNINGS) for (let left = reader.readI16(); left > 0; left--) readShortString(reader);
    for (let left = flags & CUSTOM_PAYLOAD ? reader.readI16() : 0; left > 0; left--) {
      readShortString(reader);
      reader.advance(Math.max(0, reader.readI32()));
    }
  }

  /** A result of another kind has no rows. */
  page(): Page {
    const reader = this.#reader;
    if (reader.readI32() !== Kind.rows) return new Page(reader, 0, [], undefined);
    const flags = reader.readI32();
    const width = reader.readI32();
    const pagingState = flags & Flag.morePages ? reader.readBinary() : undefined;
    const columns = flags & Flag.noMetadata ? [] : readColumns(reader, flags, width);
    return new Page(reader, reader.readI32(), columns, pagingState);
  }

  prepared(): Prepared {
    const reader = this.#reader;
    if (reader.readI32() !== Kind.prepared) throw new ProtocolError('The reply is not that of a prepared statement');
    const idStart = reader.advance(reader.readI16() & 0xffff);
    const id = Buffer.from(reader.buffer.subarray(idStart, reader.position));
    const flags = reader.readI32();
    const count = reader.readI32();
    const keyIndexes = reader.readI32();
    reader.advance(2 * Math.max(0, keyIndexes));
    return { id, types: readColumns(reader, flags, count).map(({ type }) => type) };
  }
}

function readColumns(reader: Reader, flags: number, count: number): CqlColumn[] {
  const skipTable = () => [readShortString(reader), readShortString(reader)];
  if (flags & Flag.oneTable) skipTable();
  const columns: CqlColumn[] = [];
  while (columns.length < count) {
    if (!(flags & Flag.oneTable)) skipTable();
    columns.push({ name: readShortString(reader), type: readType(reader) });
  }
  return columns;
}

/** One page of rows. Its fields are read once, in order, row after row. */
export class Page {
  readonly buffer: Buffer;
  readonly receivedAt = Date.now();
  /** Where the field that `step` last passed lies in `buffer`. */
  start = 0;
  end = 0;
  readonly #reader: Reader;

  constructor(
    reader: Reader,
    readonly rowCount: number,
    readonly columns: readonly CqlColumn[],
    readonly pagingState: Buffer | undefined,
  ) {
    this.#reader = reader;
    this.buffer = reader.buffer;
  }

  /** Passes a field, and says whether it has a value. */
  step(): boolean {
    const length = this.#reader.readI32();
    this.start = this.#reader.advance(length < 0 ? 0 : length);
    this.end = this.#reader.position;
    return length >= 0;
  }

  field(): Buffer | null {
    return this.step() ? this.buffer.subarray(this.start, this.end) : null;
  }

  fields(count: number): (Buffer | null)[] {
    const fields: (Buffer | null)[] = [];
    while (fields.length < count) fields.push(this.field());
    return fields;
  }

  /** The next row of a page that names its columns. */
  record(): Map<string, Buffer | null> {
    return new Map(this.columns.map(({ name }) => [name, this.field()]));
  }
}
