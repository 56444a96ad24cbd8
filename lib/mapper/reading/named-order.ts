// The order of a named query's results, as its clause tells it. With it, a page can begin after an object that is gone.

import { getPartitioner } from '../../cassandra/tokens/partitioners.js';
import { type CallOptions, UnsupportedError } from '../../index.js';
import type { Context } from '../context.js';
import type { Field, Key } from '../models/field.js';
import { joinRowKey } from '../position.js';

type Order = (a: Key, b: Key) => number;

/** Text and comments are matched only so that the words inside them are passed over. */
const WORDS = /'[^']*'|\$\$[^]*?\$\$|(?:--|\/\/)[^\r\n]*|\/\*[^]*?\*\/|((?:"[^"]*")+|\w+|\S)/g;

/** A clause's words and signs. Those without quotes are in lower case, as the server reads them. */
function listWords(clause: string): string[] {
  return [...clause.matchAll(WORDS)].flatMap(([, word]) =>
    word?.startsWith('"') ? word : (word?.toLowerCase() ?? []),
  );
}

function isNameOf({ column }: Field, word: string | undefined): boolean {
  return column === (word?.startsWith('"') ? word.slice(1, -1).replaceAll('""', '"') : word);
}

function orderByFields(fields: readonly Field[], reversed: boolean): Order[] {
  return fields.map(({ type, index, descending }) => {
    const sign = descending === reversed ? 1 : -1;
    return (a, b) => sign * type.compare(a[index]!, b[index]!);
  });
}

/** Partitions that the clause names come in the order of their values, and others in that of their tokens. */
async function orderPartitions({ db, model }: Context, words: string[], options: CallOptions): Promise<Order[]> {
  const { partitionKey } = model;
  const getRowKey = (key: Key) => joinRowKey(key.slice(0, partitionKey.length));
  const byBytes: Order = (a, b) => getRowKey(a).compare(getRowKey(b));
  const isNamed = (field: Field) =>
    words.some((word, at) => isNameOf(field, word) && (words[at + 1] === '=' || words[at + 1] === 'in'));
  if (partitionKey.every(isNamed)) return [...orderByFields(partitionKey, false), byBytes];
  const partitioner = getPartitioner((await db.cluster.describe(options)).partitioner);
  const byToken: Order = (a, b) => {
    const [first, second] = [partitioner.getToken(getRowKey(a)), partitioner.getToken(getRowKey(b))];
    return Number(first > second) - Number(first < second);
  };
  return [byToken, byBytes];
}

/** How many clustering fields ORDER BY covers, and whether it goes against their stored order. */
function parseOrderBy({ model }: Context, words: string[]): { width: number; reversed: boolean } {
  const at = words.indexOf('order');
  if (at < 0) return { width: 0, reversed: false };
  const terms = words.slice(at + 2);
  const first = model.clusteringKey.find((field) => isNameOf(field, terms[0]));
  if (first === undefined || terms[1] === 'ann') {
    throw new UnsupportedError(
      'A cursor holds a key, so pages need an order by the clustering key. Call this query for all of its results',
    );
  }
  const width = model.clusteringKey.findLastIndex((field) => terms.some((word) => isNameOf(field, word))) + 1;
  return { width, reversed: first.descending !== (terms[1] === 'desc') };
}

export async function findOrder(context: Context, clause: string, { timeout, signal }: CallOptions): Promise<Order> {
  const words = listWords(clause);
  const { width, reversed } = parseOrderBy(context, words);
  const orders = orderByFields(context.model.clusteringKey, reversed);
  // ORDER BY mixes the objects of several partitions.
  orders.splice(width, 0, ...(await orderPartitions(context, words, { timeout, signal })));
  return (a, b) => orders.reduce((result, order) => result || order(a, b), 0);
}
