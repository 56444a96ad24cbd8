// The cells of a write. They stay in their packed bytes, also while their names are checked, so none needs a Buffer.

import { LENGTH_SIZE, PackedBytes } from '../bytes/packed.js';
import type { WriteAttributes } from '../calls/options.js';
import { isNameLength, type NameCodec } from './codecs.js';

export interface CellWrite {
  readonly name: Buffer;
  readonly value: Buffer;
  readonly timestamp: bigint;
  /** Seconds. `undefined` means the family's default, and 0 never. */
  readonly ttl: number | undefined;
}

/** At the index of each column that has settings of its own. */
export type CellAttributes = readonly (WriteAttributes | undefined)[];

/** Cells to write, without an object for each. */
export class CellList {
  static from(cells: readonly CellWrite[]): CellList {
    return new CellList(PackedBytes.from(cells.flatMap(({ name, value }) => [name, value])), 0n, undefined, cells);
  }

  /** Names and values, alternating. */
  readonly pairs: PackedBytes;
  readonly #timestamp: bigint;
  readonly #ttl: number | undefined;
  readonly #attributes: CellAttributes | undefined;

  constructor(pairs: PackedBytes, timestamp: bigint, ttl: number | undefined, own: CellAttributes | undefined) {
    this.pairs = pairs;
    this.#timestamp = timestamp;
    this.#ttl = ttl;
    this.#attributes = own;
  }

  get length(): number {
    return this.pairs.length / 2;
  }

  /** Whether all cells have the same timestamp and TTL, for certain. */
  get isUniform(): boolean {
    return this.#attributes === undefined;
  }

  getTimestamp(index: number): bigint {
    return this.#attributes?.[index]?.timestamp ?? this.#timestamp;
  }

  getTtl(index: number): number | undefined {
    return this.#attributes?.[index]?.ttl ?? this.#ttl;
  }

  toArray(): CellWrite[] {
    const bytes = this.pairs.unpack();
    const cells = new Array<CellWrite>(this.length);
    for (let index = 0; index < cells.length; index++) {
      const name = bytes[2 * index]!;
      const value = bytes[2 * index + 1]!;
      cells[index] = { name, value, timestamp: this.getTimestamp(index), ttl: this.getTtl(index) };
    }
    return cells;
  }
}

function checkLengths(pairs: PackedBytes, names: NameCodec): void {
  for (let at = pairs.start; at < pairs.end; ) {
    const end = pairs.findEnd(at);
    if (!isNameLength(end - at - LENGTH_SIZE)) names.checkLength(pairs.bytes.subarray(at + LENGTH_SIZE, end));
    at = pairs.findEnd(end);
  }
}

/** Compares the names whose lengths lie at two offsets. */
function compareAt(pairs: PackedBytes, one: number, other: number, { order }: NameCodec): number {
  const { bytes } = pairs;
  return order.compareSpans(
    bytes,
    one + LENGTH_SIZE,
    pairs.findEnd(one),
    bytes,
    other + LENGTH_SIZE,
    pairs.findEnd(other),
  );
}

function areAscending(pairs: PackedBytes, { order }: NameCodec): boolean {
  const { bytes } = pairs;
  let start = pairs.start + LENGTH_SIZE;
  let end = pairs.findEnd(pairs.start);
  for (let at = pairs.findEnd(end); at < pairs.end; at = pairs.findEnd(end)) {
    const nextEnd = pairs.findEnd(at);
    if (order.compareSpans(bytes, start, end, bytes, at + LENGTH_SIZE, nextEnd) >= 0) return false;
    start = at + LENGTH_SIZE;
    end = nextEnd;
  }
  return true;
}

function repeatsName(pairs: PackedBytes, names: NameCodec): boolean {
  if (pairs.length <= 2 || areAscending(pairs, names)) return false;
  const offsets: number[] = [];
  for (let at = pairs.start; at < pairs.end; at = pairs.findEnd(pairs.findEnd(at))) offsets.push(at);
  offsets.sort((one, other) => compareAt(pairs, one, other, names));
  return offsets.some((at, index) => index > 0 && compareAt(pairs, offsets[index - 1]!, at, names) === 0);
}

/** Keeps the last cell of each name. At equal timestamps the server would keep the greater value instead. */
function keepLastOfEachName(cells: CellWrite[], { order }: NameCodec): CellWrite[] {
  const byName = (a: CellWrite, b: CellWrite) => order.compare(a.name, b.name);
  return cells.sort(byName).filter((cell, index) => {
    for (let later = index + 1; later < cells.length; later++) {
      const other = cells[later]!;
      if (byName(cell, other) !== 0) break;
      if (other.timestamp >= cell.timestamp) return false;
    }
    return true;
  });
}

/** Checks the length of each name, and drops every cell that a later one of the same name overwrites. */
export function checkCells(cells: CellList, names: NameCodec): CellList {
  checkLengths(cells.pairs, names);
  return repeatsName(cells.pairs, names) ? CellList.from(keepLastOfEachName(cells.toArray(), names)) : cells;
}
