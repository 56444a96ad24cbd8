// The record that opens a table's part of an export. Its version is one that releases without tables refuse.

import {
  checkList,
  checkOneOf,
  checkSchemaName,
  isRecord,
  optionalBoolean,
  optionalString,
  type Unchecked,
} from '../../calls/options.js';
import { quote, wrongArgument } from '../../errors/wording.js';
import { CassandraError, InvalidArgumentError } from '../../index.js';
import { FORMAT } from '../format/header.js';
import { checkFields } from '../format/rows.js';
import { listNamesInType } from './catalogue.js';
import {
  COLUMN_KINDS,
  type ColumnSchema,
  createTypeParser,
  type IndexSchema,
  type Setting,
  SETTING_NAMES,
  TableLayout,
  type UserTypeSchema,
} from './schema.js';

export const TABLE_VERSION = 2;

/** A few user types that each use the last one twice would expand to millions of parts. */
const MAX_TYPE_PARTS = 10_000;

const HEADER_FIELDS = new Set(['format', 'version', 'table', 'columns', 'userTypes', 'indexes', 'settings']);
const COLUMN_FIELDS = new Set(['name', 'type', 'kind', 'descending']);
const TYPE_FIELDS = new Set(['name', 'fields']);
const FIELD_FIELDS = new Set(['name', 'type']);
const INDEX_FIELDS = new Set(['name', 'target', 'className', 'options']);

export function toTableHeader({ schema: { name, ...schema } }: TableLayout): object {
  return { format: FORMAT, version: TABLE_VERSION, table: name, ...schema };
}

function checkText(text: unknown, what: string): string {
  if (typeof text === 'string' && text !== '') return text;
  throw wrongArgument(what, 'text that is not empty', text);
}

function checkTextMap(map: unknown, what: string): Record<string, string> {
  if (isRecord(map) && Object.values(map).every((each) => typeof each === 'string'))
    return map as Record<string, string>;
  throw wrongArgument(what, 'an object of texts', map);
}

function parseColumn(record: unknown): ColumnSchema {
  const { name, type, kind, descending } = checkFields(record, COLUMN_FIELDS, 'a column');
  return {
    name: checkText(name, "A column's name"),
    type: checkText(type, "A column's type"),
    kind: checkOneOf(kind, "A column's kind", COLUMN_KINDS),
    descending: optionalBoolean(descending, 'descending'),
  };
}

function parseUserType(record: unknown): UserTypeSchema {
  const { name, fields } = checkFields(record, TYPE_FIELDS, 'a user type');
  const parseField = (each: unknown) => {
    const field = checkFields(each, FIELD_FIELDS, 'a field');
    return { name: checkText(field.name, "A field's name"), type: checkText(field.type, "A field's type") };
  };
  return { name: checkText(name, "A user type's name"), fields: checkList(fields, 'fields').map(parseField) };
}

function parseIndex(record: unknown): IndexSchema {
  const { name, target, className, options } = checkFields(record, INDEX_FIELDS, 'an index');
  return {
    name: checkText(name, "An index's name"),
    target: checkText(target, "An index's target"),
    className: optionalString(className, 'className'),
    options: checkTextMap(options ?? {}, "An index's options"),
  };
}

function parseSettings(record: unknown): Record<string, Setting> {
  const settings = checkFields(record ?? {}, new Set(SETTING_NAMES), 'settings');
  for (const [name, value] of Object.entries(settings)) if (typeof value === 'object') checkTextMap(value, name);
  return settings as Record<string, Setting>;
}

/** Types go into the statements that create the table, so each must be a type and nothing more. */
function checkUserTypes(userTypes: readonly UserTypeSchema[]): void {
  const sizes = new Map<string, number>();
  userTypes.forEach(({ name, fields }, at) => {
    if (sizes.has(name)) throw new InvalidArgumentError(`the user type ${quote(name)} is given twice`);
    const parts = fields.flatMap(({ type }) => listNamesInType(type));
    const size = parts.reduce((sum, part) => sum + (sizes.get(part) ?? 1), 1);
    if (size > MAX_TYPE_PARTS)
      throw new InvalidArgumentError(`the user type ${quote(name)} has more than ${MAX_TYPE_PARTS} parts in all`);
    sizes.set(name, size);
    const parseType = createTypeParser(userTypes.slice(0, at));
    for (const { type } of fields) parseType(type);
  });
}

export function parseTableHeader(record: Unchecked): TableLayout {
  const header = checkFields(record, HEADER_FIELDS, 'the header');
  const columns = checkList(header.columns, 'columns').map(parseColumn);
  if (!columns.some(({ kind }) => kind === 'partition'))
    throw new InvalidArgumentError('the table has no partition key');
  if (new Set(columns.map(({ name }) => name)).size < columns.length)
    throw new InvalidArgumentError('two columns of the table have the same name');
  const schema = {
    name: checkSchemaName(header.table, 'table'),
    columns,
    userTypes: checkList(header.userTypes ?? [], 'userTypes').map(parseUserType),
    indexes: checkList(header.indexes ?? [], 'indexes').map(parseIndex),
    settings: parseSettings(header.settings),
  };
  try {
    checkUserTypes(schema.userTypes);
    return new TableLayout(schema);
  } catch (error) {
    throw error instanceof CassandraError ? new InvalidArgumentError(error.message) : error;
  }
}
