// Selects a cell's value, timestamp and TTL, and reads them back from a page of results.

import { LENGTH_SIZE } from '../../../bytes/packed.js';
import { BufferCell, type Cell } from '../../../model/cell.js';
import type { SpanReader } from '../../../types/type.js';
import type { Page } from '../protocol/results.js';
import type { Table } from '../tables/table.js';

/** What to select of a column that holds values. Counters have neither timestamp nor TTL. */
export function writeValueSelectors({ layout }: Table, id: string): string {
  return layout.counter ? id : `${id},WRITETIME(${id}),TTL(${id})`;
}

/** Turns `TTL()`, the whole seconds that are left, into milliseconds since 1970. */
function readExpiry(page: Page): number | undefined {
  if (!page.step()) return undefined;
  return (Math.floor(page.receivedAt / 1000) + page.buffer.readInt32BE(page.start)) * 1000;
}

/** Reads what `writeValueSelectors` selected. */
export function readValue(page: Page, name: Buffer, isCounter: boolean): Cell | undefined {
  const value = page.field();
  if (isCounter) return value ? new BufferCell(name, value) : undefined;
  const timestamp = page.step() ? page.buffer.readBigInt64BE(page.start) : undefined;
  const expiresAt = readExpiry(page);
  return value ? new BufferCell(name, value, timestamp, undefined, expiresAt) : undefined;
}

/** Reads a name, and then what `writeValueSelectors` selected, without copying or slicing. */
export function readNamedValue(page: Page, isCounter: boolean): Cell | undefined {
  page.step();
  const { buffer, start: nameStart, end: nameEnd } = page;
  const hasValue = page.step();
  const { end } = page;
  const hasTimestamp = !isCounter && page.step();
  const expiresAt = isCounter ? undefined : readExpiry(page);
  return hasValue ? new PageCell(buffer, nameStart, nameEnd, end, hasTimestamp, expiresAt) : undefined;
}

/** A cell that points into the reply's buffer, where its name, value and timestamp each follow their length. */
class PageCell implements Cell {
  readonly #buffer: Buffer;
  readonly #nameStart: number;
  readonly #nameEnd: number;
  readonly #valueEnd: number;
  readonly #hasTimestamp: boolean;
  readonly expiresAt: number | undefined;

  constructor(
    buffer: Buffer,
    nameStart: number,
    nameEnd: number,
    valueEnd: number,
    hasTimestamp: boolean,
    expiresAt: number | undefined,
  ) {
    this.#buffer = buffer;
    this.#nameStart = nameStart;
    this.#nameEnd = nameEnd;
    this.#valueEnd = valueEnd;
    this.#hasTimestamp = hasTimestamp;
    this.expiresAt = expiresAt;
  }

  get name(): Buffer {
    return this.#buffer.subarray(this.#nameStart, this.#nameEnd);
  }

  get value(): Buffer {
    return this.#buffer.subarray(this.#nameEnd + LENGTH_SIZE, this.#valueEnd);
  }

  get timestamp(): bigint | undefined {
    return this.#hasTimestamp ? this.#buffer.readBigInt64BE(this.#valueEnd + LENGTH_SIZE) : undefined;
  }

  readName<Value>(reader: SpanReader<Value>): Value {
    return reader.read(this.#buffer, this.#nameStart, this.#nameEnd);
  }

  readValue<Value>(reader: SpanReader<Value>): Value {
    return reader.read(this.#buffer, this.#nameEnd + LENGTH_SIZE, this.#valueEnd);
  }
}
