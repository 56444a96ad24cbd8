import type { Method, MethodFlags } from './method.js';
import type { Reader } from './reader.js';
import { Writer } from './writer.js';

const MAX_SPARES = 64;
const LARGEST_SPARE = 256 * 1024;

/** New memory for each request would make V8 collect its whole heap often. Once unused, the spares are collected. */
let spares: WeakRef<Writer[]> | undefined;

function keepAsSpare(writer: Writer): void {
  if (writer.buffer.length > LARGEST_SPARE) return;
  const kept = spares?.deref();
  if (kept === undefined) spares = new WeakRef([writer]);
  else if (kept.length < MAX_SPARES) kept.push(writer);
}

/**
 * A method with its arguments encoded now. A large request may wait long for a connection and for its reply, and as
 * thousands of objects it would be copied by every garbage collection meanwhile.
 */
export class EncodedAhead<Args, Result> implements Method<void, Result> {
  readonly name: string;
  readonly flags: MethodFlags;
  readonly #method: Method<Args, Result>;
  #encoded: Writer | undefined;

  constructor(method: Method<Args, Result>, args: Args) {
    this.name = method.name;
    this.flags = method.flags;
    this.#method = method;
    this.#encoded = spares?.deref()?.pop() ?? new Writer();
    this.#encoded.position = 0;
    method.writeArgs(this.#encoded, args);
  }

  writeArgs(writer: Writer): void {
    if (this.#encoded === undefined) throw new Error(`${this.name} has succeeded, and cannot be sent again`);
    writer.writeEncoded(this.#encoded.written());
  }

  /** After a failure, which throws, the arguments stay for the next attempt. */
  readResult(reader: Reader): Result {
    const result = this.#method.readResult(reader);
    if (this.#encoded !== undefined) keepAsSpare(this.#encoded);
    this.#encoded = undefined;
    return result;
  }
}
