// Which columns of a table are read, with what the server tells of their times, and under which conditions.

import { checkList, checkOneOf } from '../../calls/options.js';
import { quoteIdentifier } from '../../cassandra/cql-text.js';
import { addErrorContext, quote, wrongArgument } from '../../errors/wording.js';
import { type AnyType, InvalidArgumentError, types } from '../../index.js';
import { Encoded } from '../../model/encoded.js';
import type { OpenTable } from './catalogue.js';
import { NO_TIMES, type TableCell, type Times } from './rows.js';
import { isCounter, type TableColumn, type TableLayout } from './schema.js';

/** The tests that a condition on a table's column can make. */
const OPERATORS = ['=', '<', '<=', '>', '>=', 'contains', 'contains key'] as const;

/** A column, how it is tested, and a value of its type. `contains` takes an element, and `contains key` a map's key. */
export type TableCondition = readonly [column: string, operator: (typeof OPERATORS)[number], value: unknown];

/** A condition that has been checked. */
export interface Filter {
  readonly column: TableColumn;
  readonly operator: TableCondition[1];
  readonly bytes: Buffer;
}

/** A row of a result, as `db.cql` gives it with `raw`. */
export type Fields = readonly (Buffer | null)[];

/** The type of the value that a column is tested against. */
function getOperandType({ name, type }: TableColumn, operator: TableCondition[1]): AnyType {
  if (!operator.startsWith('contains')) return type;
  const { shape } = type.shape.kind === 'frozen' ? type.shape.of : type;
  if (shape.kind === 'map') return operator === 'contains' ? shape.value : shape.key;
  if (operator === 'contains' && (shape.kind === 'list' || shape.kind === 'set')) return shape.of;
  throw new InvalidArgumentError(`The column ${quote(name)} is of type ${type.cql}, which takes no "${operator}"`);
}

/** A condition whose value is given as the bytes that the server stores. */
export function toStoredCondition(column: string, operator: TableCondition[1], bytes: Buffer): TableCondition {
  return [column, operator, new Encoded(bytes)];
}

export function parseFilters(layout: TableLayout, where: unknown): Filter[] {
  return checkList(where ?? [], 'where').map((condition) => {
    if (!Array.isArray(condition) || condition.length !== 3 || typeof condition[0] !== 'string')
      throw wrongArgument('where', 'conditions such as ["age", ">", 30]', condition);
    const [name, given, value] = condition as [string, unknown, unknown];
    const column = layout.getColumn(name);
    const operator = checkOneOf(given, 'An operator', OPERATORS);
    const type = getOperandType(column, operator);
    try {
      if (value === null) throw wrongArgument('value', 'one that is not null', value);
      return { column, operator, bytes: value instanceof Encoded ? value.bytes : Buffer.from(type.encode(value)) };
    } catch (error) {
      throw addErrorContext(error, `The condition on ${quote(name)}`);
    }
  });
}

/** The static and regular columns among some names, or else all. The primary key is always read. */
export function chooseColumns(layout: TableLayout, names: unknown, what: string): readonly TableColumn[] {
  if (names === undefined) return layout.values;
  const chosen = checkList(names, what).map((name) => {
    if (typeof name !== 'string') throw wrongArgument(what, 'the names of columns', name);
    return layout.getColumn(name);
  });
  return layout.values.filter((column) => chosen.includes(column));
}

/** How one column is asked for: its value comes first, and then its times. */
export interface ColumnSelector {
  readonly column: TableColumn;
  readonly terms: readonly string[];
  /** `at` is the place of the first term, and `now` the second in which the server answered, in milliseconds. */
  read(value: Buffer, fields: Fields, at: number, now: number): TableCell;
}

const TIMESTAMPS = types.parse('ListType(LongType)');
const LIST_HEAD = 4;

const askTimes = (term: string) => [`writetime(${term})`, `ttl(${term})`];

function readTimes(fields: Fields, at: number, now: number): Times {
  const ttl = fields[at + 1]?.readInt32BE();
  return { timestamp: fields[at]?.readBigInt64BE(), expiresAt: ttl === undefined ? undefined : now + ttl * 1000 };
}

/** The server answers with two lists. That of the TTLs holds nulls, which no list of ours can. */
function readElementTimes(fields: Fields, at: number, now: number): Times[] {
  const ttls = fields[at + 1];
  let offset = LIST_HEAD;
  return (TIMESTAMPS.decode(fields[at] as Buffer) as bigint[]).map((timestamp) => {
    const expires = ttls != null && ttls.readInt32BE(offset) > 0;
    offset += expires ? 8 : 4;
    return { timestamp, expiresAt: expires ? now + ttls.readInt32BE(offset - 4) * 1000 : undefined };
  });
}

export function createSelector({ release }: OpenTable, column: TableColumn, wantsTimes: boolean): ColumnSelector {
  const name = quoteIdentifier(column.name);
  const { shape } = column.type;
  if (!wantsTimes || isCounter(column) || (column.hasElements && !release.has('elementTimes')))
    return { column, terms: [name], read: (value) => ({ column, value, ...NO_TIMES }) };
  if (shape.kind === 'udt') {
    // Asked about the whole value, 5.0 gives no times for the fields after one that is null.
    const names = Array.from(shape.fields.keys(), (field) => `${name}.${quoteIdentifier(field)}`);
    const read: ColumnSelector['read'] = (value, fields, at, now) => {
      const all = names.map((_, index) => readTimes(fields, at + 1 + 2 * index, now));
      return { column, value, ...NO_TIMES, elements: all.filter(({ timestamp }) => timestamp !== undefined) };
    };
    return { column, terms: [name, ...names.flatMap(askTimes)], read };
  }
  const read: ColumnSelector['read'] = column.hasElements
    ? (value, fields, at, now) => ({ column, value, ...NO_TIMES, elements: readElementTimes(fields, at + 1, now) })
    : (value, fields, at, now) => {
        const { timestamp, expiresAt } = readTimes(fields, at + 1, now);
        return { column, value, timestamp, expiresAt };
      };
  return { column, terms: [name, ...askTimes(name)], read };
}
