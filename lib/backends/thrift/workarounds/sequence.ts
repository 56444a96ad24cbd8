/** The most bytes that a name can have. */
export const MAX_NAME = 0xffff;

/** What is known of a type's values in ascending order. `undefined` means that bytes cannot say it. */
export interface Sequence {
  /** A bound that no name of at most `room` bytes is below. */
  first(room: number): Buffer | undefined;
  /** A bound that no such name is above. */
  last(room: number): Buffer | undefined;
  /** An inclusive bound that takes in every such name below this one and no other; `null` if there is none. */
  before(name: Buffer, room: number): Buffer | null | undefined;
  /** The same for the names above it. */
  after(name: Buffer, room: number): Buffer | null | undefined;
}
