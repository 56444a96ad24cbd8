import { invalidValue } from './codec.js';
import { ExactValue, isInt32 } from './exact-value.js';

type Parts = [months: number, days: number, nanoseconds: bigint];

const CLOCK_UNITS = [
  ['h', 3_600_000_000_000n],
  ['m', 60_000_000_000n],
  ['s', 1_000_000_000n],
  ['ms', 1_000_000n],
  ['us', 1_000n],
  ['ns', 1n],
] as const;

const amounts = (...units: string[]) => units.map((unit) => `(?:(\\d{1,19})${unit})?`).join('');

// Both capture years, months, weeks, days and then the clock's units, largest first.
const CQL_FORM = new RegExp(`^-?(?=\\d)${amounts('y', 'mo', 'w', 'd', 'h', 'm', 's', 'ms', '[uµ]s', 'ns')}$`, 'i');
const ISO_FORM = new RegExp(`^-?P(?=.)${amounts('Y', 'M', 'W', 'D')}(?:T(?=.)${amounts('H', 'M', 'S')})?$`);

function parseDuration(text: unknown): Parts {
  const expected = 'a duration such as 1mo2d3h or P1M2DT3H';
  if (typeof text !== 'string') throw invalidValue(expected, text);
  const match = CQL_FORM.exec(text) ?? ISO_FORM.exec(text);
  if (match === null) throw invalidValue(expected, text, 'of another form');
  const sign = text.startsWith('-') ? -1n : 1n;
  const amount = (group: number) => sign * BigInt(match[group] ?? 0);
  const nanoseconds = CLOCK_UNITS.reduce((total, [, size], index) => total + amount(5 + index) * size, 0n);
  return [Number(amount(1) * 12n + amount(2)), Number(amount(3) * 7n + amount(4)), nanoseconds];
}

export function isDuration(months: unknown, days: unknown, nanoseconds: unknown): boolean {
  if (!isInt32(months) || !isInt32(days) || typeof nanoseconds !== 'bigint') return false;
  const parts = [months, days, nanoseconds];
  const hasOneSign = parts.every((part) => part >= 0) || parts.every((part) => part <= 0);
  return hasOneSign && BigInt.asIntN(64, nanoseconds) === nanoseconds;
}

function formatClock(nanoseconds: bigint): string {
  if (nanoseconds % 1_000n !== 0n) return `${nanoseconds}ns`;
  let text = '';
  let rest = nanoseconds;
  for (const [unit, size] of CLOCK_UNITS) {
    if (rest >= size) text += `${rest / size}${unit}`;
    rest %= size;
  }
  return text;
}

/** Months, days and nanoseconds, all of one sign. They stay apart because months and days vary in length. */
export class Duration extends ExactValue {
  /** Whole months, with 12 for each year. */
  readonly months: number;
  /** Whole days beyond the months, with 7 for each week. */
  readonly days: number;
  /** The hours, minutes and seconds beyond the days, in nanoseconds. */
  readonly nanoseconds: bigint;

  /** Takes CQL's form, such as `1y2mo3d4h`, or ISO 8601's, such as `P1Y2M3DT4H`. */
  constructor(text: string);
  /** Takes the three parts, and throws `InvalidArgumentError` if their signs differ. */
  constructor(months: number, days: number, nanoseconds: bigint);
  constructor(value: string | number, days = 0, nanoseconds = 0n) {
    super();
    const parts: Parts = typeof value === 'number' ? [value, days, nanoseconds] : parseDuration(value);
    if (!isDuration(...parts)) {
      throw invalidValue('32-bit months and days and 64-bit nanoseconds, all of one sign', value, 'outside that range');
    }
    [this.months, this.days, this.nanoseconds] = [parts[0] | 0, parts[1] | 0, parts[2]];
    Object.freeze(this);
  }

  /** CQL's form, such as `14mo3d1h30m`. */
  toString(): string {
    const isNegative = this.months < 0 || this.days < 0 || this.nanoseconds < 0n;
    const months = this.months === 0 ? '' : `${Math.abs(this.months)}mo`;
    const days = this.days === 0 ? '' : `${Math.abs(this.days)}d`;
    const clock = formatClock(isNegative ? -this.nanoseconds : this.nanoseconds);
    return `${isNegative ? '-' : ''}${months}${days}${clock}` || '0ns';
  }
}
