import type { Token } from '../../cassandra/tokens/partitioners.js';
import type { CellWrite } from '../../model/cell-list.js';
import { types } from '../../types/index.js';
import { type CellPosition, type CellRange, copyPosition, type PositionComparator } from './positions.js';
import { NEVER_DELETED, Tombstones } from './tombstones.js';
import { createTree, type Tree } from './tree.js';

export interface StoredCell extends CellPosition {
  readonly value: Buffer;
  /** Counters have none. */
  readonly timestamp: bigint | undefined;
  readonly ttl: number | undefined;
  /** Milliseconds since 1970. */
  readonly expiresAt: number | undefined;
}

/** Above every timestamp. */
const FOREVER = 2n ** 63n;

export function isLive(cell: StoredCell, now: number): boolean {
  return cell.expiresAt === undefined || now < cell.expiresAt;
}

function compareSignedBytes(a: Buffer, b: Buffer): number {
  const at = a.findIndex((byte, index) => byte !== b[index]);
  return at < 0 || at >= b.length ? a.length - b.length : a.readInt8(at) - b.readInt8(at);
}

/** The higher timestamp wins. In a tie an expired cell counts as a deletion; then the value decides, then the expiry. */
function supersedes(cell: StoredCell, old: StoredCell, now: number): boolean {
  if (cell.timestamp !== old.timestamp) return cell.timestamp! > old.timestamp!;
  if (!isLive(old, now)) return false;
  const byValue = compareSignedBytes(cell.value, old.value);
  return byValue === 0 ? (cell.expiresAt ?? Infinity) > (old.expiresAt ?? Infinity) : byValue > 0;
}

/**
 * One row. Deleted cells leave at once, so reads never walk over them. Expired cells stay: they still shadow older
 * writes, and another client's clock may not have reached their time.
 */
export class StoredRow {
  readonly #order: PositionComparator;
  readonly #cells: Tree<CellPosition, StoredCell>;
  #tombstones: Tombstones | undefined;

  constructor(
    readonly key: Buffer,
    readonly token: Token,
    order: PositionComparator,
  ) {
    this.#order = order;
    this.#cells = createTree(order);
  }

  get isEmpty(): boolean {
    return this.#cells.size === 0;
  }

  /** The cell, even if it has expired. */
  getCell(position: CellPosition): StoredCell | undefined {
    return this.#cells.get(position);
  }

  getLiveCell(position: CellPosition, now: number): StoredCell | undefined {
    const cell = this.#cells.get(position);
    return cell && isLive(cell, now) ? cell : undefined;
  }

  /** The cells of a range, expired ones included. */
  *scanCells({ from, to }: CellRange, reversed = false): Generator<StoredCell> {
    const [entries, limit, direction] = reversed
      ? [this.#cells.entriesReversed(to), from, -1]
      : [this.#cells.entries(from), to, 1];
    for (const [, cell] of entries) {
      if (limit && direction * this.#order(cell, limit) > 0) return;
      yield cell;
    }
  }

  /** `ttl` is in seconds, with 0 for never, and `now` in milliseconds. */
  write(position: CellPosition, { value, timestamp }: CellWrite, ttl: number, now: number): void {
    if (timestamp <= this.#getDeletionTime(position)) return;
    const cell = createCell(copyPosition(position), Buffer.from(value), timestamp, ttl, now);
    // Most writes add a cell, and those search the tree only once.
    const old = this.#cells.set(cell, cell, false) ? undefined : this.#cells.get(position);
    // A name that compares as equal keeps the bytes with which it was first written.
    if (old && supersedes(cell, old, now)) this.#put(createCell(old, cell.value, timestamp, ttl, now));
  }

  increment(position: CellPosition, by: bigint): void {
    if (this.#getDeletionTime(position) === FOREVER) return;
    const old = this.#cells.get(position);
    const total = BigInt.asIntN(64, (old ? types.long.decode(old.value) : 0n) + by);
    this.#put(createCell(old ?? copyPosition(position), types.long.encode(total)));
  }

  delete(range: CellRange, timestamp = FOREVER): void {
    (this.#tombstones ??= new Tombstones(this.#order)).add(range, timestamp);
    // Gathered first, because the tree must not change under its iterator.
    const covered = [...this.scanCells(range)].filter((cell) => (cell.timestamp ?? timestamp) <= timestamp);
    for (const cell of covered) this.#cells.delete(cell);
  }

  /** Deletes for good the counters that a range holds now. Other names in the range can still be incremented. */
  deleteCountersIn(range: CellRange): void {
    for (const { name, subName } of Array.from(this.scanCells(range))) {
      this.delete({ from: { name, subName, side: -1 }, to: { name, subName, side: 1 } });
    }
  }

  #put(cell: StoredCell): void {
    this.#cells.set(cell, cell);
  }

  #getDeletionTime(position: CellPosition): bigint {
    return this.#tombstones?.getDeletionTime(position) ?? NEVER_DELETED;
  }
}

function createCell({ name, subName }: CellPosition, value: Buffer, timestamp?: bigint, ttl = 0, now = 0): StoredCell {
  const expiresAt = ttl === 0 ? undefined : now + ttl * 1000;
  return { name, subName, side: 0, value, timestamp, ttl: ttl || undefined, expiresAt };
}
