// What a query asks for, as plain data, and whether Cassandra can serve it.

import { checkList } from '../../calls/options.js';
import { addErrorContext, quote, wrongArgument } from '../../errors/wording.js';
import { InvalidArgumentError, types, UnsupportedError } from '../../index.js';
import { type Cells, describeField, type Field, type Key, quoteFields } from '../models/field.js';
import { getField, type ModelInfo } from '../models/model-info.js';
import { unwrap } from '../models/type-parts.js';
import { checkRecord, Validation } from '../models/validation.js';
import { createCursorError, type Position, toKey } from '../position.js';
import { distinctBy, isWithin, type Match, type ValueBound, type ValueRange } from '../storage.js';

/** A further condition beside an indexed one. The client tests it, so that every back end gives the same answer. */
interface Filter extends ValueRange {
  readonly field: Field;
}

export interface Criteria {
  /** The values that each of these key fields may have. */
  readonly fixed: ReadonlyMap<Field, readonly Buffer[]>;
  readonly matches: readonly Match[];
  readonly filters: readonly Filter[];
  readonly bounded?: Field;
  readonly low?: ValueBound;
  readonly high?: ValueBound;
  readonly reversed: boolean;
  readonly limit: number;
  readonly selected?: readonly Field[];
  /** Where an earlier page ended. */
  readonly after?: Position | undefined;
}

export const EVERYTHING: Criteria = { fixed: new Map(), matches: [], filters: [], reversed: false, limit: Infinity };

const MAX_PREFIXES = 100_000;

/** Partitions go by their bytes. Within one, values that sort alike are the same, as the decimals 1.0 and 1.00 are. */
function isSameKeyValue({ role, type }: Field, a: Buffer, b: Buffer): boolean {
  return role === 'partition' ? a.equals(b) : type.compare(a, b) === 0;
}

/** A field that is fixed twice has the values that both allow. */
export function restrictField(criteria: Criteria, field: Field, values: readonly Buffer[]): Criteria {
  const before = criteria.fixed.get(field);
  const allowed = before?.filter((old) => values.some((value) => isSameKeyValue(field, value, old))) ?? values;
  const distinct = distinctBy(allowed, (value) => [value]);
  return { ...criteria, fixed: new Map(criteria.fixed).set(field, distinct) };
}

function addMatch(criteria: Criteria, field: Field, bytes: Buffer): Criteria {
  if (field.indexed) return { ...criteria, matches: [...criteria.matches, { field, bytes }] };
  const only = { bytes, inclusive: true };
  return { ...criteria, filters: [...criteria.filters, { field, low: only, high: only }] };
}

export function addEquals(model: ModelInfo, criteria: Criteria, values: unknown): Criteria {
  const validation = new Validation(model);
  let result = criteria;
  for (const [name, value] of Object.entries(checkRecord(values, 'where'))) {
    const field = validation.findField(name);
    const bytes = field && (field.isKey ? validation.encodeKeyPart(field, value) : validation.encode(field, value));
    if (field === undefined || bytes === undefined) continue;
    result = field.isKey ? restrictField(result, field, [bytes]) : addMatch(result, field, bytes);
  }
  return validation.finish(result);
}

export function addIn(model: ModelInfo, criteria: Criteria, name: unknown, values: unknown): Criteria {
  const field = getField(model, name);
  if (!field.isKey)
    throw new UnsupportedError(`${describeField(field)}: in takes a key field. Run a query for each value`);
  const validation = new Validation(model);
  const choices = checkList(values, 'in').map((value) => validation.encodeKeyPart(field, value) as Buffer);
  return restrictField(criteria, field, validation.finish(choices));
}

function encodeBound(field: Field, side: 'low' | 'high', inclusive: boolean, value: unknown): ValueBound {
  const { type } = field;
  // A composite's own bounds are no values of it, so nothing could bind them: it is bounded by whole values.
  const isComposite = ['composite', 'dynamicComposite'].includes(unwrap(type).shape.kind);
  try {
    const bound = isComposite ? { bytes: type.encode(value), inclusive } : type.bound(value, side, inclusive);
    return { ...bound, bytes: Buffer.from(bound.bytes) };
  } catch (error) {
    throw addErrorContext(error, `${describeField(field)} as a bound`);
  }
}

/** Of two bounds on one side, the tighter stays. */
export function addBound(
  model: ModelInfo,
  criteria: Criteria,
  side: 'low' | 'high',
  inclusive: boolean,
  value: unknown,
) {
  const field = criteria.bounded ?? model.clusteringKey.find((each) => !criteria.fixed.has(each));
  if (field === undefined) {
    throw new UnsupportedError(
      `Model ${quote(model.name)}: a bound needs a clustering field that the query has not fixed. ` +
        'Partitions lie in the order of their tokens, so name them with where or in',
    );
  }
  const bound = encodeBound(field, side, inclusive, value);
  const old = criteria[side];
  const inwards = old ? field.type.compare(bound.bytes, old.bytes) * (side === 'low' ? 1 : -1) : 1;
  const isTighter = inwards > 0 || (inwards === 0 && !bound.inclusive);
  return { ...criteria, bounded: field, [side]: isTighter ? bound : old };
}

export function addCondition(model: ModelInfo, criteria: Criteria, name: unknown, operator: unknown, value: unknown) {
  const field = getField(model, name);
  if (operator === '=') {
    const validation = new Validation(model);
    return addMatch(criteria, field, validation.finish(validation.encode(field, value))!);
  }
  if (operator !== '<' && operator !== '<=' && operator !== '>' && operator !== '>=')
    throw wrongArgument('and', 'one of the operators = < <= > >=', operator);
  if (field.type.notation.includes(types.duration.notation))
    throw new UnsupportedError(`${describeField(field)}: durations have no order, so they take only =`);
  const side = operator.startsWith('>') ? 'low' : 'high';
  const filter = { field, [side]: encodeBound(field, side, operator.endsWith('='), value) };
  return { ...criteria, filters: [...criteria.filters, filter] };
}

/** A missing field fails every condition, unless it reads as an empty collection. */
export function passesFilters({ filters }: Criteria, cells: Cells): boolean {
  return filters.every((filter) => {
    const bytes = cells[filter.field.index] ?? filter.field.emptyValue;
    return bytes !== undefined && isWithin(filter.field, bytes, filter);
  });
}

function isEmptyRange({ bounded, low, high }: Criteria): boolean {
  if (!bounded || !low || !high) return false;
  const order = bounded.type.compare(low.bytes, high.bytes);
  return order > 0 || (order === 0 && !(low.inclusive && high.inclusive));
}

/** The first fields of the key, which the query fixes. Throws for a query that Cassandra cannot serve. */
function findFixedPrefix(model: ModelInfo, { fixed, bounded, reversed, matches, filters }: Criteria): readonly Field[] {
  if (filters.length > 0 && matches.length === 0) {
    throw new UnsupportedError(
      `${describeField(filters[0]!.field)}: Cassandra finds objects by key or through an index. ` +
        'Add it to indexes and test it for equality, give an indexed field beside it, or filter the results',
    );
  }
  const refuse = (reason: string) => new UnsupportedError(`Model ${quote(model.name)}: ${reason}`);
  const open = model.key.filter((field) => !fixed.has(field));
  const prefix = model.key.slice(0, open[0]?.index);
  const openPartition = open.filter(({ role }) => role === 'partition');
  if (openPartition.length > 0 && (fixed.size > 0 || bounded)) {
    throw refuse(`Cassandra finds a partition by its whole key. Give ${quoteFields(openPartition)} too`);
  }
  if (fixed.size > prefix.length) {
    throw refuse(`clustering fields are fixed from the first on. Give ${quoteFields(open.slice(0, 1))} too`);
  }
  if (bounded && bounded !== open[0])
    throw refuse(`${quoteFields([bounded])} is both fixed and bounded. Put where before the bound`);
  if (reversed && matches.length > 0) throw refuse('an index is read in one direction. Reverse the array of results');
  if (reversed && fixed.size === 0)
    throw refuse('partitions lie in the order of their tokens, which has no reverse. Name them');
  return prefix;
}

/** The key prefixes to read, in the order of the results: partitions as they were named, and the rest as stored. */
export function listPrefixes(model: ModelInfo, criteria: Criteria): Key[] {
  const choices = findFixedPrefix(model, criteria).map((field) => {
    const values = criteria.fixed.get(field)!;
    if (field.role === 'partition') return values;
    return values
      .toSorted((a, b) => (field.descending ? field.type.compare(b, a) : field.type.compare(a, b)))
      .filter((value, at, sorted) => at === 0 || !isSameKeyValue(field, value, sorted[at - 1]!));
  });
  if (choices.reduce((product, values) => product * values.length, 1) > MAX_PREFIXES) {
    throw new InvalidArgumentError(`in: the values make over ${MAX_PREFIXES} combinations; split the query`);
  }
  if (criteria.limit === 0 || isEmptyRange(criteria)) return [];
  const prefixes = choices.reduce<Key[]>(
    (keys, values) => keys.flatMap((key) => values.map((value) => [...key, value])),
    [[]],
  );
  return criteria.reversed ? prefixes.reverse() : prefixes;
}

/** Which of the prefixes a cursor's position lies under. */
export function findPrefixOf(model: ModelInfo, prefixes: readonly Key[], position: Position): number {
  if (prefixes[0]?.length === 0) return 0;
  const key = toKey(model, position);
  const at = prefixes.findIndex((prefix) => prefix.every((part, i) => isSameKeyValue(model.key[i]!, part, key[i]!)));
  if (at < 0) throw createCursorError(model);
  return at;
}

/** What decides which objects a query has and in which order, as JSON. Cursors depend on it, so it must not change. */
export function identifyCriteria(model: ModelInfo, { fixed, matches, filters, low, high, reversed }: Criteria) {
  const toHex = (bytes: Buffer) => bytes.toString('hex');
  const show = (...bounds: (ValueBound | undefined)[]) =>
    bounds.map((each) => each && [toHex(each.bytes), each.inclusive]);
  const conditions = [
    ...matches.map(({ field, bytes }) => [field.column, toHex(bytes)]),
    ...filters.map((filter) => [filter.field.column, ...show(filter.low, filter.high)]),
  ];
  const keys = model.key.map((field) => fixed.get(field)?.map(toHex));
  return [keys, show(low, high), reversed, conditions.map((each) => JSON.stringify(each)).sort()];
}
