// Pages through a table by key, since CQL over Thrift has no paging of its own.

import { plainValues } from '../model/field.js';
import type { Mapping } from '../model/mapping.js';
import type { Cells, Edge, Key, Scan } from '../storage.js';
import { bound, type Cql, clause, columnOf, columnsOf, joined, keyTerms, relation } from './statement.js';

/** As much as one statement can select: a range of one field under a prefix, or the partitions after one. */
interface Stretch {
  readonly prefix: Key;
  readonly low?: Edge | undefined;
  readonly high?: Edge | undefined;
  readonly afterPartition?: Key;
}

function termsOf({ key, partitionKey }: Mapping, { prefix, low, high, afterPartition }: Stretch): Cql[] {
  const terms = keyTerms(key, prefix);
  const next = key[prefix.length]!;
  if (low) terms.push(relation(next, low.inclusive ? '>=' : '>', low.bytes));
  if (high) terms.push(relation(next, high.inclusive ? '<=' : '<', high.bytes));
  if (afterPartition) {
    const text = `token(${columnsOf(partitionKey)}) > token(${afterPartition.map(() => '?').join(', ')})`;
    terms.push({ text, values: plainValues(partitionKey, afterPartition) });
  }
  return terms;
}

function clauseFor(model: Mapping, { matches, reversed, pageSize }: Scan, stretch: Stretch): Cql {
  const terms = [...termsOf(model, stretch), ...matches.map(({ field, bytes }) => relation(field, '=', bytes))];
  const first = model.clusteringKey[0];
  return joined([
    clause('WHERE', terms),
    reversed && first ? `ORDER BY ${columnOf(first)} ${first.descending ? 'ASC' : 'DESC'}` : '',
    bound('LIMIT ?', pageSize),
    // The index picks the rows; the server asks for this before it tests anything else on them.
    matches.length > 0 ? 'ALLOW FILTERING' : '',
  ]);
}

/**
 * What is left of a stretch after one of its rows, the farthest part first. With fields in different orders no single
 * comparison says "after this row", so each clustering field gets a stretch of its own.
 */
function restAfter({ key, partitionKey }: Mapping, stretch: Stretch, row: Cells, reversed: boolean): Stretch[] {
  const upTo = (length: number) => row.slice(0, length) as Key;
  const rest: Stretch[] =
    stretch.prefix.length === 0 ? [{ prefix: [], afterPartition: upTo(partitionKey.length) }] : [];
  for (const { index, descending } of key.slice(Math.max(stretch.prefix.length, partitionKey.length))) {
    const bytes = row[index];
    // A partition with nothing but static fields is one row without a clustering key.
    if (!bytes) break;
    const outer = index === stretch.prefix.length ? stretch : { prefix: upTo(index) };
    rest.push({ ...outer, [descending === reversed ? 'low' : 'high']: { bytes, inclusive: false } });
  }
  return rest;
}

export async function* scanTable(model: Mapping, scan: Scan, select: (clause: Cql) => Promise<Cells[]>) {
  const lastKeyField = model.key.length - 1;
  const waiting: Stretch[] = [{ prefix: scan.prefix, low: scan.low, high: scan.high }];
  for (let stretch = waiting.pop(); stretch !== undefined; stretch = waiting.pop()) {
    const rows = await select(clauseFor(model, scan, stretch));
    if (rows.length === scan.pageSize) waiting.push(...restAfter(model, stretch, rows.at(-1)!, scan.reversed));
    yield rows.filter((cells) => cells[lastKeyField] !== null);
  }
}
