// Joins a table's writes into unlogged batches, which cost both sides far less than a request for each.

import type { OpenTable } from './catalogue.js';
import type { Statement } from './statement.js';
import type { Write } from './writes.js';

/** A server with its default settings warns of a batch above 10 partitions or 5 KiB, unless it has just one partition. */
const MAX_PARTITIONS = 8;
const MAX_SPREAD_BYTES = 4_096;
const MAX_STATEMENTS = 32;
/** The protocol counts a statement's values in 16 bits. */
const MAX_VALUES = 0xffff;

export function formatBatch(writes: readonly Write[]): Statement {
  if (writes.length === 1) return writes[0] as Write;
  const text = `BEGIN UNLOGGED BATCH ${writes.map((write) => write.text).join('; ')}; APPLY BATCH`;
  return { text, values: writes.flatMap(({ values }) => values) };
}

/** How many writes from `start` on fit in one batch. */
function countFitting({ layout, release }: OpenTable, writes: readonly Write[], start: number, maxBytes: number) {
  const partitionLimit = release.has('unlimitedRowBatches') ? maxBytes : 0;
  let [count, partitions, bytes, values] = [0, 0, 0, 0];
  for (; count < MAX_STATEMENTS && start + count < writes.length; count++) {
    const write = writes[start + count] as Write;
    const before = count === 0 ? undefined : writes[start + count - 1];
    if (!layout.partitionKey.every((_, at) => before?.key[at]?.equals(write.key[at] as Buffer))) partitions++;
    bytes += write.bytes;
    values += write.values.length;
    const limit = Math.max(Math.min(MAX_SPREAD_BYTES, maxBytes), partitions === 1 ? partitionLimit : 0);
    if (partitions > MAX_PARTITIONS || bytes > limit || values > MAX_VALUES) break;
  }
  return Math.max(count, 1);
}

/** Cuts writes into batches, in their order. Each text has to be prepared, so the sizes are only powers of two. */
export function cutInOrder(table: OpenTable, writes: readonly Write[], maxBytes: number): Write[][] {
  const batches: Write[][] = [];
  for (let start = 0; start < writes.length; ) {
    const size = 2 ** Math.floor(Math.log2(countFitting(table, writes, start, maxBytes)));
    batches.push(writes.slice(start, (start += size)));
  }
  return batches;
}

/** The same for writes whose order does not matter. A batch repeats one statement, which also keeps the texts few. */
export function cutByStatement(table: OpenTable, writes: readonly Write[], maxBytes: number): Write[][] {
  const byText = new Map<string, Write[]>();
  for (const write of writes) if (!byText.get(write.text)?.push(write)) byText.set(write.text, [write]);
  return [...byText.values()].flatMap((same) => cutInOrder(table, same, maxBytes));
}
