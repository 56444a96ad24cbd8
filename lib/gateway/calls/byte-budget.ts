/** A request or reply of up to this many bytes is never refused, so large ones cannot starve the usual traffic. */
export const SMALL_SIZE = 64 * 1024;

/** The bytes of large requests and replies that one process may hold at a time. */
export class ByteBudget {
  limit = 0;
  used = 0;
  readonly #makeRoom: (bytes: number) => void;

  /** `makeRoom` is asked to free so many bytes before anything is refused. */
  constructor(makeRoom: (bytes: number) => void) {
    this.#makeRoom = makeRoom;
  }

  take(bytes: number): boolean {
    if (this.used + bytes > this.limit) this.#makeRoom(this.used + bytes - this.limit);
    if (this.used + bytes > this.limit) return false;
    this.used += bytes;
    return true;
  }
}

/** The part of the budget that one request or reply holds. */
export class Reservation {
  bytes = 0;
  readonly #budget: ByteBudget;

  constructor(budget: ByteBudget) {
    this.#budget = budget;
  }

  /** Grows to a size, or returns false and stays as it is. */
  growTo(bytes: number): boolean {
    if (bytes <= SMALL_SIZE || bytes <= this.bytes) return true;
    if (!this.#budget.take(bytes - this.bytes)) return false;
    this.bytes = bytes;
    return true;
  }

  /** Grows even past the limit, for bytes that exist already. Others can then take them back by closing the connection. */
  forceTo(bytes: number): void {
    if (this.growTo(bytes)) return;
    this.#budget.used += bytes - this.bytes;
    this.bytes = bytes;
  }

  release(): void {
    this.#budget.used -= this.bytes;
    this.bytes = 0;
  }
}
