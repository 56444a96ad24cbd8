import { hash, randomBytes } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const PARTS = 256;
const BLOCK_LENGTH = 512;
const BYTES_EACH = BigUint64Array.BYTES_PER_ELEMENT;

/** The fingerprints of the texts whose hashes begin with one byte. */
interface Part {
  /** Where its full blocks lie in the file. */
  readonly blocks: number[];
  /** The lowest fingerprint of each of them, once they are sorted. */
  lowest: BigUint64Array;
  /** Those that fill no block. */
  readonly rest: BigUint64Array;
  restLength: number;
}

/**
 * A set of texts of any size in little memory: it keeps 72 bits of each one's hash, of which 64 go to a temporary file.
 * All are added first, then `seal` sorts them, one part at a time, and then each look-up reads one block. The calls are
 * synchronous, since they are many, small, and mostly served by the system's cache.
 */
export class FingerprintSet {
  readonly #parts: Part[];
  readonly #block: BigUint64Array;
  #file: number | undefined;
  #fileBytes = 0;

  constructor(blockLength = BLOCK_LENGTH) {
    this.#block = new BigUint64Array(blockLength);
    this.#parts = Array.from({ length: PARTS }, () => ({
      blocks: [],
      lowest: new BigUint64Array(),
      rest: new BigUint64Array(blockLength),
      restLength: 0,
    }));
  }

  add(text: string): void {
    const [part, fingerprint] = this.#locate(text);
    part.rest[part.restLength++] = fingerprint;
    if (part.restLength < part.rest.length) return;
    this.#write(part.rest, this.#fileBytes);
    part.blocks.push(this.#fileBytes);
    this.#fileBytes += part.rest.byteLength;
    part.restLength = 0;
  }

  seal(): void {
    const { length } = this.#block;
    for (const part of this.#parts) {
      const all = new BigUint64Array(part.blocks.length * length);
      const getBlock = (index: number) => all.subarray(index * length, (index + 1) * length);
      for (const [index, position] of part.blocks.entries()) this.#read(getBlock(index), position);
      all.sort();
      for (const [index, position] of part.blocks.entries()) this.#write(getBlock(index), position);
      part.lowest = BigUint64Array.from(part.blocks, (_, index) => all[index * length] as bigint);
    }
  }

  has(text: string): boolean {
    const [{ blocks, lowest, rest, restLength }, fingerprint] = this.#locate(text);
    let [low, high] = [0, lowest.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((lowest[middle] as bigint) <= fingerprint) low = middle + 1;
      else high = middle;
    }
    const position = blocks[low - 1];
    if (position !== undefined && this.#read(this.#block, position).includes(fingerprint)) return true;
    return rest.subarray(0, restLength).includes(fingerprint);
  }

  close(): void {
    if (this.#file !== undefined) closeSync(this.#file);
    this.#file = undefined;
  }

  #locate(text: string): [Part, bigint] {
    const digest = hash('sha256', text, 'buffer');
    return [this.#parts[digest.readUInt8(BYTES_EACH)] as Part, digest.readBigUInt64LE(0)];
  }

  /** The file loses its name at once, so that nothing is left of it however the process ends. */
  #getFile(): number {
    if (this.#file !== undefined) return this.#file;
    const path = join(tmpdir(), `teledamus-${randomBytes(6).toString('hex')}.tmp`);
    this.#file = openSync(path, 'wx+', 0o600);
    unlinkSync(path);
    return this.#file;
  }

  #read(block: BigUint64Array, position: number): BigUint64Array {
    readSync(this.#getFile(), block, 0, block.byteLength, position);
    return block;
  }

  #write(block: BigUint64Array, position: number): void {
    for (let done = 0; done < block.byteLength; )
      done += writeSync(this.#getFile(), block, done, block.byteLength - done, position + done);
  }
}
