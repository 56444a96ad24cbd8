// Encodes a user's range of rows, and its conditions.

import type { Filter, Operator } from '../../backends/requests.js';
import type { RingRange } from '../../backends/ring-cursor.js';
import { checkList, optionalBoolean, type Unchecked } from '../../calls/options.js';
import type { Partitioner, Token } from '../../cassandra/tokens/partitioners.js';
import { InvalidArgumentError } from '../../errors/index.js';
import { wrongArgument } from '../../errors/wording.js';
import type { ColumnCodecs, NameCodec } from '../../model/codecs.js';
import type { FamilyLayout } from '../../model/layout.js';
import { checkFilterable, toRingRanges } from '../../operations/reading/ranges.js';

const OPERATORS: readonly unknown[] = ['=', '<', '<=', '>', '>='] satisfies Operator[];

const EXCLUSIVE_FIELDS = [
  ['startKey', 'startAfterKey'],
  ['startKey', 'startToken'],
  ['startAfterKey', 'startToken'],
  ['endKey', 'endToken'],
  ['startToken', 'endKey'],
] as const;

function checkToken(value: unknown, what: string, partitioner: Partitioner): Token {
  if (typeof value === 'string' || typeof value === 'bigint') return partitioner.parseToken(String(value));
  throw wrongArgument(what, 'a token as a string', value);
}

function encodeStart(range: Unchecked, keys: NameCodec, partitioner: Partitioner): RingRange['from'] {
  if (range.startKey !== undefined) return { key: keys.encode(range.startKey), inclusive: true };
  if (range.startAfterKey !== undefined) return { key: keys.encode(range.startAfterKey), inclusive: false };
  if (range.startToken === undefined) return { token: partitioner.minToken };
  return { token: checkToken(range.startToken, 'startToken', partitioner) };
}

function encodeEnd(range: Unchecked, keys: NameCodec, partitioner: Partitioner): RingRange['to'] {
  if (range.endToken !== undefined) return { token: checkToken(range.endToken, 'endToken', partitioner) };
  if (range.endKey === undefined) return undefined;
  const key = keys.encode(range.endKey);
  if (!partitioner.ordered && range.tokenOrder !== true) {
    throw new InvalidArgumentError(
      `Under ${partitioner.name} rows lie in the order of their tokens, not of their keys, so a range up to endKey ` +
        'holds unrelated rows. If that is meant, add tokenOrder: true',
    );
  }
  return { key };
}

/** `afterKey` is a key as it is stored, and takes the place of the range's own start. */
export function encodeRowRange(
  range: Unchecked,
  keys: NameCodec,
  partitioner: Partitioner,
  afterKey?: Buffer,
): RingRange[] {
  for (const [one, other] of EXCLUSIVE_FIELDS) {
    if (range[one] === undefined || range[other] === undefined) continue;
    throw new InvalidArgumentError(`A range cannot have both ${one} and ${other}`);
  }
  optionalBoolean(range.tokenOrder, 'tokenOrder');
  const from = afterKey ? { key: afterKey, inclusive: false } : encodeStart(range, keys, partitioner);
  return toRingRanges({ from, to: encodeEnd(range, keys, partitioner) }, partitioner, keys);
}

export function encodeFilters(where: unknown, { names, values }: ColumnCodecs, family: FamilyLayout): Filter[] {
  const conditions = checkList(where, 'where');
  // Checked before the conditions are encoded, which in such a family would fail with a less helpful error.
  if (conditions.length > 0) checkFilterable(family);
  return conditions.map((condition) => {
    if (!Array.isArray(condition) || condition.length !== 3 || !OPERATORS.includes(condition[1])) {
      throw wrongArgument('where', `conditions [name, operator, value] with one of ${OPERATORS.join(' ')}`, condition);
    }
    const name = names.encode(condition[0]);
    return { name, operator: condition[1] as Operator, value: values.encode(name, condition[2]) };
  });
}
