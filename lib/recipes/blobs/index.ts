import { Readable } from 'node:stream';
import {
  checkOptions,
  joinOptionNames,
  MAX_TTL,
  optionalInteger,
  optionalSignal,
  optionalString,
} from '../../calls/options.js';
import type { Client, ReadsAt, WritesAt } from '../../index.js';
import { checkName, pickSignal, type RecipeOptions, SIGNAL_OPTIONS, type SignalOptions } from '../options.js';
import { Registers } from '../registers.js';
import { type BlobSource, Chunks, cutIntoChunks, openSource } from './chunks.js';
import { download } from './download.js';
import { CHUNK_TTL_MARGIN, Upload } from './upload.js';
import { type BlobStat, type ObjectState, replaceCurrent, Versions } from './versions.js';

/** Options of `write`. */
export interface BlobWriteOptions extends SignalOptions {
  /** Seconds to live, from the start of the write. Left out or 0, the object never expires. */
  ttl?: number | undefined;
}

/** Options of `read`. A range that reaches past the object is cut at its end. */
export interface BlobReadOptions extends SignalOptions {
  /** The first byte, counted from 0. */
  start?: number | undefined;
  /** The last byte, which is included. */
  end?: number | undefined;
  /** The read fails unless the object has this checksum. It keeps a `stat` and later reads on the same contents. */
  sha256?: string | undefined;
}

const WRITE_OPTIONS = joinOptionNames(SIGNAL_OPTIONS, 'ttl');
const READ_OPTIONS = joinOptionNames(SIGNAL_OPTIONS, 'start', 'end', 'sha256');

/** The large objects in one family. It comes from `blobs`. */
export class Blobs {
  readonly #db: Client;
  readonly #versions: Versions;

  /** @internal */
  constructor(db: Client, familyName: string, options: RecipeOptions) {
    const registers = new Registers<ObjectState>(db, familyName, options);
    this.#db = db;
    this.#versions = new Versions(registers, new Chunks(db, familyName, registers.consistency));
  }

  /** Creates the family unless it exists. */
  syncSchema(): Promise<void> {
    return this.#versions.chunks.createFamily();
  }

  /** Stores an object, in place of any that has this key. Readers get the old one until the new one is complete. */
  async write(key: string, source: BlobSource, options?: BlobWriteOptions): Promise<BlobStat> {
    const given = checkOptions(options, WRITE_OPTIONS);
    const signal = optionalSignal(given.signal);
    const upload = new Upload(this.#versions, {
      key: checkName(key, 'key'),
      timestamp: this.#db.nextTimestamp(),
      ttl: optionalInteger(given.ttl, 'ttl, in seconds', 0, MAX_TTL - CHUNK_TTL_MARGIN) || undefined,
      signal,
    });
    return await upload.run(cutIntoChunks(openSource(source, signal)));
  }

  /** A stream of an object's bytes. It fails with `NotFoundError` if there is none, or if it is replaced meanwhile. */
  read(key: string, options?: BlobReadOptions): Readable {
    const given = checkOptions(options, READ_OPTIONS);
    const start = optionalInteger(given.start, 'start', 0, Number.MAX_SAFE_INTEGER) ?? 0;
    const request = {
      key: checkName(key, 'key'),
      start,
      end: optionalInteger(given.end, 'end', start, Number.MAX_SAFE_INTEGER) ?? Infinity,
      sha256: optionalString(given.sha256, 'sha256'),
      signal: optionalSignal(given.signal),
    };
    return Readable.from(download(this.#versions, request), { objectMode: false });
  }

  /** An object's size and checksum, or `undefined` if there is none. */
  async stat(key: string, options?: SignalOptions): Promise<BlobStat | undefined> {
    const call = this.#versions.registers.startCall('stat', pickSignal(options));
    const current = await this.#versions.findCurrent(checkName(key, 'key'), call);
    return current && { size: current.size, sha256: current.sha256 };
  }

  /** Removes an object, if there is one. */
  async remove(key: string, options?: SignalOptions): Promise<void> {
    const call = this.#versions.registers.startCall('remove', pickSignal(options));
    let doomed: string | undefined;
    const state = await this.#versions.update(checkName(key, 'key'), call, (found) => {
      // A version that is written after a lost reply stays.
      doomed ??= found.current?.id;
      return found.current && found.current.id === doomed ? replaceCurrent(found, undefined) : undefined;
    });
    // The object is gone. If its chunks stay, the next write, removal or sweep finds them.
    await this.#versions.collect(key, state).catch(() => {});
  }

  /**
   * Deletes the chunks that dead clients have left under any key, and resolves of how many versions. A write or a
   * removal does so for its own key.
   */
  async sweep(options?: SignalOptions): Promise<number> {
    return await this.#versions.collectAll(pickSignal(options));
  }
}

/**
 * Objects of any size, which are streamed in chunks and kept in the family of this name.
 *
 * @example
 * ```ts
 * import { createReadStream, createWriteStream } from 'node:fs';
 * import { pipeline } from 'node:stream/promises';
 * import { blobs } from 'teledamus/recipes';
 *
 * const files = blobs(db, 'Files', { consistency: 'QUORUM' });
 * await files.syncSchema();
 * await files.write('report', createReadStream('report.pdf'));
 * await pipeline(files.read('report'), createWriteStream('copy.pdf'));
 * ```
 */
export function blobs<Options>(
  db: Client,
  familyName: string,
  options: RecipeOptions & ReadsAt<Options> & WritesAt<Options>,
): Blobs {
  return new Blobs(db, familyName, options);
}
