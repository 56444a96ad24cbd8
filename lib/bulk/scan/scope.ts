// What a scan reads. Its checkpoints record this, since a position in one scan would make another miss rows.

import { createHash } from 'node:crypto';
import { type AnyType, CassandraError, type FamilyDefinition } from '../../index.js';
import { getCellNameType, createValueTypeLookup } from '../common/family.js';
import type { SplitBounds } from './checkpoint.js';
import type { PageQuery } from './pages.js';

const BOUNDS = ['start', 'startAfter', 'finish', 'finishBefore'] as const;

/** A short hash of some JSON. It detects damage and mix-ups, and is no signature. */
export function hashJson(json: unknown): string {
  return createHash('sha256').update(JSON.stringify(json)).digest('hex').slice(0, 16);
}

/** Hashes the selection's bytes, so that another way of writing the same value, such as 5 for 5n, gives the same. */
export function hashSelection(definition: FamilyDefinition, { columns, where = [] }: PageQuery): string {
  const names = definition.types.name;
  const encode = (type: AnyType, value: unknown) => type.encode(value).toString('hex');
  try {
    const bounds = BOUNDS.map((field) =>
      columns[field] === undefined ? null : names.bound(columns[field], 'low', true).bytes.toString('hex'),
    );
    const chosen = columns.names && [...new Set(Array.from(columns.names, (name) => encode(names, name)))].sort();
    const conditions = where.map(([name, operator, value]) => {
      const bytes = getCellNameType(definition).encode(name);
      return `${bytes.toString('hex')} ${operator} ${encode(createValueTypeLookup(definition)(bytes), value)}`;
    });
    return hashJson([bounds, chosen, columns.reversed ?? false, columns.count, conditions.sort()]);
  } catch (error) {
    // The first request refuses such a selection too, and says better what is wrong with it.
    if (error instanceof CassandraError || error instanceof TypeError) return 'invalid';
    throw error;
  }
}

/** Hashes the part of the ring that splits cover, however it is cut: `db.cluster.splits` cuts anew on each call. */
export function hashCoverage(splits: readonly SplitBounds[]): string {
  const starts = new Set(splits.map(({ startToken }) => startToken));
  const ends = new Set(splits.map(({ endToken }) => endToken));
  const subtract = (from: Set<string>, other: Set<string>) => [...from].filter((token) => !other.has(token)).sort();
  return hashJson([splits.length > 0, subtract(starts, ends), subtract(ends, starts)]);
}
