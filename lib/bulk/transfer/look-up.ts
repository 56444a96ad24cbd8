import pMap from 'p-map';
import type { Row } from '../../index.js';
import type { Piece } from '../common/cells.js';
import { toMapKey, type OpenFamily, getRowReader } from '../common/family.js';
import type { RequestOptions } from '../common/options.js';

const MAX_NARROW_COLUMNS = 50;
const KEYS_PER_REQUEST = 100;
const REQUEST_CONCURRENCY = 4;

function toChunks<Item>(items: readonly Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, at) => items.slice(at * size, (at + 1) * size));
}

/**
 * For each piece, a row of `family` with all that it holds under the piece's names, and perhaps more; or nothing.
 * Narrow rows are fetched whole and many at a time, the others by name. It is for counters, whose values are small.
 */
export async function readCounters(
  family: OpenFamily,
  pieces: readonly Piece[],
  request: RequestOptions,
): Promise<(Row | undefined)[]> {
  const reader = getRowReader(family.db, family.raw);
  const isNarrow = ({ cells, continued }: Piece) => !continued && cells.length <= MAX_NARROW_COLUMNS;
  const prefetched = new Map<string, Row>();
  const narrowKeys = pieces.filter(isNarrow).map(({ key }) => key);
  for (const keys of toChunks(narrowKeys, KEYS_PER_REQUEST)) {
    for (const row of await reader.multiget(keys, { ...request, count: MAX_NARROW_COLUMNS + 1 })) {
      prefetched.set(toMapKey(row.rawKey), row);
    }
  }
  const readRow = (piece: Piece) => {
    const row = prefetched.get(toMapKey(piece.key));
    if (isNarrow(piece) && (row?.size ?? 0) <= MAX_NARROW_COLUMNS) return row;
    return reader.get(piece.key, { ...request, names: piece.cells.map(({ superName, name }) => superName ?? name) });
  };
  return pMap(pieces, readRow, { concurrency: REQUEST_CONCURRENCY });
}
