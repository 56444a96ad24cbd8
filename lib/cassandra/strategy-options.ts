// A keyspace's replication, to and from the strategy class and options in which Cassandra keeps it.

import type { Replication } from '../model/layout.js';

/** Reads the factors. Of a transient factor such as `3/1` it takes the total. A system keyspace may have none. */
export function parseReplication(strategy: string, options: Iterable<readonly [string, string]> = []): Replication {
  const numbers = Array.from(options, ([name, text]) => [name, Number.parseInt(text)] as const);
  const factors = Object.fromEntries(numbers.filter(([, factor]) => !Number.isNaN(factor)));
  return strategy.endsWith('NetworkTopologyStrategy') ? factors : (factors.replication_factor ?? factors);
}

/** The same, but `undefined` for a strategy whose factors do not tell where its replicas lie. */
export function parseKnownReplication(
  strategy: string,
  options: Iterable<readonly [string, string]> = [],
): Replication | undefined {
  return /\b(?:Simple|NetworkTopology)Strategy$/.test(strategy) ? parseReplication(strategy, options) : undefined;
}

/** The strategy's short class name, and its options. */
export function toStrategy(replication: Replication): { name: string; options: Readonly<Record<string, number>> } {
  return typeof replication === 'number'
    ? { name: 'SimpleStrategy', options: { replication_factor: replication } }
    : { name: 'NetworkTopologyStrategy', options: replication };
}
