// Replies in the native protocol, version 4, read in place.

import { ProtocolError } from '../../../errors/index.js';
import type { Address } from '../../../model/settings.js';
import { types } from '../../../types/index.js';
import type { AnyType } from '../../../types/type.js';
import { type Frame, FrameFlag } from '../../../wire/native/frames.js';
import { Reader } from '../../../wire/reader.js';
import { redact } from '../../redaction.js';
import type { CqlColumn } from '../../requests.js';
import { readShortString, readType } from './column-types.js';
import { ServerError } from './errors.js';

const Kind = { rows: 2, prepared: 4 };
const Flag = { oneTable: 0x01, morePages: 0x02, noMetadata: 0x04 };

const NO_WARNINGS: readonly string[] = [];
/**
 * Protocol 4 cannot name a keyspace per request, so the back end itself sends `USE`, on a socket that serves that
 * keyspace alone. The server's advice against it is nothing that a user can follow.
 */
const ABOUT_OUR_USE = /^`USE <keyspace>` with prepared statements/;

/** What a node announces on a connection that has registered for it. */
export type ClusterEvent =
  | { readonly type: 'SCHEMA_CHANGE'; readonly change: string; readonly target: string }
  | { readonly type: 'TOPOLOGY_CHANGE' | 'STATUS_CHANGE'; readonly change: string; readonly address: Address };

export interface Prepared {
  readonly id: Buffer;
  /** Of the bound values. */
  readonly types: readonly AnyType[];
  /** The same with their names. */
  readonly markers: readonly CqlColumn[];
}

/** A frame from the server. Its opcode, or the request, says which one method may read its content. */
export class Result {
  readonly opcode: number;
  readonly traceId: string | undefined;
  /** Without the keys and values that they quote. */
  readonly warnings = NO_WARNINGS;
  readonly #reader: Reader;

  constructor({ flags, opcode, body }: Frame) {
    const reader = (this.#reader = new Reader(body));
    this.opcode = opcode;
    if (flags & FrameFlag.tracing) this.traceId = types.uuid.read(body, reader.advance(16), reader.position);
    if (flags & FrameFlag.warnings) {
      const warnings = Array.from({ length: reader.readI16() }, () => readShortString(reader));
      this.warnings = warnings.filter((warning) => !ABOUT_OUR_USE.test(warning)).map(redact);
    }
    for (let left = flags & FrameFlag.customPayload ? reader.readI16() : 0; left > 0; left--) {
      readShortString(reader);
      reader.advance(Math.max(0, reader.readI32()));
    }
  }

  error(): ServerError {
    return new ServerError(this.#reader);
  }

  event(): ClusterEvent {
    const reader = this.#reader;
    const [type, change] = [readShortString(reader), readShortString(reader)];
    if (type === 'SCHEMA_CHANGE') return { type, change, target: readShortString(reader) };
    if (type !== 'TOPOLOGY_CHANGE' && type !== 'STATUS_CHANGE')
      throw new ProtocolError('An event is of an unknown type');
    const host = types.inet.read(reader.buffer, reader.advance(reader.readByte() & 0xff), reader.position);
    return { type, change, address: { host, port: reader.readI32() } };
  }

  /** A result of another kind has no rows. */
  page(): Page {
    const reader = this.#reader;
    if (reader.readI32() !== Kind.rows) return new Page(reader, 0, [], undefined);
    const flags = reader.readI32();
    const width = reader.readI32();
    const pagingState = flags & Flag.morePages ? reader.readBinary() : undefined;
    const columns = flags & Flag.noMetadata ? [] : readColumns(reader, flags, width);
    const rowCount = reader.readI32();
    // Each field takes at least the four bytes of its length.
    if (rowCount < 0 || rowCount * Math.max(1, width) * 4 > reader.end - reader.position) {
      throw new ProtocolError(`The reply is malformed: it cannot hold ${rowCount} rows`);
    }
    return new Page(reader, rowCount, columns, pagingState);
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
    const markers = readColumns(reader, flags, count);
    return { id, types: markers.map(({ type }) => type), markers };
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

  /** All rows of a page that names its columns, as objects of decoded values. */
  decodeRows<Row>(): Row[] {
    const decodeField = ({ name, type }: CqlColumn) => {
      const bytes = this.field();
      return [name, bytes === null ? undefined : type.decode(bytes)];
    };
    return Array.from({ length: this.rowCount }, () => Object.fromEntries(this.columns.map(decodeField)) as Row);
  }

  /** The next row of a page that names its columns. */
  record(): Map<string, Buffer | null> {
    return new Map(this.columns.map(({ name }) => [name, this.field()]));
  }
}
