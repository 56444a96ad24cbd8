import Long from 'long';
import { compareValues, invalidBytes, invalidValue } from './codec.js';
import { compareDecimals, Decimal } from './decimal.js';
import { compareSigned, int32At, int64At, int64Bytes, joinInt32s, Scalar, type ScalarRules } from './scalar.js';

/** What a 64-bit or larger integer may be given as. A number must be a safe integer. */
export type IntegerInput = bigint | number | Long;

function describeIntegerProblem(value: unknown): string | undefined {
  if (typeof value !== 'number') return undefined;
  return Number.isInteger(value) ? 'outside that range' : 'that is not an integer';
}

function defineSmallInteger(className: string, size: number, read: ScalarRules<number>['read']): Scalar<number> {
  const max = 2 ** (8 * size - 1) - 1;
  const min = -max - 1;
  const encode = (value: unknown) => {
    if (typeof value !== 'number' || !Number.isInteger(value) || value < min || value > max) {
      throw invalidValue(`an integer from ${min} to ${max}`, value, describeIntegerProblem(value));
    }
    const bytes = Buffer.allocUnsafe(size);
    for (let index = 0; index < size; index++) bytes[index] = value >> (8 * (size - 1 - index));
    return bytes;
  };
  return new Scalar(className, { size, encode, read, order: compareSigned });
}

export const tinyint = defineSmallInteger('ByteType', 1, (buffer, start) => buffer.readInt8(start));
export const smallint = defineSmallInteger('ShortType', 2, (buffer, start) => buffer.readInt16BE(start));
export const int = defineSmallInteger('Int32Type', 4, int32At);

function toBigInt(value: unknown): bigint {
  if (typeof value === 'bigint') return value;
  if (Number.isSafeInteger(value)) return BigInt(value as number);
  if (Long.isLong(value) && Number.isInteger(value.high) && Number.isInteger(value.low)) {
    return (BigInt(value.unsigned ? value.high >>> 0 : value.high) << 32n) | BigInt(value.low >>> 0);
  }
  throw invalidValue('a bigint, a safe integer or a Long', value, describeIntegerProblem(value));
}

function encodeInt64(value: unknown): Buffer {
  if (Number.isSafeInteger(value)) return int64Bytes(value as number);
  const integer = toBigInt(value);
  if (BigInt.asIntN(64, integer) !== integer)
    throw invalidValue('a signed 64-bit integer', value, 'outside that range');
  return int64Bytes(integer);
}

const INT64_RULES = { size: 8, encode: encodeInt64, read: int64At, order: compareSigned };

export const long = new Scalar<bigint, IntegerInput>('LongType', INT64_RULES);

export const longObject = new Scalar<Long, IntegerInput>('LongType', {
  ...INT64_RULES,
  read: (buffer, start) => new Long(int32At(buffer, start + 4), int32At(buffer, start)),
});

class Counter extends Scalar<bigint, IntegerInput> {
  readonly counter = true;
}

export const counter = new Counter('CounterColumnType', INT64_RULES);

/** The fewest bytes that keep the sign. */
function encodeVarint(value: bigint): Buffer {
  const digits = (value < 0n ? ~value : value).toString(16);
  const size = (digits.length >> 1) + (digits.length % 2 === 1 || digits >= '8' ? 1 : 0);
  const unsigned = BigInt.asUintN(8 * size, value);
  return Buffer.from(unsigned.toString(16).padStart(2 * size, '0'), 'hex');
}

function readVarint(buffer: Buffer, start: number, end: number): bigint {
  const size = end - start;
  if (size === 0) throw invalidBytes('an integer of 1 byte or more', size);
  if (size <= 6) return BigInt(buffer.readIntBE(start, size));
  return BigInt.asIntN(8 * size, BigInt(`0x${buffer.toString('hex', start, end)}`));
}

export const varint = new Scalar<bigint, IntegerInput>('IntegerType', {
  encode: (value) => encodeVarint(toBigInt(value)),
  read: readVarint,
  order: (a, aStart, aEnd, b, bStart, bEnd) => compareValues(readVarint(a, aStart, aEnd), readVarint(b, bStart, bEnd)),
});

function readDecimal(buffer: Buffer, start: number, end: number): Decimal {
  if (end - start < 5) throw invalidBytes('a decimal of 5 bytes or more', end - start);
  return new Decimal(readVarint(buffer, start + 4, end), int32At(buffer, start));
}

export const decimal = new Scalar<Decimal, Decimal | string>('DecimalType', {
  encode(value) {
    if (!(value instanceof Decimal) && typeof value !== 'string') throw invalidValue('a Decimal or its text', value);
    const { scale, unscaled } = typeof value === 'string' ? new Decimal(value) : value;
    return Buffer.concat([int.encode(scale), encodeVarint(unscaled)]);
  },
  read: readDecimal,
  order: (a, aStart, aEnd, b, bStart, bEnd) =>
    compareDecimals(readDecimal(a, aStart, aEnd), readDecimal(b, bStart, bEnd)),
});

/** Java's order: -0 before 0, and every NaN last. */
function compareFloats(a: number, b: number): number {
  if (Number.isNaN(a) || Number.isNaN(b)) return Number(Number.isNaN(a)) - Number(Number.isNaN(b));
  return a === 0 && b === 0 ? compareValues(1 / a, 1 / b) : compareValues(a, b);
}

// Both write the one NaN that Java writes: processors differ in its sign bit, and keys are compared as bytes.

export const float = new Scalar<number>('FloatType', {
  size: 4,
  encode(value) {
    if (typeof value !== 'number') throw invalidValue('a number', value);
    if (Number.isFinite(value) && !Number.isFinite(Math.fround(value))) {
      throw invalidValue('a number in the range of a 32-bit float', value, 'outside that range');
    }
    if (Number.isNaN(value)) return int.encode(0x7fc00000);
    const bytes = Buffer.allocUnsafe(4);
    bytes.writeFloatBE(value);
    return bytes;
  },
  read: (buffer, start) => buffer.readFloatBE(start),
  order: (a, aStart, _aEnd, b, bStart) => compareFloats(a.readFloatBE(aStart), b.readFloatBE(bStart)),
});

export const double = new Scalar<number>('DoubleType', {
  size: 8,
  encode(value) {
    if (typeof value !== 'number') throw invalidValue('a number', value);
    if (Number.isNaN(value)) return joinInt32s(0x7ff80000, 0);
    const bytes = Buffer.allocUnsafe(8);
    bytes.writeDoubleBE(value);
    return bytes;
  },
  read: (buffer, start) => buffer.readDoubleBE(start),
  order: (a, aStart, _aEnd, b, bStart) => compareFloats(a.readDoubleBE(aStart), b.readDoubleBE(bStart)),
});
