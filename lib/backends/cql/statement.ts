import { quoteIdentifier } from '../../cassandra/cql-text.js';

/**
 * How 3.11 is to see a compact table.
 * - `expanded`: with NO_COMPACT, as if compact storage had been dropped.
 * - `compact`: as other clients do. Only so can it take a name that is a prefix, or add up a super counter.
 */
export type View = 'expanded' | 'compact';

export interface Statement {
  readonly text: string;
  readonly view: View;
  /** Whether the reply has to name its columns. */
  readonly described?: boolean | undefined;
  /** Sent as text each time, with its values bound. */
  readonly unprepared?: boolean | undefined;
}

/** A bound value: bytes, a 64-bit integer, a 32-bit one, null, or `undefined` to leave the marker unset. */
export type Value = Buffer | bigint | number | null | undefined;

export interface Bound {
  readonly statement: Statement;
  readonly values: readonly Value[];
}

export function qualified(keyspace: string, name: string): string {
  return `${quoteIdentifier(keyspace)}.${quoteIdentifier(name)}`;
}
