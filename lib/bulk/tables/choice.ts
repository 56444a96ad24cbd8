// Which CQL tables some work covers.

import { SYNC_FLAG } from '../../cassandra/sync-flags.js';
import { quote } from '../../errors/wording.js';
import { type Client, InvalidRequestError, UnknownFamilyError } from '../../index.js';
import { Catalogue } from '../common/catalogue.js';
import { type RequestOptions, toCallOptions } from '../common/options.js';
import type { Warnings } from '../common/report.js';
import { findTable, type OpenTable } from './catalogue.js';

/** The keyspace's column families, and the tables that were made through CQL and are no families. */
export async function listContents(db: Client, request: Partial<RequestOptions>) {
  const { families } = await db.schema.describeKeyspace(undefined, toCallOptions(request));
  const catalogue = await Catalogue.open(db, request);
  const tables = await (catalogue?.listTablesBesides(families) ?? Promise.resolve([])).catch(
    (error: unknown): string[] => {
      // A gateway in front of `memory://` has no CQL.
      if (catalogue?.release.isGateway && error instanceof InvalidRequestError) return [];
      throw error;
    },
  );
  const holdsData = (name: string) => !SYNC_FLAG.test(name);
  return { families: families.filter(holdsData), tables: tables.filter(holdsData) };
}

/** Opens a table that is known to exist. */
export async function openTable(db: Client, name: string, request: Partial<RequestOptions>): Promise<OpenTable> {
  const table = await findTable(db, name, request);
  if (table) return table;
  throw new UnknownFamilyError(`The keyspace has no table ${quote(name)} (names are case-sensitive)`);
}

/** Resolves what `openFamily` does, or the table if the name is that of a CQL table and no family. */
export async function openFamilyOrTable<Opened>(
  db: Client,
  name: unknown,
  request: Partial<RequestOptions>,
  openFamily: () => Promise<Opened>,
): Promise<{ family: Opened; table?: undefined } | { family?: undefined; table: OpenTable }> {
  try {
    return { family: await openFamily() };
  } catch (error) {
    if (!(error instanceof UnknownFamilyError) || typeof name !== 'string') throw error;
    if (!(await listContents(db, request)).tables.includes(name)) throw error;
    return { table: await openTable(db, name, request) };
  }
}

export function warnOfLeftOut(names: readonly string[], reason: string, warnings: Warnings): void {
  if (names.length === 0) return;
  const advice = '`exclude` (--exclude) leaves them out on purpose';
  warnings.add(`Left out, ${reason}: ${names.map(quote).join(', ')}; ${advice}`);
}
