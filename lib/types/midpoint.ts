// Finds a value between two others, so that a slice can be cut into parts without knowing a name in it.

import { joinComposite, splitComposite } from '../cassandra/type-parts.js';
import { types } from './index.js';
import { FIXED_WIDTH, type Ranks } from './ranks.js';
import type { AnyType } from './type.js';

/** One end of the search. `undefined` is open. */
type Limit = Buffer | undefined;

const LAST_ASCII = 0x7f;
const LAST_CODE_POINT = 0x10ffff;
const [FIRST_SURROGATE, LAST_SURROGATE] = [0xd800, 0xdfff];
const MAX_GROWTH = 8;
/** Far beyond the varints that names usually are. */
const WIDE_VARINT = 2n ** 128n;

/**
 * A value of `type` that sorts strictly between `low` and `high`, about halfway. For a composite it may be a prefix.
 * `undefined` if there is none, or if the type is one whose values cannot be worked out: a decimal, an address, a
 * duration, a collection, a tuple, a user type or a dynamic composite.
 */
export function findMidpoint(type: AnyType, low: Limit, high: Limit): Buffer | undefined {
  const isBetween = (value: Buffer) =>
    (low === undefined || type.compare(low, value) < 0) && (high === undefined || type.compare(value, high) < 0);
  // The empty value is valid in most types and sorts first, which is much like an open end.
  return proposeMidpoints(type, low?.length ? low : undefined, high?.length ? high : undefined).find(isBetween);
}

function proposeMidpoints({ shape }: AnyType, low: Limit, high: Limit): Buffer[] {
  switch (shape.kind) {
    case 'reversed':
      return proposeMidpoints(shape.of, high, low);
    case 'composite':
      return proposePrefixes(shape.parts, splitLimit(low), splitLimit(high)).map(joinComposite);
    case 'scalar':
      return proposeScalars(shape.className, low, high);
    default:
      return [];
  }
}

const splitLimit = (limit: Limit) => (limit && splitComposite(limit)) ?? [];

function proposeScalars(className: string, low: Limit, high: Limit): Buffer[] {
  const ranks = FIXED_WIDTH.get(className);
  if (ranks) return proposeRank(ranks, low, high);
  switch (className) {
    case 'BytesType':
    case 'AsciiType': {
      const greatest = className === 'AsciiType' ? LAST_ASCII : 0xff;
      return proposeDigits([...(low ?? [])], high && [...high], greatest).map((digits) => Buffer.from(digits));
    }
    case 'UTF8Type': {
      const toCodePoints = (text: Buffer) => Array.from(text.toString(), (character) => character.codePointAt(0)!);
      const proposals = proposeDigits(low ? toCodePoints(low) : [], high && toCodePoints(high), LAST_CODE_POINT);
      return proposals.map((digits) => Buffer.from(digits.map((digit) => String.fromCodePoint(digit)).join('')));
    }
    case 'IntegerType': {
      const from = low ? types.varint.decode(low) : -WIDE_VARINT;
      const to = high ? types.varint.decode(high) : WIDE_VARINT;
      return [types.varint.encode((from + to) / 2n)];
    }
    default:
      return [];
  }
}

function proposeRank(ranks: Ranks, low: Limit, high: Limit): Buffer[] {
  const from = low ? ranks.getRank(low) : ranks.least - 1n;
  const to = high ? ranks.getRank(high) : ranks.greatest + 1n;
  return to - from > 1n ? [ranks.valueAt((from + to) / 2n)] : [];
}

/** Treats a string as digits from 0 to `greatest`, and proposes the shortest string between two. */
function proposeDigits(low: readonly number[], high: readonly number[] | undefined, greatest: number): number[][] {
  const digits: number[] = [];
  for (let at = 0, limit = high; ; at++) {
    const [from, to] = [low[at] ?? -1, limit ? limit[at] : greatest + 1];
    if (to === undefined) return [];
    const middle = findMiddleDigit(from, to);
    if (middle !== undefined) return [[...digits, middle]];
    // Only `low` continued by a zero lies between, and that is below `high` only if `high` goes on.
    if (from === -1) return [[...digits, 0]];
    digits.push(from);
    // Past the first digit that differs, anything above the rest of `low` is below `high`.
    if (from !== to) limit = undefined;
  }
}

function findMiddleDigit(from: number, to: number): number | undefined {
  // Names are mostly ASCII, so that is halved first, and not the million code points above it.
  const middle = from < LAST_ASCII && to > 0x100 ? LAST_ASCII : Math.floor((from + to) / 2);
  const isSurrogate = middle >= FIRST_SURROGATE && middle <= LAST_SURROGATE;
  const candidates = isSurrogate ? [FIRST_SURROGATE - 1, LAST_SURROGATE + 1] : [middle];
  return candidates.find((digit) => digit > from && digit < to);
}

/** Halves the first part in which two composites differ. Where those parts are neighbours, it goes under each. */
function proposePrefixes(parts: readonly AnyType[], low: readonly Buffer[], high: readonly Buffer[]): Buffer[][] {
  const [type, ...later] = parts;
  if (type === undefined) return [];
  const [[from, ...belowLow], [to, ...belowHigh]] = [low, high];
  const under = (part: Buffer, lowRest: readonly Buffer[], highRest: readonly Buffer[]) =>
    proposePrefixes(later, lowRest, highRest).map((rest) => [part, ...rest]);
  if (from && to && type.compare(from, to) === 0) return under(from, belowLow, belowHigh);
  const middle = findMidpoint(type, from, to);
  // In descending order a string has no next one: the strings that come ever closer to it only grow longer.
  const isOnlyGrowing = from && middle && middle.length > from.length + MAX_GROWTH;
  if (middle && !isOnlyGrowing) return [[middle]];
  const afterLow = from ? under(from, belowLow, []) : [];
  if (middle) return [...afterLow, [middle]];
  return [...afterLow, ...(to ? [[to], ...under(to, [], belowHigh)] : [])];
}
