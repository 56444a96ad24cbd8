// Turns a row's entries into Thrift's structs, and counts them towards the size of the reply.

import { type Column, type ColumnOrSuperColumn, type CounterColumn, writeColumn } from '../../../gen-thrift/index.js';
import { type Cell, type Entries, isSuperCell, type SuperCell } from '../../model/cell.js';
import type { FamilyLayout } from '../../model/layout.js';
import type { Writer } from '../../wire/writer.js';
import type { ServedCall } from '../calls/served-call.js';
import { recoverTtl } from './ttl.js';

/** The bytes that a column or a row takes in a reply beside its name, value or key, at most. */
export const STRUCT_OVERHEAD = 37;

export function toColumn(cell: Cell): Column {
  return { name: cell.name, value: cell.value, timestamp: cell.timestamp, ttl: recoverTtl(cell) };
}

function toCounter({ name, value }: Cell): CounterColumn {
  return { name, value: value.readBigInt64BE() };
}

function measure({ name, value }: Column | CounterColumn): number {
  return STRUCT_OVERHEAD + name.length + (typeof value === 'object' ? value.length : 0);
}

/** Converts entries for one reply. */
export class EntryConverter {
  readonly #served: ServedCall;
  readonly #isCounter: boolean;
  readonly #reversed: boolean;
  #size = 0;

  /** In a `reversed` slice of super columns, Cassandra 3.11 reverses the sub-columns too. */
  constructor(served: ServedCall, { counter }: FamilyLayout, reversed: boolean) {
    this.#served = served;
    this.#isCounter = counter;
    this.#reversed = reversed;
  }

  /** Appends to `columns`, and throws if the reply has grown too large. */
  convert(entries: Entries, columns: ColumnOrSuperColumn[] = []): ColumnOrSuperColumn[] {
    this.#size = 0;
    for (let index = 0; index < entries.length; index++) {
      const entry = entries.at(index)!;
      if (isSuperCell(entry)) columns.push(this.#convertSuper(entry));
      else if (this.#isCounter) columns.push({ counter_column: this.#count(toCounter(entry)) });
      else columns.push({ column: this.#count(toColumn(entry)) });
    }
    this.#served.addToReply(this.#size);
    return columns;
  }

  #convertSuper({ name, columns }: SuperCell): ColumnOrSuperColumn {
    const cells = this.#reversed ? columns.toReversed() : columns;
    this.#size += STRUCT_OVERHEAD + name.length;
    if (this.#isCounter)
      return { counter_super_column: { name, columns: cells.map((cell) => this.#count(toCounter(cell))) } };
    const converted = cells.map((cell) => this.#count(toColumn(cell)));
    const writeTo = (writer: Writer) => converted.forEach((column) => writeColumn(writer, column));
    return { super_column: { name, columns: { length: converted.length, writeTo } } };
  }

  #count<Struct extends Column | CounterColumn>(struct: Struct): Struct {
    this.#size += measure(struct);
    return struct;
  }
}
