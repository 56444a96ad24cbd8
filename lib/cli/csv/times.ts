// Dates and times as people and spreadsheets spell them.

import { quote } from '../../errors/wording.js';
import { InvalidArgumentError, LocalDate, LocalTime } from '../../index.js';
import type { Spelling } from './flags.js';
import { createMomentFinder, parseOffset } from './zones.js';

const DAY = 86_400_000;
const MAX_LENGTH = 100;
/** A `Date` holds no moment that is much farther from 1970. */
const MAX_DAYS = 99_999_000;
const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const CLOCK = /^(\d\d?)(?::(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?)?\s*(?:([ap])\.?m\.?)?$/i;
/** A date, a time of day, and perhaps a zone. */
const DATE_AND_TIME = /^(.+?)(?:T|,?\s+(?:at\s+)?)(\d\d?:[\d:.,]+(?:\s*[ap]\.?m\.?)?|\d\d?\s*[ap]m)\s*(.*)$/i;
const ISO_DATE = /^[+-]?\d{4,7}-\d\d-\d\d$/;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]*\s+/i;
/** Where the year, the month and the day stand. */
const PLACES = { dmy: [2, 1, 0], mdy: [2, 0, 1], ymd: [0, 1, 2] } as const;

type Order = keyof typeof PLACES;

const pad = (number: number | string, width = 2) => String(number).padStart(width, '0');

function findMonth(name: string): number {
  return name.length < 3 ? 0 : MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;
}

/** The day that three parts name in this order, if there is one. */
function readParts(parts: readonly string[], order: Order, firstYear: number): LocalDate | undefined {
  const [year = '', month = '', day = ''] = PLACES[order].map((place) => parts[place]);
  if (!/^(?:\d\d){1,2}$/.test(year) || !/^\d\d?$/.test(day)) return undefined;
  const fullYear = year.length === 4 ? year : firstYear + ((Number(year) + 100 - (firstYear % 100)) % 100);
  const monthNumber = /^\d\d?$/.test(month) ? Number(month) : findMonth(month);
  const date = new Date(0);
  date.setUTCFullYear(Number(fullYear), monthNumber - 1, Number(day));
  return date.getUTCMonth() === monthNumber - 1 ? new LocalDate(date.getTime() / DAY) : undefined;
}

function parseDay(text: string, { dateOrder, firstYear }: Spelling): LocalDate {
  if (ISO_DATE.test(text)) return new LocalDate(text);
  const parts =
    /^(\d{4})(\d\d)(\d\d)$/.exec(text)?.slice(1) ??
    text
      .replace(WEEKDAY, '')
      .replace(/(?<=\d)(?:st|nd|rd|th)\b|\.$/gi, '')
      .split(/[\s/.,-]+/);
  const hasFullYear = parts.some((part) => /^\d{4}$/.test(part));
  // With the year in full, its place or the name of the month tells the order, whatever the flag says.
  const isPlain = hasFullYear && (parts[0]?.length === 4 || parts.some(findMonth));
  const orders = dateOrder && !isPlain ? [dateOrder] : (Object.keys(PLACES) as Order[]);
  const readings = orders.flatMap((order) => {
    const date = parts.length === 3 ? readParts(parts, order, firstYear ?? 2000) : undefined;
    return date ? [{ order, date }] : [];
  });
  const [first] = readings;
  if (first === undefined) {
    throw new InvalidArgumentError(
      `${quote(text)} is no date${orders.length === 1 ? ` in the order ${dateOrder}` : ''}`,
    );
  }
  if (readings.some(({ date }) => date.days !== first.date.days)) {
    const choices = readings.map(({ order, date }) => `${date.toString()} with --date-order ${order}`);
    throw new InvalidArgumentError(`${quote(text)} is ambiguous: it is ${choices.join(', and ')}`);
  }
  if (hasFullYear || firstYear !== undefined) return first.date;
  throw new InvalidArgumentError(`${quote(text)} names no century; --first-year 1950 takes years from 1950 to 2049`);
}

export function parseTimeOfDay(text: string): LocalTime {
  const [, hours, minutes, seconds = '00', fraction = '0', half] = CLOCK.exec(text) ?? [];
  const isValid = half ? Number(hours) <= 12 : minutes !== undefined && Number(hours) < 24;
  if (!isValid || Number(minutes) > 59 || Number(seconds) > 59)
    throw new InvalidArgumentError(`${quote(text)} is no time of day`);
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hours);
  return new LocalTime(`${pad(hour)}:${minutes ?? '00'}:${seconds}.${fraction}`);
}

function parseDateAndTime(text: string, spelling: Spelling) {
  if (text.length > MAX_LENGTH) throw new InvalidArgumentError(`${quote(text)} is no date`);
  const [, day = text, time, zone = ''] = DATE_AND_TIME.exec(text) ?? [];
  return {
    date: parseDay(day, spelling),
    hasTime: Boolean(time),
    nanoseconds: time ? parseTimeOfDay(time).nanoseconds : 0n,
    zone,
  };
}

/** A spreadsheet may add midnight to a date. */
export function parseDate(text: string, spelling: Spelling): LocalDate {
  if (/^\d{5}$/.test(text))
    throw new InvalidArgumentError(
      `${quote(text)} looks like a spreadsheet's count of days; format the column there as a date`,
    );
  const { date, nanoseconds, zone } = parseDateAndTime(text, spelling);
  if (nanoseconds === 0n && parseOffset(zone) === 0) return date;
  throw new InvalidArgumentError(`${quote(text)} has a time, and the column holds only a date`);
}

function parseCount(text: string, { epoch }: Spelling): Date {
  if (epoch) return new Date(Number(text) * (epoch === 'seconds' ? 1000 : 1));
  throw new InvalidArgumentError(
    `${quote(text)} is a bare number. If it counts from 1970, give --epoch seconds or --epoch milliseconds; ` +
      'if it comes from a spreadsheet, format the column there as a date',
  );
}

/** Returns a function that reads a moment. It never assumes this machine's zone. */
export function createMomentParser(spelling: Spelling, onWarning?: (warning: string) => void): (text: string) => Date {
  const { timeZone } = spelling;
  const findMoments = timeZone === undefined ? undefined : createMomentFinder(timeZone);
  return (text) => {
    // Most files are written by programs, in the form that `Date` reads by itself.
    if (/^\d{4}-\d\d-(?:[01]\d|2[0-8])T(?:[01]\d|2[0-3]):\d\d:\d\d(?:\.\d{3})?Z$/.test(text)) return new Date(text);
    if (/^-?\d+$/.test(text)) return parseCount(text, spelling);
    const { date, hasTime, nanoseconds, zone } = parseDateAndTime(text, spelling);
    if (nanoseconds % 1_000_000n !== 0n)
      throw new InvalidArgumentError(`${quote(text)} is finer than the milliseconds that the column holds`);
    const clock = date.days * DAY + Number(nanoseconds / 1_000_000n);
    if (zone !== '') {
      const offset = parseOffset(zone);
      if (offset !== undefined) return new Date(clock - offset);
      throw new InvalidArgumentError(`${quote(text)} ends in no offset such as Z or +02:00; see also --time-zone`);
    }
    if (findMoments === undefined && !hasTime) {
      onWarning?.('A timestamp that is only a date is taken as midnight in UTC; --time-zone names another zone');
      return new Date(clock);
    }
    if (findMoments === undefined)
      throw new InvalidArgumentError(`${quote(text)} names no time zone; give one, as in --time-zone UTC`);
    const moments = Math.abs(date.days) > MAX_DAYS ? [NaN] : findMoments(clock);
    if (moments.length === 1) return new Date(moments[0] as number);
    throw new InvalidArgumentError(
      `${quote(text)} ${moments.length === 0 ? 'is skipped' : 'comes twice'} when the clocks change in ${timeZone}; ` +
        'add its offset, or give that to --time-zone',
    );
  };
}
