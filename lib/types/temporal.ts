import { isDate } from 'node:util/types';
import { invalidBytes, invalidValue } from './codec.js';
import { Duration, isDuration } from './duration.js';
import { isTimeOfDay, LocalDate, LocalTime } from './local-date-time.js';
import { int } from './numbers.js';
import { compareSigned, int32At, int64At, int64Bytes, Scalar, type ScalarRules } from './scalar.js';
import { encodeVint, readVint } from './vint.js';

const MAX_DATE_MS = 8.64e15;

export function toMilliseconds(date: unknown): number {
  if (!isDate(date)) throw invalidValue('a Date', date);
  const milliseconds = date.getTime();
  if (Number.isNaN(milliseconds)) throw invalidValue('a valid Date', date, 'that is invalid');
  return milliseconds;
}

const INSTANT_RULES: ScalarRules<Date> = {
  size: 8,
  anyBits: true,
  encode: (value) => int64Bytes(toMilliseconds(value)),
  read(buffer, start) {
    const milliseconds = int32At(buffer, start) * 2 ** 32 + (int32At(buffer, start + 4) >>> 0);
    if (Math.abs(milliseconds) > MAX_DATE_MS)
      throw invalidBytes('a time that a Date can hold', 8, 'outside that range');
    return new Date(milliseconds);
  },
};

export const timestamp = new Scalar<Date>('TimestampType', { ...INSTANT_RULES, order: compareSigned });

/** The forerunner of TimestampType. It orders by bytes, so times before 1970 come last. */
export const legacyTimestamp = new Scalar<Date>('DateType', INSTANT_RULES);

function toInstance<Value>(Class: new (text: string) => Value, value: unknown): Value {
  if (value instanceof Class) return value;
  if (typeof value === 'string') return new Class(value);
  throw invalidValue(`a ${Class.name} or its text`, value);
}

// The stored day is unsigned, with 1970 in the middle: flipping the top bit adds or takes away 2^31.
const TOP_BIT = 1 << 31;

export const date = new Scalar<LocalDate, LocalDate | string>('SimpleDateType', {
  size: 4,
  encode: (value) => int.encode(toInstance(LocalDate, value).days ^ TOP_BIT),
  read: (buffer, start) => new LocalDate(int32At(buffer, start) ^ TOP_BIT),
});

export const time = new Scalar<LocalTime, LocalTime | string>('TimeType', {
  size: 8,
  anyBits: true,
  encode: (value) => int64Bytes(toInstance(LocalTime, value).nanoseconds),
  read(buffer, start) {
    const nanoseconds = int64At(buffer, start);
    if (!isTimeOfDay(nanoseconds)) throw invalidBytes('nanoseconds within one day', 8, 'outside that range');
    return new LocalTime(nanoseconds);
  },
});

/** Zigzagged: the sign is the lowest bit. */
const encodeSignedVint = (value: bigint) => encodeVint(value < 0n ? ~(value << 1n) : value << 1n);

function readDuration(buffer: Buffer, start: number, end: number): Duration {
  const bad = () => invalidBytes('a duration', end - start, 'of another form');
  let at = start;
  const nextVint = () => {
    const vint = readVint(buffer, at, end);
    if (vint === undefined) throw bad();
    const zigzag = vint.value;
    at = vint.end;
    return zigzag & 1n ? ~(zigzag >> 1n) : zigzag >> 1n;
  };
  const parts = [Number(nextVint()), Number(nextVint()), nextVint()] as const;
  if (at !== end || !isDuration(...parts)) throw bad();
  return new Duration(...parts);
}

export const duration = new Scalar<Duration, Duration | string>('DurationType', {
  encode(value) {
    const { months, days, nanoseconds } = toInstance(Duration, value);
    return Buffer.from([BigInt(months), BigInt(days), nanoseconds].flatMap(encodeSignedVint));
  },
  read: readDuration,
});
