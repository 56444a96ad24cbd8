// Bytes, text and the other types that are neither numbers nor times.

import { Buffer, isUtf8 } from 'node:buffer';
import { isIPv4, isIPv6 } from 'node:net';
import { isUint8Array } from 'node:util/types';
import { isBuffer, viewBytes } from './bytes.js';
import { asBuffer, invalidBytes, invalidValue, NO_BYTES } from './codec.js';
import { Scalar, type ScalarRules } from './scalar.js';

/** Up to this length, a loop in JavaScript is cheaper than a call into Node's encoder. */
const SHORT_TEXT = 32;

function encodeShortAscii(text: string): Buffer | undefined {
  if (text.length > SHORT_TEXT) return undefined;
  const bytes = Buffer.allocUnsafe(text.length);
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code > 0x7f) return undefined;
    bytes[index] = code;
  }
  return bytes;
}

function encodeAnyText(text: string): Buffer {
  // Node would write U+FFFD for half a surrogate pair.
  if ((text as string & { isWellFormed(): boolean }).isWellFormed()) return Buffer.from(text);
  throw invalidValue('well-formed Unicode text', text, 'with a lone surrogate');
}

function encodeUtf8(value: unknown): Buffer {
  if (typeof value !== 'string') throw invalidValue('a string', value);
  return encodeShortAscii(value) ?? encodeAnyText(value);
}

/** Beyond this length V8 joins strings as a rope, which would have to be flattened later. */
const FLAT_TEXT = 12;

function readShortAscii(buffer: Buffer, start: number, end: number): string | undefined {
  if (end - start > FLAT_TEXT) return undefined;
  for (let at = start; at < end; at++) if (buffer[at]! > 0x7f) return undefined;
  let text = '';
  let at = start;
  for (; at + 4 <= end; at += 4)
    text += String.fromCharCode(buffer[at]!, buffer[at + 1]!, buffer[at + 2]!, buffer[at + 3]!);
  for (; at < end; at++) text += String.fromCharCode(buffer[at]!);
  return text;
}

function readAnyText(buffer: Buffer, start: number, end: number): string {
  const text = buffer.toString('utf8', start, end);
  // Node decodes invalid bytes as U+FFFD, so only text that has one needs to be validated.
  if (!text.includes('\ufffd') || isUtf8(buffer.subarray(start, end))) return text;
  throw invalidBytes('UTF-8 text', end - start, 'with an invalid sequence');
}

export const utf8 = new Scalar<string>('UTF8Type', {
  readsEmpty: true,
  verbatim: 'ascii',
  encode: encodeUtf8,
  read: (buffer, start, end) => readShortAscii(buffer, start, end) ?? readAnyText(buffer, start, end),
});

export const ascii = new Scalar<string>('AsciiType', {
  readsEmpty: true,
  verbatim: 'ascii',
  encode(value) {
    if (typeof value !== 'string') throw invalidValue('an ASCII string', value);
    const encoded = encodeShortAscii(value) ?? Buffer.from(value);
    if (encoded.length !== value.length) throw invalidValue('an ASCII string', value, 'with other characters');
    return encoded;
  },
  read(buffer, start, end) {
    for (let at = start; at < end; at++) {
      if (buffer[at]! > 0x7f) throw invalidBytes('ASCII text', end - start, 'with one above 0x7f');
    }
    return buffer.toString('latin1', start, end);
  },
});

const BYTES_RULES: ScalarRules<Buffer> = {
  readsEmpty: true,
  verbatim: 'ascii and bytes',
  encode(value) {
    if (typeof value === 'string') return encodeUtf8(value);
    if (isBuffer(value)) return value;
    if (isUint8Array(value)) return asBuffer(value);
    throw invalidValue('a Uint8Array or a string', value);
  },
  read: (buffer, start, end) => (start === 0 && end === buffer.length ? buffer : viewBytes(buffer, start, end)),
};

export const bytes = new Scalar<Buffer, Uint8Array | string>('BytesType', BYTES_RULES);

/** A class that only the server knows. */
export function unknownType(text: string): Scalar<Buffer, Uint8Array | string> {
  return new Scalar({ kind: 'unknown', text }, BYTES_RULES);
}

export const boolean = new Scalar<boolean>('BooleanType', {
  size: 1,
  encode(value) {
    if (typeof value !== 'boolean') throw invalidValue('a boolean', value);
    const encoded = Buffer.allocUnsafe(1);
    encoded[0] = Number(value);
    return encoded;
  },
  read: (buffer, start) => buffer[start] !== 0,
  order: (a, aStart, _aEnd, b, bStart) => Math.sign(a[aStart]!) - Math.sign(b[bStart]!),
});

export const empty = new Scalar<null>('EmptyType', {
  size: 0,
  readsEmpty: true,
  encode(value) {
    if (value !== null) throw invalidValue('null', value);
    return NO_BYTES;
  },
  read: () => null,
});

/** A URL's host is an IPv6 address in its canonical form: hex groups only, the longest run of zeros left out. */
const canonicalIPv6 = (address: string) => new URL(`http://[${address}]`).hostname.slice(1, -1);

function encodeIPv6(address: string): Buffer {
  const [head = '', tail = ''] = canonicalIPv6(address)
    .split('::')
    .map((half) => half.replace(/(\w+):?/g, (_, group: string) => group.padStart(4, '0')));
  return Buffer.from(head + tail.padStart(32 - head.length, '0'), 'hex');
}

function readInet(buffer: Buffer, start: number, end: number): string {
  if (end - start === 4) return buffer.subarray(start, end).join('.');
  if (end - start !== 16) throw invalidBytes('an IP address of 4 or 16 bytes', end - start);
  const hex = buffer.toString('hex', start, end);
  if (/^0{20}ffff/.test(hex)) return `::ffff:${readInet(buffer, end - 4, end)}`;
  return canonicalIPv6(hex.replace(/.{4}(?!$)/g, '$&:'));
}

export const inet = new Scalar<string>('InetAddressType', {
  encode(value) {
    const expected = 'an IPv4 or IPv6 address';
    if (typeof value !== 'string') throw invalidValue(expected, value);
    if (isIPv4(value)) return Buffer.from(value.split('.').map(Number));
    if (!isIPv6(value)) throw invalidValue(expected, value, 'of another form');
    if (value.includes('%')) throw invalidValue(expected, value, 'with a zone');
    return encodeIPv6(value);
  },
  read: readInet,
});
