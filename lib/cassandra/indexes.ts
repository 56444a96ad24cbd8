// What column families and the mapper's tables both need to know of secondary indexes.

import { ReadFailureError, ReadTimeoutError, RequestValidationError, UnavailableError } from '../errors/index.js';
import { warnProcess } from '../errors/wording.js';
import { type AnyType, isValid } from '../types/index.js';
import type { Release } from './release.js';

/** The longest value that Cassandra's built-in index holds. It refuses to write a longer one. */
export const MAX_INDEXED_BYTES = 65_534;
/** The default of `sai_string_term_size_fail_threshold`. A superuser can write a longer value, which SAI then skips. */
const MAX_SAI_BYTES = 8_192;
/** SASI skips a longer value, whoever writes it. Every index that can find values at all finds those of this length. */
export const MAX_SASI_BYTES = 1_023;

/**
 * The end of a CREATE INDEX statement that asks for the built-in index. Without it Cassandra 5 makes the kind that
 * `default_secondary_index` names, and SAI skips long values and takes neither blobs nor every partitioner.
 */
export function askForBuiltInIndex(release: Release): string {
  return release.has('indexKinds') ? " USING 'legacy_local_table'" : '';
}

/** The length of the longest value that `=` is sure to find through an index with these options in `system_schema`. */
export function findIndexedLength(options: ReadonlyMap<string, string>): number {
  const className = options.get('class_name');
  // The built-in index skips nothing: the server refuses a value that is too long for it.
  if (className === undefined) return Number.POSITIVE_INFINITY;
  if (/^(?:sai|(?:org\.apache\.cassandra\.index\.sai\.)?StorageAttachedIndex)$/i.test(className)) return MAX_SAI_BYTES;
  const keepsWholeValues = /^$|\.(?:NonTokenizing|NoOp)Analyzer$/.test(options.get('analyzer_class') ?? '');
  return className === 'org.apache.cassandra.index.sasi.SASIIndex' && keepsWholeValues ? MAX_SASI_BYTES : 0;
}

/** A value of the type that few rows have, so that a query for it visits every node: empty, or else zeros. */
export function makeProbeValue(type: AnyType): Buffer {
  const candidates = [0, 1, 2, 3, 4, 8].map((length) => Buffer.alloc(length));
  return candidates.find((bytes) => isValid(type, bytes)) ?? Buffer.alloc(0);
}

/**
 * Whether an index answers queries, which from Cassandra 3 on it refuses until it is built. Only superusers can read
 * the table that lists built indexes, so others have to try. A query that is refused for another reason tells nothing,
 * and neither would a later one, so that counts as an answer.
 */
export async function probeIndex(query: (consistency: 'ALL' | 'ONE') => Promise<unknown>): Promise<boolean> {
  // ALL reaches every replica, but a node may be down, or a guardrail may forbid that level.
  for (const consistency of ['ALL', 'ONE'] as const) {
    try {
      await query(consistency);
      return true;
    } catch (error) {
      if (error instanceof ReadFailureError || error instanceof ReadTimeoutError) return false;
      if (!(error instanceof UnavailableError || error instanceof RequestValidationError)) throw error;
    }
  }
  return true;
}

/** Warns that a call has stopped waiting for an index. A build can take hours on a large table, which is no failure. */
export function warnIndexBuilding(index: string): void {
  warnProcess('INDEX_BUILDING', `The index ${index} is still being built, and queries on it fail until then`);
}
