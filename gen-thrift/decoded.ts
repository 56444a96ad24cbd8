// Generated from cassandra.thrift by `npm run generate`. Do not edit.

import type { SpanReader } from '../lib/types/type.js';
import { type Reader, missing } from '../lib/wire/reader.js';
import { STOP } from '../lib/wire/runtime.js';
import type { CqlResultType, Deletion, CqlMetadata } from './types.js';

/** A `Column` that lies in its frame, and keeps that frame in memory. */
export class DecodedColumn {
  readonly #frame: Reader;
  #nameStart = 0;
  #nameEnd = 0;
  #valueStart = 0;
  #valueEnd = 0;
  #timestampAt = 0;
  readonly ttl: number | undefined;

  constructor(reader: Reader) {
    this.#frame = reader;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0b_0001) {
        this.#nameStart = reader.readSpan();
        this.#nameEnd = reader.position;
      } else if (tag === 0x0b_0002) {
        this.#valueStart = reader.readSpan();
        this.#valueEnd = reader.position;
      } else if (tag === 0x0a_0003) this.#timestampAt = reader.advance(8);
      else if (tag === 0x08_0004) this.ttl = reader.readI32();
      else reader.skipField(tag);
    }
    if (this.#nameEnd === 0) missing('Column.name');
  }

  get name(): Buffer {
    return this.#frame.buffer.subarray(this.#nameStart, this.#nameEnd);
  }

  readName<Value>(reader: SpanReader<Value>): Value {
    return reader.read(this.#frame.buffer, this.#nameStart, this.#nameEnd);
  }

  /** An unset `value` reads as empty. */
  get hasValue(): boolean {
    return this.#valueEnd !== 0;
  }

  get value(): Buffer {
    return this.#frame.buffer.subarray(this.#valueStart, this.#valueEnd);
  }

  readValue<Value>(reader: SpanReader<Value>): Value {
    return reader.read(this.#frame.buffer, this.#valueStart, this.#valueEnd);
  }

  get timestamp(): bigint | undefined {
    return this.#timestampAt === 0 ? undefined : this.#frame.i64At(this.#timestampAt);
  }
}

export interface DecodedSuperColumn {
  readonly name: Buffer;
  readonly columns: Array<DecodedColumn>;
}

/** A `CounterColumn` that lies in its frame, and keeps that frame in memory. */
export class DecodedCounterColumn {
  readonly #frame: Reader;
  #nameStart = 0;
  #nameEnd = 0;
  #valueStart = 0;
  #valueEnd = 0;

  constructor(reader: Reader) {
    this.#frame = reader;
    for (let tag; (tag = reader.readTag()) !== STOP; ) {
      if (tag === 0x0b_0001) {
        this.#nameStart = reader.readSpan();
        this.#nameEnd = reader.position;
      } else if (tag === 0x0a_0002) {
        this.#valueStart = reader.advance(8);
        this.#valueEnd = reader.position;
      } else reader.skipField(tag);
    }
    if (this.#nameEnd === 0) missing('CounterColumn.name');
    if (this.#valueEnd === 0) missing('CounterColumn.value');
  }

  get name(): Buffer {
    return this.#frame.buffer.subarray(this.#nameStart, this.#nameEnd);
  }

  readName<Value>(reader: SpanReader<Value>): Value {
    return reader.read(this.#frame.buffer, this.#nameStart, this.#nameEnd);
  }

  get value(): Buffer {
    return this.#frame.buffer.subarray(this.#valueStart, this.#valueEnd);
  }

  readValue<Value>(reader: SpanReader<Value>): Value {
    return reader.read(this.#frame.buffer, this.#valueStart, this.#valueEnd);
  }
}

export interface DecodedCounterSuperColumn {
  readonly name: Buffer;
  readonly columns: Array<DecodedCounterColumn>;
}

export type DecodedColumnOrSuperColumn =
  DecodedColumn | DecodedSuperColumn | DecodedCounterColumn | DecodedCounterSuperColumn;

export interface DecodedKeySlice {
  readonly key: Buffer;
  readonly columns: Array<DecodedColumnOrSuperColumn>;
}

export interface DecodedMutation {
  readonly column_or_supercolumn?: DecodedColumnOrSuperColumn;
  readonly deletion?: Deletion;
}

export interface DecodedCASResult {
  readonly success: boolean;
  readonly current_values?: Array<DecodedColumn>;
}

export interface DecodedCqlRow {
  readonly key: Buffer;
  readonly columns: Array<DecodedColumn>;
}

export interface DecodedCqlResult {
  readonly type: CqlResultType;
  readonly rows?: Array<DecodedCqlRow>;
  readonly num?: number;
  readonly schema?: CqlMetadata;
}
