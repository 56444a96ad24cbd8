import { toMilliseconds } from './temporal.js';
import { encodeTimeUuid, readMilliseconds, readUuid, timeuuid } from './uuid.js';

/** Five bytes of seven bits: TimeUUIDType compares them signed and UUIDType unsigned, and both must agree. */
const SERIAL_LIMIT = 2 ** 35;

/**
 * Tells apart the ids of one millisecond. The serial number lies in the id's tail and not in its time, so that any
 * number of ids fit one millisecond, in order. Random starting points keep processes apart.
 */
class Sequence {
  readonly #process: number;
  #tick: number;
  #serial: number;

  constructor() {
    const [process = 0, tick = 0, high = 0, low = 0] = crypto.getRandomValues(new Uint32Array(4));
    // The variant's two bits, and the multicast bit that marks a node as made up.
    this.#process = (process & 0x3fffff) | 0x800001;
    this.#tick = tick % 5_000;
    this.#serial = (high * 2 ** 16 + (low >>> 16)) % SERIAL_LIMIT;
  }

  next(milliseconds: number): string {
    if (++this.#serial === SERIAL_LIMIT) {
      this.#serial = 0;
      this.#tick++;
    }
    const id = encodeTimeUuid(milliseconds, this.#tick, 0);
    id.writeUIntBE(this.#process, 8, 3);
    for (let at = 15, rest = this.#serial; at > 10; at--, rest = Math.floor(rest / 128)) id[at] = rest % 128;
    return readUuid(id, 0);
  }
}

let sequence: Sequence | undefined;
let latest = -Infinity;

const nextId = (milliseconds: number) => (sequence ??= new Sequence()).next(milliseconds);

/** Makes and reads version 1 UUIDs. */
export const timeUuid = Object.freeze({
  /** A new id, above every earlier one from `now()` in this process, even if the clock steps back. */
  now: (): string => nextId((latest = Math.max(latest, Date.now()))),
  /** A new id for that millisecond. Ids for one date are distinct and ascend. */
  at: (date: Date): string => nextId(toMilliseconds(date)),
  /** The least id of that millisecond under `types.timeuuid`. It is a bound, not a name to write. */
  min: (date: Date): string => readUuid(timeuuid.encodeLimit(toMilliseconds(date), 'low'), 0),
  /** The greatest id of that millisecond under `types.timeuuid`. It is a bound, not a name to write. */
  max: (date: Date): string => readUuid(timeuuid.encodeLimit(toMilliseconds(date), 'high'), 0),
  /** The millisecond in which an id was made. */
  toDate: (id: string): Date => new Date(readMilliseconds(timeuuid.encode(id))),
});
