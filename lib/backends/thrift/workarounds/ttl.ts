// Cassandra 3 ignores the family's default TTL in batches and in `cas`, so it is spelled out. Cassandra 2 refuses 0,
// so that is left unset; but there an unset TTL always means the default.

import { UnsupportedError } from '../../../errors/index.js';
import { quote } from '../../../errors/wording.js';
import type { CellList, CellWrite } from '../../../model/cell-list.js';
import type { FamilyLayout } from '../../../model/layout.js';
import type { Release } from '../../../model/release.js';

/** The TTL to send. */
export function explicitTtl(ttl: number | undefined, { settings }: FamilyLayout): number | undefined {
  return (ttl ?? settings.defaultTtl) || undefined;
}

export function exemptsFromDefaultTtl(cells: CellList, { settings }: FamilyLayout): boolean {
  if (!settings.defaultTtl) return false;
  for (let index = 0; index < cells.length; index++) if (cells.ttlAt(index) === 0) return true;
  return false;
}

/** Throws if the release cannot take a TTL of 0 against the family's default. */
export function checkTtlExemption(family: FamilyLayout, release: Release): void {
  if (release.has('zeroTtl')) return;
  throw new UnsupportedError(
    `Cassandra ${release.version} cannot exempt a column from the default TTL of ${quote(family.name)}. ` +
      'Give a long ttl instead of 0, or remove the default with alterFamily',
  );
}

export function withExplicitTtl(cell: CellWrite, family: FamilyLayout, release: Release): CellWrite {
  if (cell.ttl === 0 && family.settings.defaultTtl) checkTtlExemption(family, release);
  return { ...cell, ttl: explicitTtl(cell.ttl, family) };
}
