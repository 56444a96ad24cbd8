// `db.cql`.

import type { Call } from '../../model/call.js';
import type { CqlColumn, CqlReply, CqlStatement } from '../requests.js';
import type { Executor, RequestKind } from './executor.js';
import type { Page } from './protocol/results.js';
import { awaitAgreement } from './schema/agreement.js';
import type { Visit } from './visit.js';

const PAGE_SIZE = 5_000;

/** A read may be a scan, and a write conditional, so each gets the longest time of its kind. */
const KINDS: Readonly<Record<CqlStatement['kind'], RequestKind>> = {
  read: 'range',
  write: 'cas',
  schema: 'schema',
  truncate: 'truncate',
};

export async function runStatement(
  executor: Executor,
  keyspace: string | undefined,
  statement: CqlStatement,
  call: Call,
): Promise<CqlReply> {
  const { text, kind, idempotent, serialConsistency } = statement;
  const consistency = call.consistency ?? 'ONE';
  const options = { consistency, serialConsistency, traced: call.onTrace !== undefined, described: true };
  const route = { kind: KINDS[kind], consistency, idempotent, severalRows: /\b(?:BATCH|IN)\b/i.test(text) };
  const bind = (parameters: readonly CqlColumn[]) => statement.bind(parameters.map(({ type }) => type));
  const fetch = (pagingState: Buffer | undefined): Promise<Page> => {
    const paged = { ...options, pageSize: PAGE_SIZE, pagingState };
    const perform = async (visit: Visit) =>
      (await visit.executeIn(keyspace, text, statement.valueCount > 0 ? bind : undefined, paged)).page();
    return executor.run({ ...route, perform }, call);
  };

  const rows: (Buffer | null)[][] = [];
  let page: Page | undefined;
  do {
    page = await fetch(page?.pagingState);
    for (let left = page.rowCount; left > 0; left--) rows.push(page.fields(page.columns.length));
  } while (page.pagingState !== undefined);
  if (kind === 'schema') await awaitAgreement(executor, call);
  return { columns: page.columns, rows };
}
