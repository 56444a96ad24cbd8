import { UnsupportedError } from '../../../errors/index.js';
import { quote } from '../../../errors/wording.js';
import type { FamilyLayout } from '../../../model/layout.js';
import type { CellWrite } from '../../requests.js';

/**
 * The cell with the TTL to send. Cassandra 3 ignores the family's default in batches and in `cas`, so it is spelled
 * out. Cassandra 2 refuses 0, so that is left unset; but there an unset TTL always means the default.
 */
export function withExplicitTtl(cell: CellWrite, family: FamilyLayout, onCassandra2: boolean): CellWrite {
  const { defaultTtl = 0 } = family.settings;
  if (onCassandra2 && cell.ttl === 0 && defaultTtl > 0) {
    throw new UnsupportedError(
      `Cassandra 2 cannot exempt a column from the default TTL of ${quote(family.name)}. ` +
        'Give a long ttl instead of 0, or remove the default with alterFamily',
    );
  }
  const ttl = (cell.ttl ?? defaultTtl) || undefined;
  return ttl === cell.ttl ? cell : { name: cell.name, value: cell.value, timestamp: cell.timestamp, ttl };
}
