// Numbers as people and spreadsheets spell them.

import { quote } from '../../errors/wording.js';
import { InvalidArgumentError } from '../../index.js';
import type { Spelling } from './flags.js';

const NUMBER = /^([+\-−]?)([\d.,'’ \u00a0\u2009\u202f]+)(e[+-]?\d+)?$/i;
const SPECIAL_FLOAT = /^(?:nan|[+-]?inf(?:inity)?)$/i;
/** Digits in threes, or as in India, with one kind of mark between them. */
const GROUPED = /^[1-9]\d{0,2}(\D)(?:(?:\d{3}\1)*|(?:\d\d\1)+)\d{3}$/;
/** More digits than this would take seconds to convert. */
const MAX_LENGTH = 100_000;
const MAX_INTEGER_EXPONENT = 1_000;

/** Takes full-width digits, and the two ways in which accounts mark a negative amount. */
function simplify(text: string): string {
  return text.replace(/[＋-９]/g, (wide) => wide.normalize('NFKC')).replace(/^\((.+)\)$|^(.+)-$/, '-$1$2');
}

/** The digits with a point, if they are a number under this decimal mark. */
function readDigits(digits: string, mark: string): string | undefined {
  const [whole = '', fraction, surplus] = digits.split(mark);
  if (surplus !== undefined || !/^\d*$/.test(fraction ?? '') || (whole === '' && !fraction)) return undefined;
  if (!/^\d*$/.test(whole) && !GROUPED.test(whole)) return undefined;
  return whole.replace(/\D/g, '') + (fraction ? `.${fraction}` : '');
}

/** The same number as JavaScript spells it. `isPointUsual` takes 1.234 as a fraction without being told to. */
export function normalizeNumber(text: string, { decimal }: Spelling, isPointUsual: boolean): string {
  if (text.length > MAX_LENGTH) throw new InvalidArgumentError(`a number has at most ${MAX_LENGTH} characters`);
  if (/^-?\d+$/.test(text) || (isPointUsual && !decimal && /^-?\d+\.\d+$/.test(text))) return text;
  const [, sign = '', digits = '', exponent = ''] = NUMBER.exec(simplify(text)) ?? [];
  const minus = sign === '' || sign === '+' ? '' : '-';
  const withPoint = decimal === 'comma' ? undefined : readDigits(digits, '.');
  const withComma = decimal === 'point' ? undefined : readDigits(digits, ',');
  const isSettled = exponent !== '' || (isPointUsual && digits.includes('.'));
  if (withPoint && withComma && withPoint !== withComma && !isSettled) {
    throw new InvalidArgumentError(
      `${quote(text)} is ambiguous: it is ${minus}${withPoint} with --decimal point, and ${minus}${withComma} with --decimal comma`,
    );
  }
  // Digits before an exponent are never grouped.
  const plain = exponent && digits.includes(',') ? withComma : (withPoint ?? withComma);
  if (plain) return `${minus}${plain}${exponent}`;
  throw new InvalidArgumentError(`${quote(text)} is no number${decimal ? ` with a decimal ${decimal}` : ''}`);
}

export function parseFloatingPoint(text: string, spelling: Spelling, isPointUsual: boolean): number {
  if (SPECIAL_FLOAT.test(text)) return Number(text.replace(/inf.*/i, 'Infinity'));
  const number = Number(normalizeNumber(text, spelling, isPointUsual));
  if (Number.isFinite(number)) return number;
  throw new InvalidArgumentError(`${quote(text)} is too large`);
}

export function parseWholeNumber(text: string, spelling: Spelling): bigint | number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  const [mantissa = '', exponent = '0'] = normalizeNumber(text, spelling, false).split(/e/i);
  const [whole = '', fraction = ''] = mantissa.split('.');
  const zeros = Number(exponent) - fraction.length;
  if (Math.abs(Number(exponent)) > MAX_INTEGER_EXPONENT)
    throw new InvalidArgumentError(`${quote(text)} is out of range`);
  if (zeros > 0 && !spelling.allowRounded) {
    throw new InvalidArgumentError(
      `${quote(text)} may have lost digits, as when a spreadsheet rounds a long number. Save the column as text, ` +
        'or take it as it stands with --allow-rounded',
    );
  }
  const [digits, power] = [BigInt(whole + fraction), 10n ** BigInt(Math.abs(zeros))];
  if (zeros >= 0) return digits * power;
  if (digits % power === 0n) return digits / power;
  throw new InvalidArgumentError(`${quote(text)} is no whole number`);
}
