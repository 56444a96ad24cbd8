// Finds the table that takes another's rows, and checks that it can.

import { quote } from '../../errors/wording.js';
import { type AnyType, type Client, ConfigurationError, UnknownFamilyError } from '../../index.js';
import { addLocation } from '../common/failures.js';
import type { RequestOptions } from '../common/options.js';
import type { Warnings } from '../common/report.js';
import { findTable, type OpenTable } from './catalogue.js';
import { createTable, formatIndexTarget } from './create.js';
import type { TableColumn, TableLayout } from './schema.js';

const describeColumn = ({ kind, type }: TableColumn) => `a ${kind} column of type ${type.cql}`;

/** Whether the target's type reads the same bytes in the same way. Its user types may have gained fields. */
function readsAlike(source: AnyType, target: AnyType): boolean {
  if (source.notation === target.notation) return true;
  const [ours, theirs] = [source.shape, target.shape];
  if (ours.kind === 'udt' && theirs.kind === 'udt') {
    const fields = [...theirs.fields];
    return [...ours.fields].every(([name, type], at) => fields[at]?.[0] === name && readsAlike(type, fields[at][1]));
  }
  if (ours.kind === 'map' && theirs.kind === 'map')
    return readsAlike(ours.key, theirs.key) && readsAlike(ours.value, theirs.value);
  return (
    ours.kind === theirs.kind &&
    ours.kind !== 'vector' &&
    'of' in ours &&
    'of' in theirs &&
    readsAlike(ours.of, theirs.of)
  );
}

/** Why a table cannot hold another's rows, or `undefined` if it can. It may have more columns, or another order. */
export function findMismatch(source: TableLayout, target: TableLayout): string | undefined {
  const listKey = ({ key }: TableLayout) => key.map(({ name }) => quote(name)).join(', ');
  if (listKey(source) !== listKey(target))
    return `its primary key is (${listKey(target)}), and the source's (${listKey(source)})`;
  for (const column of [...source.key, ...source.values]) {
    const found = target.findColumn(column.name);
    if (found === undefined) return `it has no column ${quote(column.name)}`;
    if (found.kind !== column.kind || !readsAlike(column.type, found.type))
      return `its ${quote(column.name)} is ${describeColumn(found)}, and the source's ${describeColumn(column)}`;
  }
  return undefined;
}

/** Warnings about the indexes and the settings that change what applications see. Tuning is not compared. */
export function compareTables(source: TableLayout, target: TableLayout): string[] {
  const warnings: string[] = [];
  const present = target.schema.indexes.map(formatIndexTarget);
  const missing = source.schema.indexes.map(formatIndexTarget).filter((each) => !present.includes(each));
  const table = quote(target.name);
  if (missing.length > 0)
    warnings.push(`${table}: the target has no index on ${missing.join(', ')}, so queries by value will fail there`);
  if (source.defaultTtl !== target.defaultTtl)
    warnings.push(
      `${table}: the default TTL is ${target.defaultTtl} s in the target, and ${source.defaultTtl} s in the source`,
    );
  return warnings;
}

export function createMissingTableError(name: string): UnknownFamilyError {
  return new UnknownFamilyError(`The target has no table ${quote(name)}; \`create\` (--create) makes it`);
}

/** Opens the table `name` for the rows of `source`. Resolves `undefined` if it is missing, and may not be created. */
export async function openTargetTable(
  db: Client,
  source: TableLayout,
  { name, create }: { readonly name: string; readonly create: boolean },
  request: RequestOptions,
  warnings: Warnings,
): Promise<OpenTable | undefined> {
  let target = await findTable(db, name, request);
  if (target === undefined && create) {
    // An index's name is unique in its keyspace, where the source itself may lie.
    const rename = (index: string) => (name === source.name ? index : `${name}_${index}`);
    const indexes = source.schema.indexes.map((index) => ({ ...index, name: rename(index.name) }));
    await createTable(db, { ...source.schema, name, indexes }, request, warnings).catch((error: unknown) => {
      throw addLocation(error, `Creating ${quote(name)} in the target`);
    });
    target = await findTable(db, name, request);
  }
  if (target === undefined) return undefined;
  const mismatch = findMismatch(source, target.layout);
  if (mismatch) throw new ConfigurationError(`The target's table ${quote(name)} cannot hold the rows: ${mismatch}`);
  if (target.layout.defaultTtl > 0)
    target.release.require('cqlTtlExemption', `Take the default TTL off ${quote(name)} until its rows are written.`);
  warnings.add(...compareTables(source, target.layout));
  return target;
}
