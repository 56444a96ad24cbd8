// The keys, columns and conditions of a CQL table, as people type them.

import { bytesFromJson } from '../../bulk/common/json.js';
import { withLocation } from '../../bulk/format/rows.js';
import type { TableColumn, TableLayout } from '../../bulk/tables/schema.js';
import { type TableCondition, toStoredCondition } from '../../bulk/tables/selection.js';
import { quote } from '../../errors/wording.js';
import { InvalidArgumentError } from '../../index.js';
import { parseArgument, splitCondition } from '../arguments.js';
import { findGivenFlag } from '../given-flags.js';

function parseArray(text: string): unknown[] | undefined {
  try {
    const json: unknown = JSON.parse(text);
    return Array.isArray(json) ? json : undefined;
  } catch {
    return undefined;
  }
}

const describeColumn = ({ name, type }: TableColumn) => `${quote(name)}, of type ${type.cql}`;

/** The partition key and perhaps the first clustering columns, as a JSON array. One column needs no array around it. */
export function parseTableKey({ key, partitionKey }: TableLayout, text: string): Buffer[] {
  const parts = parseArray(text);
  const [first] = key as [TableColumn];
  if (parts === undefined && partitionKey.length === 1 && text !== '')
    return [withLocation(`The key ${describeColumn(first)}`, () => parseArgument(first.type, text))];
  if (parts === undefined || parts.length < partitionKey.length || parts.length > key.length) {
    const list = (columns: readonly TableColumn[]) => columns.map(({ name }) => quote(name)).join(', ');
    const rest = key.length > partitionKey.length ? `, and if wanted ${list(key.slice(partitionKey.length))}` : '';
    throw new InvalidArgumentError(`The key: expected a JSON array of ${list(partitionKey)}${rest}`);
  }
  return parts.map((json, at) => {
    const column = key[at] as TableColumn;
    return withLocation(`The key ${describeColumn(column)}`, () => bytesFromJson(column.type, json));
  });
}

export function parseTableCondition(layout: TableLayout, text: string): TableCondition {
  const [name, operator, value] = splitCondition(text);
  const column = layout.getColumn(name);
  const bytes = withLocation(`--where ${describeColumn(column)}`, () => parseArgument(column.type, value));
  return toStoredCondition(name, operator, bytes);
}

/** Refuses those of these flags, named in camel case, that were given. */
export function refuseForTable({ name }: TableLayout, flags: object, names: readonly string[]): void {
  const flag = findGivenFlag(flags, names);
  if (flag) throw new InvalidArgumentError(`${flag} is for column families, and ${quote(name)} is a CQL table`);
}
