import type { Reader } from './reader.js';
import type { Writer } from './writer.js';

/** One method of a Thrift service, as the generator emits it. */
export interface Method<Args, Result> {
  readonly name: string;
  /** Writes the struct of arguments. */
  writeArgs(writer: Writer, args: Args): void;
  /** Reads the struct of a reply, and returns its value or throws its declared exception. */
  readResult(reader: Reader): Result;
}
