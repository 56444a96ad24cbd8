// Keeps a prepared statement's id from outliving the types of its values.
//
// A server derives the id from the statement's text. When a table changes, it evicts the statement, and the client
// learns of that at its next run. But if another client has prepared the same text meanwhile, the old id works again,
// and the server takes values encoded for the old types as values of the new ones. So the text that is run ends in a
// comment with a digest of its types: other types give another id. Clients that agree still share one entry.

import { createHash } from 'node:crypto';
import type { AnyType } from '../types/type.js';

/** The types differ between two preparations only if the table changes in between. */
const MAX_ROUNDS = 3;

/**
 * The keyspace is part of it, because a cluster with a node older than 3.11.12 or 4.0.2 leaves it out of the id. So is
 * the text, to separate two statements whose 32-bit Thrift ids would collide.
 */
function computeTag(keyspace: string, text: string, types: readonly AnyType[]): string {
  const subject = JSON.stringify([keyspace, text, types.map(({ notation }) => notation)]);
  return createHash('sha256').update(subject).digest('hex').slice(0, 16);
}

/** Prepares the plain text to learn its types, and then the tagged text, which is the one to run. */
export async function prepareTagged<Prepared extends { readonly types: readonly AnyType[] }>(
  keyspace: string,
  text: string,
  prepare: (text: string) => Promise<Prepared>,
): Promise<Prepared> {
  let prepared = await prepare(text);
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const tag = computeTag(keyspace, text, prepared.types);
    prepared = await prepare(`${text} /* ${tag} */`);
    if (computeTag(keyspace, text, prepared.types) === tag) break;
  }
  return prepared;
}

/**
 * Encodes values by the types of a cached statement. It gives `undefined` if there is none, or if they do not fit: the
 * types may be out of date, and no server can say so about a statement that is never sent.
 */
export function bindIfCached<Prepared, Values>(
  cached: Prepared | undefined,
  bind: (prepared: Prepared) => Values,
): Values | undefined {
  try {
    return cached === undefined ? undefined : bind(cached);
  } catch {
    return undefined;
  }
}
