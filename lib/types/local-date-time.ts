import { invalidValue } from './codec.js';
import { ExactValue, isInt32 } from './exact-value.js';

const DAY_MS = 86_400_000;
/** The calendar repeats every 400 years, which lets `Date` do the work for years far beyond its own range. */
const CYCLE_YEARS = 400;
const CYCLE_DAYS = 146_097;

const padded = (value: number | bigint, width: number) => String(value).padStart(width, '0');

function parseDate(text: unknown): number {
  const expected = 'a date such as 2012-04-09';
  if (typeof text !== 'string') throw invalidValue(expected, text);
  const match = /^([+-]?\d{4,7})-(\d\d)-(\d\d)$/.exec(text);
  if (match === null) throw invalidValue(expected, text, 'of another form');
  const [year, month, day] = [Number(match[1]), Number(match[2]) - 1, Number(match[3])];
  const cycles = Math.floor((year - 1970) / CYCLE_YEARS);
  const date = new Date(Date.UTC(year - cycles * CYCLE_YEARS, month, day));
  if (date.getUTCMonth() !== month) throw invalidValue(expected, text, 'that names no day of the calendar');
  return date.getTime() / DAY_MS + cycles * CYCLE_DAYS;
}

/** A day of the Gregorian calendar, in no time zone. */
export class LocalDate extends ExactValue {
  /** Days since 1970-01-01. */
  readonly days: number;

  /** Takes `yyyy-mm-dd`, or days since 1970-01-01. */
  constructor(value: string | number) {
    super();
    const days = typeof value === 'number' ? value : parseDate(value);
    if (!isInt32(days)) throw invalidValue('a whole day within 2^31 days of 1970', value, 'outside that range');
    this.days = days | 0;
    Object.freeze(this);
  }

  /** The day as `yyyy-mm-dd`. */
  toString(): string {
    const cycles = Math.floor(this.days / CYCLE_DAYS);
    const date = new Date((this.days - cycles * CYCLE_DAYS) * DAY_MS);
    const year = date.getUTCFullYear() + cycles * CYCLE_YEARS;
    return `${year < 0 ? '-' : ''}${padded(Math.abs(year), 4)}${date.toISOString().slice(4, 10)}`;
  }
}

const SECOND_NS = 1_000_000_000n;

export const isTimeOfDay = (nanoseconds: bigint): boolean => nanoseconds >= 0n && nanoseconds < 86_400n * SECOND_NS;

function parseTime(text: unknown): bigint {
  const expected = 'a time of day such as 13:30:54.234';
  if (typeof text !== 'string') throw invalidValue(expected, text);
  const match = /^([01]\d|2[0-3]):([0-5]\d):([0-5]\d)(?:\.(\d{1,9}))?$/.exec(text);
  if (match === null) throw invalidValue(expected, text, 'of another form');
  const seconds = Number(match[1]) * 3600 + Number(match[2]) * 60 + Number(match[3]);
  return BigInt(seconds) * SECOND_NS + BigInt((match[4] ?? '').padEnd(9, '0'));
}

/** A time of day, to the nanosecond, in no time zone. */
export class LocalTime extends ExactValue {
  /** Nanoseconds since midnight. */
  readonly nanoseconds: bigint;

  /** Takes `hh:mm:ss` with up to nine decimals, or nanoseconds since midnight. */
  constructor(value: string | bigint) {
    super();
    this.nanoseconds = typeof value === 'bigint' ? value : parseTime(value);
    if (!isTimeOfDay(this.nanoseconds)) throw invalidValue('nanoseconds within one day', value, 'outside that range');
    Object.freeze(this);
  }

  /** The time as `hh:mm:ss` with nine decimals. */
  toString(): string {
    const clock = new Date(Number(this.nanoseconds / SECOND_NS) * 1000).toISOString().slice(11, 19);
    return `${clock}.${padded(this.nanoseconds % SECOND_NS, 9)}`;
  }
}
