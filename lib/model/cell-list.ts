import { Packed } from '../bytes/packed.js';

export interface CellWrite {
  readonly name: Buffer;
  readonly value: Buffer;
  readonly timestamp: bigint;
  /** Seconds. `undefined` means the family's default, and 0 never. */
  readonly ttl: number | undefined;
}

/** A column's own settings come before its step's, and those before the batch's. */
export interface Stamp {
  readonly ttl: number | undefined;
  readonly timestamp: bigint | undefined;
}

/** At the index of each column that has settings of its own. */
export type Stamps = readonly (Stamp | undefined)[];

/** Cells to write, without an object for each. */
export class CellList {
  static of(cells: readonly CellWrite[]): CellList {
    return new CellList(Packed.of(cells.flatMap(({ name, value }) => [name, value])), 0n, undefined, cells);
  }

  /** Names and values by turns. */
  readonly pairs: Packed;
  readonly #timestamp: bigint;
  readonly #ttl: number | undefined;
  readonly #stamps: Stamps | undefined;

  constructor(pairs: Packed, timestamp: bigint, ttl: number | undefined, stamps: Stamps | undefined) {
    this.pairs = pairs;
    this.#timestamp = timestamp;
    this.#ttl = ttl;
    this.#stamps = stamps;
  }

  get length(): number {
    return this.pairs.count / 2;
  }

  /** Whether all cells have the same timestamp and TTL, for certain. */
  get isUniform(): boolean {
    return this.#stamps === undefined;
  }

  timestampAt(index: number): bigint {
    return this.#stamps?.[index]?.timestamp ?? this.#timestamp;
  }

  ttlAt(index: number): number | undefined {
    return this.#stamps?.[index]?.ttl ?? this.#ttl;
  }

  toArray(): CellWrite[] {
    const bytes = this.pairs.unpack();
    const cells = new Array<CellWrite>(this.length);
    for (let index = 0; index < cells.length; index++) {
      const name = bytes[2 * index]!;
      const value = bytes[2 * index + 1]!;
      cells[index] = { name, value, timestamp: this.timestampAt(index), ttl: this.ttlAt(index) };
    }
    return cells;
  }
}
