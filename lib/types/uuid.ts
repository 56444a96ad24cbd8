import { isDate } from 'node:util/types';
import { compareBytes, invalidBytes, invalidValue, type SpanOrder } from './codec.js';
import { compareSigned, int32At, putInt32, Scalar, type ScalarRules } from './scalar.js';
import { toMilliseconds } from './temporal.js';
import type { NameBound, Side } from './type.js';

/** Where each byte's two digits stand in the text. */
const DIGIT_OFFSETS = [0, 2, 4, 6, 9, 11, 14, 16, 19, 21, 24, 26, 28, 30, 32, 34];
const HEX_DIGITS = Buffer.from('0123456789abcdef');
const textScratch = Buffer.alloc(36, '-');

const DASH_OFFSETS = [8, 13, 18, 23];
/** By character code; -1 for what is no hex digit. */
const DIGIT_VALUES = Int8Array.from({ length: 128 }, (_, code) =>
  HEX_DIGITS.indexOf(String.fromCharCode(code).toLowerCase()),
);

const digitAt = (text: string, place: number) => DIGIT_VALUES[text.charCodeAt(place)] ?? -1;
const versionAt = (buffer: Buffer, start: number) => buffer[start + 6]! >> 4;

function encodeUuid(value: unknown): Buffer {
  if (typeof value !== 'string') throw invalidValue('a UUID as text', value);
  const bytes = Buffer.allocUnsafe(16);
  let isValid = value.length === 36 && DASH_OFFSETS.every((place) => value[place] === '-');
  for (let index = 0; isValid && index < 16; index++) {
    const place = DIGIT_OFFSETS[index]!;
    const byte = (digitAt(value, place) << 4) | digitAt(value, place + 1);
    bytes[index] = byte;
    isValid = byte >= 0;
  }
  if (!isValid) throw invalidValue('a UUID as text', value, 'of another form');
  return bytes;
}

export function readUuid(buffer: Buffer, start: number): string {
  for (let index = 0; index < 16; index++) {
    const place = DIGIT_OFFSETS[index]!;
    const byte = buffer[start + index]!;
    textScratch[place] = HEX_DIGITS[byte >> 4]!;
    textScratch[place + 1] = HEX_DIGITS[byte & 0xf]!;
  }
  return textScratch.toString('latin1');
}

// A time UUID counts ticks of 100 ns since 1582-10-15, in 60 bits.
const GREGORIAN_MS = -12_219_292_800_000;
const TICKS_PER_MS = 10_000n;
const LAST_MS = Number(2n ** 60n / TICKS_PER_MS) - 1 + GREGORIAN_MS;

/** A time UUID whose last eight bytes are all `tail`. */
export function encodeTimeUuid(milliseconds: number, tick: number, tail: number): Buffer {
  if (milliseconds < GREGORIAN_MS || milliseconds > LAST_MS) {
    throw invalidValue('a Date from 1582-10-15 to 5236-03-31', new Date(milliseconds), 'outside that range');
  }
  const ticks = BigInt(milliseconds - GREGORIAN_MS) * TICKS_PER_MS + BigInt(tick);
  const high = Number(ticks >> 32n);
  const bytes = Buffer.allocUnsafe(16);
  putInt32(bytes, 0, Number(BigInt.asIntN(32, ticks)));
  putInt32(bytes, 4, (high << 16) | 0x1000 | (high >> 16));
  for (let at = 8; at < 16; at++) bytes[at] = tail;
  return bytes;
}

/** The upper 28 bits of the time. */
function highTicksAt(buffer: Buffer, start: number): number {
  const word = int32At(buffer, start + 4);
  return ((word & 0x0fff) << 16) | (word >>> 16);
}

const lowTicksAt = (buffer: Buffer, start: number) => int32At(buffer, start) >>> 0;

export function readMilliseconds(id: Buffer): number {
  const ticks = (BigInt(highTicksAt(id, 0)) << 32n) | BigInt(lowTicksAt(id, 0));
  return Number(ticks / TICKS_PER_MS) + GREGORIAN_MS;
}

function compareTimes(a: Buffer, aStart: number, b: Buffer, bStart: number): number {
  return highTicksAt(a, aStart) - highTicksAt(b, bStart) || lowTicksAt(a, aStart) - lowTicksAt(b, bStart);
}

/** A UUID type that orders time UUIDs by time, so that a Date can bound it. */
class TimeOrderedUuid extends Scalar<string, string, string | Date> {
  /** The byte that fills the tail of the least and of the greatest id. */
  readonly #tails: Record<Side, number>;

  constructor(className: string, tails: Record<Side, number>, rules: ScalarRules<string>) {
    super(className, rules);
    this.#tails = tails;
  }

  /** The least or the greatest id of a millisecond. */
  encodeLimit(milliseconds: number, side: Side): Buffer {
    return encodeTimeUuid(milliseconds, side === 'low' ? 0 : Number(TICKS_PER_MS) - 1, this.#tails[side]);
  }

  override bound(value: string | Date, side: Side, inclusive: boolean): NameBound {
    if (!isDate(value)) return super.bound(value, side, inclusive);
    const inwards = side === 'low' ? 1 : -1;
    return { bytes: this.encodeLimit(toMilliseconds(value) + (inclusive ? 0 : inwards), side), inclusive: true };
  }
}

const compareTimeUuids: SpanOrder = (a, aStart, _aEnd, b, bStart) => {
  let order = compareTimes(a, aStart, b, bStart);
  for (let at = 8; order === 0 && at < 16; at++) order = (a[aStart + at]! ^ 0x80) - (b[bStart + at]! ^ 0x80);
  return order;
};

export const timeuuid = new TimeOrderedUuid(
  'TimeUUIDType',
  { low: 0x80, high: 0x7f },
  {
    size: 16,
    encode(value) {
      const bytes = encodeUuid(value);
      if (versionAt(bytes, 0) !== 1)
        throw invalidValue('a time UUID (version 1)', value, 'with a UUID of another version');
      return bytes;
    },
    read(buffer, start) {
      if (versionAt(buffer, start) !== 1) throw invalidBytes('a time UUID (version 1)', 16, 'of another version');
      return readUuid(buffer, start);
    },
    order: compareTimeUuids,
  },
);

const compareUuids: SpanOrder = (a, aStart, aEnd, b, bStart, bEnd) =>
  versionAt(a, aStart) - versionAt(b, bStart) ||
  (versionAt(a, aStart) === 1 ? compareTimes(a, aStart, b, bStart) : 0) ||
  compareBytes(a, aStart, aEnd, b, bStart, bEnd);

const UUID_RULES = { size: 16, encode: encodeUuid, read: readUuid };

export const uuid = new TimeOrderedUuid('UUIDType', { low: 0x00, high: 0xff }, { ...UUID_RULES, order: compareUuids });

export const lexicalUuid = new Scalar<string>('LexicalUUIDType', {
  ...UUID_RULES,
  order: (a, aStart, aEnd, b, bStart, bEnd) =>
    compareSigned(a, aStart, aStart + 8, b, bStart, bStart + 8) ||
    compareSigned(a, aStart + 8, aEnd, b, bStart + 8, bEnd),
});
