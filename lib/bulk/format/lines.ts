// Input as numbered lines, however it was saved or packed.

import { isUtf8 } from 'node:buffer';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { optionalInteger, type Unchecked } from '../../calls/options.js';
import { wrongArgument } from '../../errors/wording.js';
import { InvalidArgumentError } from '../../index.js';
import { checkSource, makeAbortable, type Source } from '../common/sources.js';

export interface Line {
  /** From 1, blank lines included. */
  readonly number: number;
  readonly text: string;
  /** False for a last line that has no line end. */
  readonly isEnded: boolean;
}

type ByteStream = AsyncIterable<Buffer>;

export const DEFAULT_MAX_LINE_BYTES = 64 * 1024 * 1024;
/** Longer text than this does not fit in a string. */
const MAX_STRING_LENGTH = 500_000_000;
const NEWLINE = 0x0a;

async function* toBuffers(input: Source<Uint8Array | string>): ByteStream {
  for await (const chunk of input) {
    if (typeof chunk !== 'string' && !(chunk instanceof Uint8Array))
      throw wrongArgument('input', 'bytes or text', chunk);
    // The chunk is copied, since the source may reuse its buffer.
    yield Buffer.from(chunk);
  }
}

/** Passes input through the conversion that its first two bytes, in hex, call for. */
async function* convertByMagic(
  input: ByteStream,
  choose: (magic: string, whole: ByteStream) => ByteStream,
): ByteStream {
  const iterator = input[Symbol.asyncIterator]();
  let start = Buffer.alloc(0);
  while (start.length < 2) {
    const next = await iterator.next();
    if (next.done) break;
    start = Buffer.concat([start, next.value]);
  }
  async function* whole() {
    try {
      yield start;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  yield* choose(start.toString('hex', 0, 2), whole());
}

/** Node takes a zero byte after a gzip member for the end, and drops all that follows. A crash can leave such a hole. */
const ZERO_BYTES = 'The gzip input is damaged: zero bytes follow a part of its data';

async function* decompress(input: ByteStream): ByteStream {
  const gunzip = createGunzip();
  let packedBytes = 0;
  async function* counted() {
    for await (const chunk of input) {
      packedBytes += chunk.length;
      yield chunk;
    }
  }
  try {
    // A failure of any stage comes out of the last. In object mode, 16 chunks of any size would be read ahead.
    yield* pipeline(Readable.from(counted(), { objectMode: false }), gunzip, () => {}) as ByteStream;
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    if (code === 'ERR_STREAM_PUSH_AFTER_EOF') throw new InvalidArgumentError(ZERO_BYTES, { cause });
    if (typeof code !== 'string' || !code.startsWith('Z_')) throw cause;
    throw new InvalidArgumentError(`The gzip input is ${code === 'Z_BUF_ERROR' ? 'cut off' : 'damaged'}`, { cause });
  }
  if (packedBytes > gunzip.bytesWritten) throw new InvalidArgumentError(ZERO_BYTES);
}

/** Windows PowerShell writes UTF-16 when output is sent to a file. */
async function* decodeUtf16(input: ByteStream, encoding: string): ByteStream {
  const decoder = new TextDecoder(encoding, { fatal: true });
  const decode = (chunk?: Buffer) => {
    try {
      return Buffer.from(decoder.decode(chunk, { stream: chunk !== undefined }));
    } catch (cause) {
      throw new InvalidArgumentError('The input begins as UTF-16, but is damaged or cut off', { cause });
    }
  };
  for await (const chunk of input) yield decode(chunk);
  yield decode();
}

/** The bytes of an input that may be gzipped. */
export function unpack(input: Source<Uint8Array | string>): ByteStream {
  return convertByMagic(toBuffers(input), (magic, whole) => (magic === '1f8b' ? decompress(whole) : whole));
}

function toUtf8(input: Source<Uint8Array | string>): ByteStream {
  return convertByMagic(unpack(input), (magic, whole) =>
    magic === 'fffe' || magic === 'feff' ? decodeUtf16(whole, magic === 'fffe' ? 'utf-16le' : 'utf-16be') : whole,
  );
}

/** The lines that are not blank. No more than one line's limit is ever held. */
export async function* readLines(input: Source<Uint8Array | string>, maxBytes: number): AsyncGenerator<Line> {
  let number = 1;
  let parts: Buffer[] = [];
  let size = 0;
  const hold = (part: Buffer) => {
    parts.push(part);
    size += part.length;
    if (size <= maxBytes) return;
    throw new InvalidArgumentError(`Line ${number} is longer than the limit of ${maxBytes} bytes (--max-line-bytes)`);
  };
  const take = (isEnded: boolean): Line => {
    const bytes = parts.length === 1 ? (parts[0] as Buffer) : Buffer.concat(parts);
    if (!isUtf8(bytes)) throw new InvalidArgumentError(`Line ${number} is ${isEnded ? '' : 'cut off, or '}not UTF-8`);
    parts = [];
    size = 0;
    // This also takes off a carriage return, and the byte-order mark of each file that was joined to the others.
    return { number: number++, text: bytes.toString().trim(), isEnded };
  };

  for await (const chunk of toUtf8(input)) {
    let start = 0;
    for (let end = chunk.indexOf(NEWLINE); end !== -1; end = chunk.indexOf(NEWLINE, start)) {
      hold(chunk.subarray(start, end));
      start = end + 1;
      const line = take(true);
      if (line.text !== '') yield line;
    }
    hold(chunk.subarray(start));
  }
  const last = take(false);
  if (last.text !== '') yield last;
}

/** The lines of an export as a caller gives it, under the option `maxLineBytes`. */
export function readInput(
  input: Source<Uint8Array | string> | Uint8Array,
  options: Unchecked,
  signal: AbortSignal | undefined,
): AsyncGenerator<Line> {
  const maxBytes = optionalInteger(options.maxLineBytes, 'maxLineBytes', 1, MAX_STRING_LENGTH);
  const chunks = typeof input === 'string' || input instanceof Uint8Array ? [input] : input;
  checkSource(chunks, 'input');
  return readLines(makeAbortable(chunks, signal), maxBytes ?? DEFAULT_MAX_LINE_BYTES);
}

/** The object on a line. */
export function parseLine({ number, text, isEnded }: Line): unknown {
  try {
    return JSON.parse(text);
  } catch {
    if (text.includes('}\r{'))
      throw new InvalidArgumentError(`Line ${number} has CR alone between records; use LF or CRLF`);
    // The parser's own message would quote the data.
    const fault = isEnded
      ? 'not JSON; each line holds one whole record'
      : 'not JSON and has no end: the input is cut off';
    throw new InvalidArgumentError(`Line ${number} is ${fault}`);
  }
}
