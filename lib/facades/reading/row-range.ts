// Turns a user's range of rows into parts of the ring that do not wrap.

import type { Filter, Operator } from '../../backends/requests.js';
import type { RingRange } from '../../backends/ring-cursor.js';
import { InvalidArgumentError, InvalidRequestError } from '../../errors/index.js';
import { quote, wrongArgument } from '../../errors/wording.js';
import type { NameCodec } from '../../model/codecs.js';
import type { ColumnCodecs } from '../../model/family-codec.js';
import type { FamilyLayout } from '../../model/layout.js';
import { checkList, optionalBoolean, type Unchecked } from '../../calls/options.js';
import type { Partitioner, Token } from '../../cassandra/tokens/partitioner.js';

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

function upToKey(from: RingRange['from'], range: Unchecked, keys: NameCodec, partitioner: Partitioner): RingRange[] {
  const key = keys.encode(range.endKey);
  if (!partitioner.ordered && range.tokenOrder !== true) {
    throw new InvalidArgumentError(
      `Under ${partitioner.name} rows lie in the order of their tokens, not of their keys, so a range up to endKey ` +
        'holds unrelated rows. If that is meant, add tokenOrder: true',
    );
  }
  if ('key' in from && partitioner.getToken(from.key) > partitioner.getToken(key)) {
    throw keys.createError(`endKey comes before the start in the order of ${partitioner.name}`);
  }
  return [{ from, to: { key } }];
}

/** `afterKey` is a key as it is stored, and takes the place of the range's own start. */
export function toRingRanges(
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
  if (range.endKey !== undefined) return upToKey(from, range, keys, partitioner);

  const { minToken } = partitioner;
  const end = range.endToken === undefined ? minToken : checkToken(range.endToken, 'endToken', partitioner);
  if (end === minToken) return [{ from, to: undefined }];
  const to = { token: end };
  const wraps = 'key' in from ? partitioner.getToken(from.key) > end : from.token >= end;
  if (!wraps) return [{ from, to }];
  return [
    { from, to: undefined },
    { from: { token: minToken }, to },
  ];
}

export function encodeFilters(where: unknown, { names, values }: ColumnCodecs, family: FamilyLayout): Filter[] {
  const conditions = checkList(where, 'where');
  if (conditions.length > 0 && (family.subComparator || family.counter)) {
    throw new InvalidArgumentError(`${quote(family.name)} holds super columns or counters, which cannot be filtered`);
  }
  return conditions.map((condition) => {
    if (!Array.isArray(condition) || condition.length !== 3 || !OPERATORS.includes(condition[1])) {
      throw wrongArgument('where', `conditions [name, operator, value] with one of ${OPERATORS.join(' ')}`, condition);
    }
    const name = names.encode(condition[0]);
    return { name, operator: condition[1] as Operator, value: values.encode(name, condition[2]) };
  });
}

/** The server's own refusal, raised here so that no back end scans a whole family in place of an index. */
export function checkIndexed(filters: readonly Filter[], family: FamilyLayout, names: NameCodec): void {
  const indexed = family.declared.filter((column) => column.index).map((column) => column.name);
  if (filters.some(({ name, operator }) => operator === '=' && indexed.some((each) => each.equals(name)))) return;
  const has = indexed.length === 0 ? 'has no index' : `indexes ${indexed.map((name) => names.show(name)).join(', ')}`;
  throw new InvalidRequestError(
    `An index query needs an '=' on an indexed column, and ${quote(family.name)} ${has}. ` +
      'A range with `where` filters without an index',
  );
}
