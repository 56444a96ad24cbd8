import { PackedBytes } from '../bytes/packed.js';

export interface CellWrite {
  readonly name: Buffer;
  readonly value: Buffer;
  readonly timestamp: bigint;
  /** Seconds. `undefined` means the family's default, and 0 never. */
  readonly ttl: number | undefined;
}

/** A column's own settings come before its step's, and those before the batch's. */
export interface WriteAttributes {
  readonly ttl: number | undefined;
  readonly timestamp: bigint | undefined;
}

/** At the index of each column that has settings of its own. */
export type CellAttributes = readonly (WriteAttributes | undefined)[];

/** Cells to write, without an object for each. */
export class CellList {
  static from(cells: readonly CellWrite[]): CellList {
    return new CellList(PackedBytes.from(cells.flatMap(({ name, value }) => [name, value])), 0n, undefined, cells);
  }

  /** Names and values by turns. */
  readonly pairs: PackedBytes;
  readonly #timestamp: bigint;
  readonly #ttl: number | undefined;
  readonly #attributes: CellAttributes | undefined;

  constructor(pairs: PackedBytes, timestamp: bigint, ttl: number | undefined, stamps: CellAttributes | undefined) {
    this.pairs = pairs;
    this.#timestamp = timestamp;
    this.#ttl = ttl;
    this.#attributes = stamps;
  }

  get length(): number {
    return this.pairs.count / 2;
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
