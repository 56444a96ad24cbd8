import { createHash, randomUUID } from 'node:crypto';
import { createInternalCall, linkAbortController, withDeadline } from '../../calls/call.js';
import { MAX_INT32 } from '../../calls/options.js';
import { quote } from '../../errors/wording.js';
import { CassandraError, DeadlineExceededError } from '../../index.js';
import { CHUNK_SIZE, CHUNKS_PER_ROW, CONCURRENCY, type Version } from './chunks.js';
import { type BlobStat, type ObjectState, omit, replaceCurrent, type Versions } from './versions.js';

/** Seconds of silence after which others may take a writer for dead. It gives a sign three times as often. */
const UPLOAD_LEASE = 15;
/** An upload enters this many further rows at a time, before it writes to them. */
const ROWS_PER_STEP = 16;
/** Seconds by which chunks outlive their object, since the server rounds each expiry by itself. */
export const CHUNK_TTL_MARGIN = 2;

interface UploadRequest {
  readonly key: string;
  readonly timestamp: bigint;
  readonly ttl: number | undefined;
  readonly signal: AbortSignal | undefined;
}

/** One write of an object. Its chunks go to a new version, which one compare-and-set then makes the current one. */
export class Upload {
  readonly #versions: Versions;
  readonly #request: UploadRequest;
  readonly #startedAt = performance.now();
  readonly #ended: AbortController;
  #version: Version;

  constructor(versions: Versions, request: UploadRequest) {
    this.#versions = versions;
    this.#request = request;
    this.#ended = linkAbortController(request.signal);
    this.#version = { id: randomUUID(), timestamp: String(request.timestamp), rows: 0 };
  }

  /** A failure to clean up is passed over here: the next write, removal or sweep finds what is left. */
  async run(chunks: AsyncIterable<Buffer>): Promise<BlobStat> {
    const { key } = this.#request;
    const heartbeat = setInterval(() => void this.#markActive().catch(() => {}), (UPLOAD_LEASE * 1000) / 3);
    let state: ObjectState | undefined;
    try {
      // The signal must also end the wait for a source that has stalled.
      const waiting = createInternalCall('write', MAX_INT32, this.#ended.signal);
      const stat = await withDeadline(waiting, this.#writeChunks(chunks)).catch((error: unknown) => {
        throw error instanceof CassandraError ? Object.assign(error, { outcome: 'not-applied' }) : error;
      });
      state = await this.#commit(stat);
      return stat;
    } finally {
      clearInterval(heartbeat);
      this.#ended.abort();
      const cleanUp = async () => {
        state ??= await this.#versions.abandon(key, [this.#version.id], this.#versions.registers.startCall('write'));
        await this.#versions.collect(key, state);
      };
      await cleanUp().catch(() => {});
    }
  }

  async #writeChunks(chunks: AsyncIterable<Buffer>): Promise<BlobStat> {
    const { ttl } = this.#request;
    const options = { ttl: ttl === undefined ? 0 : ttl + CHUNK_TTL_MARGIN, signal: this.#ended.signal };
    const hash = createHash('sha256');
    const writing: Promise<void>[] = [];
    let [index, size] = [0, 0];
    for await (const chunk of chunks) {
      if (index === this.#version.rows * CHUNKS_PER_ROW) await this.#enterRows();
      hash.update(chunk);
      size += chunk.length;
      const write = this.#versions.chunks.write(this.#version, index++, chunk, options);
      // It is awaited in its turn, and must not count as unhandled until then.
      write.catch(() => {});
      if (writing.push(write) === CONCURRENCY) await writing.shift();
    }
    if (index === 0) await this.#enterRows();
    await Promise.all(writing);
    return { size, sha256: hash.digest('hex') };
  }

  /** Enters the version in the object's list, or raises its number of rows there. */
  async #enterRows(): Promise<void> {
    const { id, rows } = this.#version;
    const isOwn = (version: Version) => version.id === id;
    let timestamp = BigInt(this.#version.timestamp);
    await this.#markActive();
    const { uploads } = await this.#update((state) => {
      const entered = state.uploads.find(isOwn);
      if (entered && entered.rows > rows) return undefined;
      if (!entered && (rows > 0 || state.garbage.some(isOwn))) throw this.#explainAbandonment();
      // An entry whose reply was lost may have been swept since. So each try lies above the deletion of the one before.
      const version = entered ?? { id, timestamp: String((timestamp += 2n)) };
      return { ...state, uploads: [...omit(state.uploads, [id]), { ...version, rows: rows + ROWS_PER_STEP }] };
    });
    this.#version = uploads.find(isOwn)!;
  }

  #commit(stat: BlobStat): Promise<ObjectState> {
    const { id } = this.#version;
    const rows = Math.ceil(stat.size / (CHUNK_SIZE * CHUNKS_PER_ROW));
    let triedOn: ObjectState | undefined;
    return this.#update((state) => {
      if (state.uploads.some((each) => each.id === id)) {
        triedOn = state;
        return replaceCurrent(state, { ...this.#version, ...stat, rows, ttl: this.#measureTtlLeft() });
      }
      // After a lost reply, the version is current, or a later write or removal has taken its place.
      if (triedOn && state.current?.id !== triedOn.current?.id) return undefined;
      throw this.#explainAbandonment();
    });
  }

  /** The first chunk expires first, so the TTL counts from the start of the write. */
  #measureTtlLeft(): number | undefined {
    const { key, ttl } = this.#request;
    if (ttl === undefined) return undefined;
    const left = ttl - Math.floor((performance.now() - this.#startedAt) / 1000);
    if (left > 0) return left;
    throw new DeadlineExceededError(`Writing ${quote(key)} took longer than its ttl of ${ttl} s`);
  }

  #update(decide: (state: ObjectState) => ObjectState | undefined): Promise<ObjectState> {
    const call = this.#versions.registers.startCall('write', this.#ended.signal);
    return this.#versions.update(this.#request.key, call, decide);
  }

  #markActive(): Promise<void> {
    return this.#versions.chunks.markActive(this.#version.id, UPLOAD_LEASE);
  }

  #explainAbandonment(): CassandraError {
    return new DeadlineExceededError(
      `Another client has deleted the upload of ${quote(this.#request.key)}, which gave no sign for ${UPLOAD_LEASE} s. Write it again`,
    );
  }
}
