// Cassandra 3 ignores the family's default TTL in batches and in `cas`, so it is spelled out. Older releases refuse 0,
// so that is left unset.

import type { CellWrite } from '../../../model/cell-list.js';
import type { FamilyLayout } from '../../../model/layout.js';
import type { Release } from '../../../cassandra/release.js';
import { checkTtl } from '../../ttl-checks.js';

/** The TTL to send. */
export function resolveTtl(ttl: number | undefined, { settings }: FamilyLayout): number | undefined {
  return (ttl ?? settings.defaultTtl) || undefined;
}

export function resolveCellTtl(
  cell: CellWrite,
  family: FamilyLayout,
  release: Release,
  sentAs: 'thrift' | 'cql',
): CellWrite {
  checkTtl(cell.ttl, family, release, sentAs);
  return { ...cell, ttl: resolveTtl(cell.ttl, family) };
}
