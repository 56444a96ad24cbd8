// Counts, sizes and times, as a person reads them.

export const formatCount = (number: number) => Math.round(number).toLocaleString('en-US');

/** A count with its noun, as in `1 row` and `1,200 rows`. */
export const formatAmount = (count: number, noun: string) => `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;

export function formatSize(bytes: number): string {
  if (bytes < 1_000) return `${bytes} B`;
  return bytes < 999_950 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

export function formatDuration(seconds: number): string {
  const whole = Math.ceil(seconds);
  if (whole < 60) return `${whole}s`;
  if (whole < 3600) return `${Math.floor(whole / 60)}m ${whole % 60}s`;
  return `${Math.floor(whole / 3600)}h ${Math.floor((whole % 3600) / 60)}m`;
}

/** In microseconds. No clock of these years gives such a number in seconds, milliseconds or nanoseconds. */
const EARLIEST_TIME = Date.UTC(2000, 0) * 1000;
const LATEST_TIME = Date.UTC(2100, 0) * 1000;

const SECONDS_PER_DAY = 86_400;
const padTwo = (number: number) => String(Math.floor(number)).padStart(2, '0');

/** `toISOString` for every cell would be a fifth of a table's work, and neighbours are mostly of one day. */
let lastDay = { number: NaN, date: '' };

/** A write's timestamp as a time in UTC, with all its digits. One that is no time in microseconds stays a number. */
export function formatTimestamp(digits: string): string {
  const microseconds = Number(digits);
  if (!(microseconds >= EARLIEST_TIME && microseconds < LATEST_TIME)) return digits;
  const seconds = Math.floor(microseconds / 1e6);
  const number = Math.floor(seconds / SECONDS_PER_DAY);
  if (number !== lastDay.number) lastDay = { number, date: new Date(seconds * 1000).toISOString().slice(0, 10) };
  const time = `${padTwo((seconds / 3600) % 24)}:${padTwo((seconds / 60) % 60)}:${padTwo(seconds % 60)}`;
  return `${lastDay.date}T${time}.${digits.slice(-6)}Z`;
}
