// TTLs that an old server takes and then mishandles. It may apply the family's default in place of 0, and releases from
// before 2018 take an expiry after January 2038, which overflows, and lose the column.

import { LAST_EXPIRY_SECOND } from '../cassandra/limits.js';
import type { Release } from '../cassandra/release.js';
import { InvalidRequestError } from '../errors/index.js';
import { quote } from '../errors/wording.js';
import type { CellList, CellWrite } from '../model/cell-list.js';
import type { FamilyLayout } from '../model/layout.js';

const overridesDefaultTtl = (ttl: number | undefined, { settings }: FamilyLayout) =>
  ttl === 0 && Boolean(settings.defaultTtl);

function expiresTooLate(ttl: number | undefined, family: FamilyLayout): boolean {
  const seconds = ttl ?? family.settings.defaultTtl ?? 0;
  return seconds > 0 && Math.floor(Date.now() / 1000) + seconds > LAST_EXPIRY_SECOND;
}

/** Whether some release would mishandle the TTL of one of the cells. Every write asks. */
export function needsTtlCheck(cells: CellList, family: FamilyLayout): boolean {
  for (let index = cells.isUniform ? 0 : cells.length - 1; index >= 0; index--) {
    const ttl = cells.getTtl(index);
    if (overridesDefaultTtl(ttl, family) || expiresTooLate(ttl, family)) return true;
  }
  return false;
}

/** Throws if this release would mishandle the TTL. */
export function checkTtl(
  ttl: number | undefined,
  family: FamilyLayout,
  release: Release,
  sentAs: 'thrift' | 'cql',
): void {
  if (overridesDefaultTtl(ttl, family)) {
    const advice = `Give a long ttl instead of 0, or remove the default TTL of ${quote(family.name)} with alterFamily`;
    release.require(sentAs === 'cql' ? 'cqlTtlExemption' : 'ttlExemption', advice);
  }
  if (expiresTooLate(ttl, family) && !release.has('expiryOverflowCheck')) {
    throw new InvalidRequestError(
      `A ttl of ${ttl ?? family.settings.defaultTtl} seconds ends after 2038-01-19T03:14:06Z, and Cassandra ${release.version} ` +
        'would lose the column at once. Give a shorter ttl, or none',
    );
  }
}

/** A family as Thrift writes to it. */
export interface TtlLayout extends FamilyLayout {
  /** Set if a gateway serves it. That gives a cell without a TTL the family's default, in a batch too. */
  readonly needsZeroTtl?: boolean;
}

/**
 * The TTL to send over Thrift. Cassandra 3 ignores the family's default in batches and in `cas`, so it is spelled out.
 * Older releases refuse 0, so that is left unset.
 */
export function resolveTtl(ttl: number | undefined, { settings, needsZeroTtl }: TtlLayout): number | undefined {
  return (ttl ?? settings.defaultTtl) || (needsZeroTtl ? 0 : undefined);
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
