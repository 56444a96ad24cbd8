import { createHash, type Hash } from 'node:crypto';
import { constants, createReadStream } from 'node:fs';
import { access, type FileHandle, open, stat } from 'node:fs/promises';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { quote } from '../../errors/wording.js';
import { InvalidArgumentError } from '../../index.js';
import { copyPermissions, type Destination, moveIntoPlace } from '../common/replace-file.js';

/** The start of a file: its length, and the hash of those bytes. */
export interface Extent {
  readonly bytes: number;
  readonly sha256: string;
}

/** Text is gathered up to this length, and then packed as a gzip member of its own. A file can be cut between members. */
const MEMBER_LENGTH = 1 << 20;
const { O_APPEND, O_CREAT, O_NOFOLLOW, O_WRONLY, W_OK } = constants;

const pack = promisify(gzip);

export const getPartialPath = (path: string) => `${path}.partial`;

/** The hash of the file's start, if that is as the extent says. */
async function hashStart(path: string, { bytes, sha256 }: Extent): Promise<Hash | undefined> {
  const size = (await stat(path).catch(() => undefined))?.size ?? 0;
  if (size < bytes) return undefined;
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(path, { end: bytes - 1 })) hash.update(chunk as Buffer);
  return hash.copy().digest('hex') === sha256 ? hash : undefined;
}

/** The file beside its destination in which an export grows, over as many runs as it takes. */
export class PartialFile {
  readonly #destination: Destination;
  readonly #file: FileHandle;
  readonly #isGzipped: boolean;
  readonly #hash: Hash;
  #bytes: number;
  #text = '';
  /** The append that runs while the next text is gathered. */
  #appending: Promise<void> = Promise.resolve();

  private constructor(destination: Destination, file: FileHandle, isGzipped: boolean, hash: Hash, bytes: number) {
    this.#destination = destination;
    this.#file = file;
    this.#isGzipped = isGzipped;
    this.#hash = hash;
    this.#bytes = bytes;
  }

  /** Keeps only `earlier` of what the file holds. Resolves nothing, and changes nothing, if it does not hold that. */
  static async open(destination: Destination, isGzipped: boolean, earlier: Extent | undefined) {
    // A rename would also replace a file that its owner has made read-only.
    if (destination.stats) await access(destination.path, W_OK);
    const path = getPartialPath(destination.path);
    const hash = earlier ? await hashStart(path, earlier) : createHash('sha256');
    if (hash === undefined) return undefined;
    const file = await open(path, O_WRONLY | O_CREAT | O_APPEND | O_NOFOLLOW, destination.stats ? 0o600 : 0o666);
    await file.truncate(earlier?.bytes ?? 0).catch(async (error: unknown) => {
      await file.close();
      throw error;
    });
    return new PartialFile(destination, file, isGzipped, hash, earlier?.bytes ?? 0);
  }

  /** Whether the destination is the complete file already. */
  static async isPublished({ path, stats }: Destination, whole: Extent): Promise<boolean> {
    const isLeft = await stat(getPartialPath(path)).then(
      () => true,
      () => false,
    );
    return !isLeft && stats?.size === whole.bytes && (await hashStart(path, whole)) !== undefined;
  }

  async write(text: string): Promise<void> {
    this.#text += text;
    if (this.#text.length >= MEMBER_LENGTH) await this.#startAppend();
  }

  /** Puts all that was written on the disk. */
  async sync(): Promise<Extent> {
    await this.#startAppend();
    await this.#appending;
    await this.#file.sync();
    if ((await this.#file.stat()).size !== this.#bytes) {
      const path = quote(getPartialPath(this.#destination.path));
      throw new InvalidArgumentError(`Something else is writing to ${path}, such as a second run of this export`);
    }
    return { bytes: this.#bytes, sha256: this.#hash.copy().digest('hex') };
  }

  /** Moves the file to its destination, which the user has named as `given`. */
  async publish(given: string): Promise<void> {
    const { path, stats } = this.#destination;
    if (stats) await copyPermissions(this.#file, stats);
    await this.close();
    await moveIntoPlace(getPartialPath(path), path, given);
  }

  async close(): Promise<void> {
    await this.#appending.catch(() => {});
    await this.#file.close();
  }

  async #startAppend(): Promise<void> {
    await this.#appending;
    if (this.#text === '') return;
    this.#appending = this.#append(Buffer.from(this.#text));
    // A failure waits, handled, for the next write.
    this.#appending.catch(() => {});
    this.#text = '';
  }

  async #append(text: Buffer): Promise<void> {
    const data = this.#isGzipped ? await pack(text) : text;
    await this.#file.appendFile(data);
    this.#hash.update(data);
    this.#bytes += data.length;
  }
}
