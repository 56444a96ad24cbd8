// The records that hold a table's rows in an export.

import { isRecord, type Unchecked } from '../../calls/options.js';
import { quote, wrongArgument } from '../../errors/wording.js';
import { InvalidArgumentError, types } from '../../index.js';
import { parseDate, parseInteger } from '../../model/json-parts.js';
import { bytesFromJson, bytesToJson, type Json } from '../common/json.js';
import { checkFields, withLocation } from '../format/rows.js';
import { splitElements } from './elements.js';
import { keyToJson, NO_TIMES, type TableCell, type TableRow, type Times } from './rows.js';
import { isCounter, type TableColumn, type TableLayout } from './schema.js';
import { haveSameTimes } from './writes.js';

export interface TimesRecord {
  readonly timestamp?: string | undefined;
  readonly expiresAt?: string | undefined;
}

export interface TableCellRecord extends TimesRecord {
  readonly name: string;
  readonly value: Json;
  /** In place of the column's own times, if its elements differ in theirs. */
  readonly elements?: readonly TimesRecord[];
}

export interface TableRowRecord {
  readonly key: readonly Json[];
  readonly columns: readonly TableCellRecord[];
}

const ROW_FIELDS = new Set(['key', 'columns']);
const TIMES_FIELDS = new Set(['timestamp', 'expiresAt']);
const CELL_FIELDS = new Set(['name', 'value', ...TIMES_FIELDS, 'elements']);

const toTimesRecord = ({ timestamp, expiresAt }: Times): TimesRecord => ({
  timestamp: timestamp?.toString(),
  expiresAt: expiresAt === undefined ? undefined : new Date(expiresAt).toISOString(),
});

function toCellRecord(cell: TableCell): TableCellRecord {
  const { column, elements = [] } = cell;
  const [first = cell] = elements;
  const isUniform = elements.every((each) => haveSameTimes(each, first));
  const times = isUniform ? toTimesRecord(first) : { elements: elements.map(toTimesRecord) };
  return { name: column.name, value: bytesToJson(column.type, cell.value), ...times };
}

export function toRowRecord(layout: TableLayout, { key, cells }: TableRow): TableRowRecord {
  return { key: keyToJson(layout, key), columns: cells.map(toCellRecord) };
}

function parseTimes({ timestamp, expiresAt }: Unchecked): Times {
  const parseTimestamp = () => types.long.decode(types.long.encode(parseInteger(timestamp)));
  return {
    timestamp: timestamp == null ? undefined : withLocation('timestamp', parseTimestamp),
    expiresAt: expiresAt == null ? undefined : withLocation('expiresAt', () => parseDate(expiresAt).getTime()),
  };
}

function parseElementTimes(record: Unchecked, shared: Times, count: number): Times[] | undefined {
  const isShared = (shared.timestamp ?? shared.expiresAt) !== undefined;
  if (record.elements == null) return isShared ? Array.from({ length: count }, () => shared) : undefined;
  if (isShared) throw new InvalidArgumentError('it has both `elements` and times of its own');
  if (!Array.isArray(record.elements) || record.elements.length !== count)
    throw wrongArgument('elements', `the times of each of the value's ${count} elements`, record.elements);
  return record.elements.map((each) => parseTimes(checkFields(each, TIMES_FIELDS, 'an element')));
}

function parseCell(column: TableColumn, record: Unchecked): TableCell {
  const value = withLocation('value', () => bytesFromJson(column.type, record.value));
  const times = parseTimes(record);
  if (column.hasElements) {
    const { length } = splitElements(column, value);
    if (length === 0) throw new InvalidArgumentError('it has no elements, which is the same as null; leave it out');
    return { column, value, ...NO_TIMES, elements: parseElementTimes(record, times, length) };
  }
  if (record.elements != null) throw new InvalidArgumentError(`a column of type ${column.type.cql} has no elements`);
  if (isCounter(column) && (value.length !== 8 || (times.timestamp ?? times.expiresAt) !== undefined))
    throw new InvalidArgumentError('a counter has a value of 8 bytes, and no timestamp or expiry');
  return { column, value, ...times };
}

export function parseRowRecord(layout: TableLayout, record: unknown): TableRow {
  const { key, columns } = checkFields(record, ROW_FIELDS, 'a row');
  if (!Array.isArray(key) || (key.length !== layout.key.length && key.length !== layout.partitionKey.length))
    throw wrongArgument('key', `an array of ${layout.key.map(({ name }) => quote(name)).join(', ')}`, key);
  if (!Array.isArray(columns)) throw wrongArgument('columns', 'an array', columns);
  const kind = key.length === layout.key.length ? 'regular' : 'static';
  const cells = columns.map((each) => {
    const cell = checkFields(each, CELL_FIELDS, 'a column');
    if (typeof cell.name !== 'string') throw wrongArgument('name', "a column's name", cell.name);
    const column = layout.getColumn(cell.name);
    return withLocation(`column ${quote(column.name)}`, () => {
      if (column.kind === kind) return parseCell(column, cell);
      throw new InvalidArgumentError(`it is a ${column.kind} column, and a row with this key holds ${kind} ones`);
    });
  });
  if (new Set(cells.map(({ column }) => column)).size < cells.length)
    throw new InvalidArgumentError('the row has a column twice');
  const parsePart = (json: unknown, at: number) => bytesFromJson((layout.key[at] as TableColumn).type, json);
  return { key: withLocation('key', () => key.map(parsePart)), cells };
}

/** Names the table and the row of a refused record, as far as they can be read. */
export function describeBadRecord({ name }: TableLayout, record: unknown): string | undefined {
  return isRecord(record) && 'key' in record ? `row ${quote(JSON.stringify(record.key))} of ${quote(name)}` : undefined;
}
