import { compareValues, invalidValue } from './codec.js';
import { ExactValue, isInt32 } from './exact-value.js';

const DECIMAL_TEXT = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;

function parseDecimal(text: unknown): [unscaled: bigint, scale: number] {
  const expected = 'decimal text such as 12.50 or 1E+3';
  if (typeof text !== 'string') throw invalidValue(expected, text);
  const match = DECIMAL_TEXT.exec(text);
  if (match === null) throw invalidValue(expected, text, 'of another form');
  const [, sign, whole, fraction = '', exponent = '0'] = match;
  const scale = fraction.length - Number(exponent);
  if (!isInt32(scale)) throw invalidValue('a decimal whose scale fits 32 bits', text, 'outside that range');
  return [BigInt(`${sign}${whole}${fraction}`), scale];
}

const toDigits = (value: bigint) => String(value < 0n ? -value : value);

/** A decimal number of any size: `unscaled` × 10^-`scale`. It keeps its scale, so 1.0 is not 1.00. */
export class Decimal extends ExactValue {
  /** The digits without the decimal point: `1250n` for 12.50. */
  readonly unscaled: bigint;
  /** How many digits follow the decimal point: 2 for 12.50. A negative scale stands for trailing zeros. */
  readonly scale: number;

  /** Takes text such as `12.50` or `1E+3`, and throws `InvalidArgumentError` for what is no number. */
  constructor(text: string);
  /** Makes `unscaled` × 10^-`scale`. The scale is 0 by default. */
  constructor(unscaled: bigint, scale?: number);
  constructor(value: string | bigint, scale = 0) {
    super();
    if (!isInt32(scale)) throw invalidValue('a scale that is a 32-bit integer', scale);
    [this.unscaled, this.scale] = typeof value === 'bigint' ? [value, scale | 0] : parseDecimal(value);
    Object.freeze(this);
  }

  /** As Java writes it: with an exponent if the scale is negative or the number is below 0.000001. */
  toString(): string {
    const sign = this.unscaled < 0n ? '-' : '';
    const digits = toDigits(this.unscaled);
    const exponent = digits.length - 1 - this.scale;
    if (this.scale === 0) return sign + digits;
    if (this.scale > 0 && exponent >= -6) {
      const padded = digits.padStart(this.scale + 1, '0');
      return `${sign}${padded.slice(0, -this.scale)}.${padded.slice(-this.scale)}`;
    }
    const fraction = digits.length > 1 ? `.${digits.slice(1)}` : '';
    return `${sign}${digits[0]}${fraction}E${exponent < 0 ? '' : '+'}${exponent}`;
  }
}

/** Compares by digits, since bringing both to one scale could take a power of ten with billions of them. */
export function compareDecimals(a: Decimal, b: Decimal): number {
  const sign = compareValues(a.unscaled, 0n);
  const otherSign = compareValues(b.unscaled, 0n);
  if (sign !== otherSign || sign === 0) return sign - otherSign;
  const [first, second] = sign > 0 ? [a, b] : [b, a];
  const [firstDigits, secondDigits] = [toDigits(first.unscaled), toDigits(second.unscaled)];
  const width = Math.max(firstDigits.length, secondDigits.length);
  return (
    firstDigits.length - first.scale - (secondDigits.length - second.scale) ||
    compareValues(firstDigits.padEnd(width, '0'), secondDigits.padEnd(width, '0'))
  );
}
