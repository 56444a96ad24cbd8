// The bytes of objects. Each version of an object has rows of its own, which are written once and never changed.

import { addAbortSignal, Readable } from 'node:stream';
import { crc32 } from 'node:zlib';
import { wrongArgument } from '../../errors/wording.js';
import {
  type Client,
  type ColumnFamily,
  type ConsistencyLevel,
  DecodeError,
  defineFamily,
  types,
} from '../../index.js';

/** What an object is written from: bytes, a stream, or another iterable of pieces. Text is taken as UTF-8. */
export type BlobSource = Uint8Array | string | AsyncIterable<Uint8Array | string> | Iterable<Uint8Array | string>;

/** Where the chunks of one version lie. */
export interface Version {
  readonly id: string;
  /** That of all its chunks. Their deletion has the next, and so also wins over a chunk that arrives after it. */
  readonly timestamp: string;
  /** It has at most this many rows. */
  readonly rows: number;
}

export const CHUNK_SIZE = 128 * 1024;
/** Rows of 4 MiB spread an object over the nodes, and few tombstones delete it. */
export const CHUNKS_PER_ROW = 32;
/** Chunks that one read or write has on their way. */
export const CONCURRENCY = 4;
/** A stored chunk ends in its CRC-32, so that a read of a range is checked too. */
const CHECKSUM_SIZE = 4;
const ROWS_PER_DELETION = 64;

/** Where names and values are both given as bytes, the client copies a column once instead of twice. */
const viewAsBytes = (name: string) => defineFamily(name, { key: types.utf8, name: types.bytes, value: types.bytes });
const toRowKey = (id: string, row: number) => `chunks ${id} ${row}`;

function locate(id: string, index: number): [key: string, name: Buffer] {
  return [toRowKey(id, Math.floor(index / CHUNKS_PER_ROW)), Buffer.from(String(index))];
}

/** It covers the chunk's place too, which shows one that was moved. */
function computeChecksum(id: string, index: number, bytes: Uint8Array): number {
  return crc32(bytes, crc32(`${id} ${index}`));
}

/** A source's pieces. The signal closes a stream, since leaving a loop over one that has stalled would not. */
export function openSource(
  source: unknown,
  signal: AbortSignal | undefined,
): AsyncIterable<unknown> | Iterable<unknown> {
  if (typeof source === 'string' || source instanceof Uint8Array) return [source];
  if (signal && source instanceof Readable) return addAbortSignal(signal, source);
  if (signal && source instanceof ReadableStream) return source.pipeThrough(new TransformStream(), { signal });
  if (typeof source === 'object' && source !== null && (Symbol.asyncIterator in source || Symbol.iterator in source))
    return source as Iterable<unknown>;
  throw wrongArgument('source', 'bytes or a stream', source);
}

/** Cuts pieces of any size into chunks. All share one buffer, so each is valid only until the next is asked for. */
export async function* cutIntoChunks(pieces: AsyncIterable<unknown> | Iterable<unknown>): AsyncGenerator<Buffer> {
  const chunk = Buffer.allocUnsafe(CHUNK_SIZE);
  let filled = 0;
  for await (const given of pieces) {
    const piece = typeof given === 'string' ? Buffer.from(given) : given;
    if (!(piece instanceof Uint8Array)) throw wrongArgument('a piece of the source', 'bytes or text', piece);
    for (let taken = 0; taken < piece.length; ) {
      const part = piece.subarray(taken, taken + CHUNK_SIZE - filled);
      chunk.set(part, filled);
      taken += part.length;
      filled = (filled + part.length) % CHUNK_SIZE;
      if (filled === 0) yield chunk;
    }
  }
  if (filled > 0) yield chunk.subarray(0, filled);
}

/** The chunks in one family. */
export class Chunks {
  readonly #db: Client;
  readonly #family: ColumnFamily<ReturnType<typeof viewAsBytes>>;
  /** Every write puts its chunk together here, since `insert` copies its arguments at once. */
  readonly #outgoing = Buffer.allocUnsafe(CHUNK_SIZE + CHECKSUM_SIZE);

  constructor(db: Client, familyName: string, consistency: ConsistencyLevel) {
    this.#db = db;
    this.#family = db.columnFamily(viewAsBytes(familyName), { consistency });
  }

  async createFamily(): Promise<void> {
    await this.#db.schema.sync(
      defineFamily(this.#family.name, { key: types.utf8, name: types.utf8, value: types.bytes }),
    );
  }

  /** It has copied `bytes` when it returns. */
  write(version: Version, index: number, bytes: Buffer, options: { ttl: number; signal: AbortSignal }): Promise<void> {
    const [key, name] = locate(version.id, index);
    const stored = this.#outgoing.subarray(0, bytes.length + CHECKSUM_SIZE);
    stored.set(bytes);
    stored.writeUInt32BE(computeChecksum(version.id, index, bytes), bytes.length);
    return this.#family.insert(key, [[name, stored]], { ...options, timestamp: BigInt(version.timestamp) });
  }

  async read({ id }: Version, index: number, signal: AbortSignal | undefined): Promise<Buffer | undefined> {
    const [key, name] = locate(id, index);
    const stored = (await this.#family.getColumn(key, name, { signal }))?.value;
    if (stored === undefined) return undefined;
    const bytes = stored.subarray(0, -CHECKSUM_SIZE);
    if (bytes.length > 0 && stored.readUInt32BE(bytes.length) === computeChecksum(id, index, bytes)) return bytes;
    throw new DecodeError(`Chunk ${index} in the row "${key}" does not match its checksum`);
  }

  async remove({ id, timestamp, rows }: Version): Promise<void> {
    for (let first = 0; first < rows; first += ROWS_PER_DELETION) {
      const batch = this.#family.batch();
      for (let row = first; row < Math.min(first + ROWS_PER_DELETION, rows); row++) batch.removeRow(toRowKey(id, row));
      await batch.execute({ timestamp: BigInt(timestamp) + 1n });
    }
  }

  /** Shows for `ttl` seconds that a version is still being written. */
  markActive(id: string, ttl: number): Promise<void> {
    return this.#family.insert(`upload ${id}`, { active: Buffer.alloc(0) }, { ttl });
  }

  async isActive(id: string): Promise<boolean> {
    return (await this.#family.getColumn(`upload ${id}`, 'active')) !== undefined;
  }
}
