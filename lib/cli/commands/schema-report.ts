// What `copy --schema-only` tells a person. The report of `copy` has only counts of rows, which are all zero then.

import type { Report } from '../../bulk/index.js';
import { listContents } from '../../bulk/tables/choice.js';
import type { Client, Replication } from '../../index.js';
import { type Style, withoutCutting } from '../style.js';
import { formatTable } from '../table.js';

/** Notes what the target has before the copy, and gives the function that tells what the copy has added. */
export async function prepareSchemaReport(
  target: Client,
  newReplication: Replication | undefined,
  as: string | undefined,
  signal: AbortSignal,
) {
  const before = await listContents(target, { signal });
  const existing = new Set([...before.families, ...before.tables]);
  const keyspace =
    newReplication === undefined
      ? ''
      : `Created the keyspace ${target.keyspaceName}, with replication ${JSON.stringify(newReplication)}.\n\n`;
  return ({ families }: Report, style: Style): string => {
    const names = families.map(({ family }) => as ?? family);
    const rows = names.map((name) => [name, existing.has(name) ? 'already there' : 'created']);
    return keyspace + formatTable(['Family', 'In the target'], rows, withoutCutting(style));
  };
}
