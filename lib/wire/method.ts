import type { Reader } from './reader.js';
import type { Writer } from './writer.js';

/** What the client must know of a method, from its `flags` annotation in cassandra.thrift. */
export interface MethodFlags {
  /** It names its keyspace or needs none, and so works while that does not exist. */
  readonly keyspaceFree?: true;
  /** The server starts no trace for it, and would keep one that was asked for until the next call. */
  readonly untraced?: true;
  /** It has changed something if it succeeds. */
  readonly mutates?: true;
  /** It can fail only at the call's own level in the call's own keyspace, not at that of Paxos or the batch log. */
  readonly singleLevel?: true;
}

/** One method of a Thrift service, as the generator emits it. */
export interface Method<Args, Result> {
  readonly name: string;
  readonly flags: MethodFlags;
  /** Writes the struct of arguments. */
  writeArgs(writer: Writer, args: Args): void;
  /** Reads the struct of a reply, and returns its value or throws its declared exception. */
  readResult(reader: Reader): Result;
}

/** The same method on the server's side. */
export interface ServedMethod<Args, Result> {
  readArgs(reader: Reader): Args;
  /** Writes the struct of a reply. */
  writeResult(writer: Writer, result: Result): void;
  /** The same with an exception. It writes nothing, and returns false, if the method does not declare that one. */
  writeException(writer: Writer, exception: Error): boolean;
}
