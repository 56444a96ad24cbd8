// Creates a table in a target, with its user types and indexes.

import { quoteIdentifier, quoteLiteral, writeMapLiteral } from '../../cassandra/cql-text.js';
import { quote } from '../../errors/wording.js';
import { type Client, ConfigurationError, CqlSyntaxError } from '../../index.js';
import { isContentRefused } from '../common/failures.js';
import { type RequestOptions, toCallOptions } from '../common/options.js';
import type { Warnings } from '../common/report.js';
import { readUserTypes, unquoteName } from './catalogue.js';
import type { ColumnSchema, IndexSchema, Setting, TableSchema, UserTypeSchema } from './schema.js';

/** A column, perhaps within the function that says which part of a collection is indexed. */
const INDEX_TARGET = /^(?:(keys|values|entries|full)\((.+)\)|(.+))$/s;
/** Dropping compact storage from a table of only keys reveals a column of type `empty`, a name that CQL does not take. */
const EMPTY_TYPE = 'org.apache.cassandra.db.marshal.EmptyType';
const DEFAULT_GC_GRACE_SECONDS = 864_000;

/** Over the native protocol, a setting that the release does not know is a syntax error. */
const isRefusal = (error: unknown): error is Error =>
  isContentRefused(error) || error instanceof ConfigurationError || error instanceof CqlSyntaxError;

function formatSetting([name, value]: [string, Setting]): string {
  if (typeof value === 'object') return `${name} = ${writeMapLiteral(value)}`;
  return `${name} = ${typeof value === 'string' ? quoteLiteral(value) : String(value)}`;
}

function formatTable({ name, columns, settings, userTypes }: TableSchema): string {
  const formatType = (type: string) =>
    type === 'empty' && !userTypes.some((each) => each.name === type) ? quoteLiteral(EMPTY_TYPE) : type;
  const listNames = (some: readonly ColumnSchema[]) => some.map((column) => quoteIdentifier(column.name));
  const partition = columns.filter(({ kind }) => kind === 'partition');
  const clustering = columns.filter(({ kind }) => kind === 'clustering');
  const definitions = columns.map(
    (column) =>
      `${quoteIdentifier(column.name)} ${formatType(column.type)}${column.kind === 'static' ? ' STATIC' : ''}`,
  );
  const key = [`(${listNames(partition).join(', ')})`, ...listNames(clustering)].join(', ');
  const order = clustering.map((column) => `${quoteIdentifier(column.name)} ${column.descending ? 'DESC' : 'ASC'}`);
  const options = [
    ...(order.length > 0 ? [`CLUSTERING ORDER BY (${order.join(', ')})`] : []),
    ...Object.entries(settings).map(formatSetting),
  ];
  const head = `CREATE TABLE IF NOT EXISTS ${quoteIdentifier(name)} (${definitions.join(', ')}, PRIMARY KEY (${key}))`;
  return options.length > 0 ? `${head} WITH ${options.join(' AND ')}` : head;
}

function formatUserType({ name, fields }: UserTypeSchema): string {
  const definitions = fields.map((field) => `${quoteIdentifier(field.name)} ${field.type}`);
  return `CREATE TYPE IF NOT EXISTS ${quoteIdentifier(name)} (${definitions.join(', ')})`;
}

/** An index's column with its name quoted, whichever way the server wrote it. */
export function formatIndexTarget({ target }: IndexSchema): string {
  const [, part, inner, whole = ''] = INDEX_TARGET.exec(target) ?? [];
  const column = quoteIdentifier(unquoteName(inner ?? whole));
  return part ? `${part}(${column})` : column;
}

function formatIndex(table: string, index: IndexSchema): string {
  const { name, className, options = {} } = index;
  const rest = `INDEX IF NOT EXISTS ${quoteIdentifier(name)} ON ${quoteIdentifier(table)} (${formatIndexTarget(index)})`;
  if (className === undefined) return `CREATE ${rest}`;
  const given = Object.keys(options).length > 0 ? ` WITH OPTIONS = ${writeMapLiteral(options)}` : '';
  return `CREATE CUSTOM ${rest} USING ${quoteLiteral(className)}${given}`;
}

/** The settings that change what applications see. A guardrail can forbid one whatever its value, so usual ones are not named. */
function selectEssential(settings: TableSchema['settings']): TableSchema['settings'] {
  const usual: TableSchema['settings'] = {
    comment: '',
    default_time_to_live: 0,
    gc_grace_seconds: DEFAULT_GC_GRACE_SECONDS,
  };
  return Object.fromEntries(Object.entries(settings).filter(([name, value]) => name in usual && value !== usual[name]));
}

/** Tuning or an index that the target refuses is left out, with a warning. */
export async function createTable(db: Client, schema: TableSchema, request: RequestOptions, warnings: Warnings) {
  const run = (text: string) => db.cql(text, [], { ...toCallOptions(request), consistency: 'ONE' });
  const table = quote(schema.name);
  const present = await readUserTypes(db, request);
  for (const type of schema.userTypes) {
    const found = present.find(({ name }) => name === type.name);
    if (found === undefined) await run(formatUserType(type));
    else if (!type.fields.every(({ name }, at) => found.fields[at]?.name === name))
      throw new ConfigurationError(`The target has a user type ${quote(type.name)} with other fields`);
  }
  try {
    await run(formatTable(schema));
  } catch (error) {
    if (!isRefusal(error)) throw error;
    const essential = selectEssential(schema.settings);
    await run(formatTable({ ...schema, settings: essential }));
    // The server names only the first fault, so each other setting is tried alone.
    for (const setting of Object.entries(schema.settings).filter(([name]) => !(name in essential))) {
      await run(`ALTER TABLE ${quoteIdentifier(schema.name)} WITH ${formatSetting(setting)}`).catch(
        (cause: unknown) => {
          if (!isRefusal(cause)) throw cause;
          warnings.add(`${table} was created with the target's own ${setting[0]}: ${cause.message}`);
        },
      );
    }
  }
  for (const index of schema.indexes) {
    await run(formatIndex(schema.name, index)).catch((error: unknown) => {
      if (!isRefusal(error)) throw error;
      warnings.add(`${table} was created without the index ${quote(index.name)}: ${error.message}`);
    });
  }
}
