import pMap from 'p-map';
import type { Row } from '../../index.js';
import type { Piece } from '../common/cells.js';
import { idOf, type OpenFamily, readerOf } from '../common/family.js';
import type { RequestOptions } from '../common/options.js';

const NARROW = 50;
const KEYS_PER_REQUEST = 100;
const REQUESTS_AT_ONCE = 4;

function chunksOf<Item>(items: readonly Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, at) => items.slice(at * size, (at + 1) * size));
}

/**
 * For each piece, a row of `family` with all that it holds under the piece's names, and perhaps more; or nothing.
 * Narrow rows are fetched whole and many at a time, the others by name. It is for counters, whose values are small.
 */
export async function lookUp(
  family: OpenFamily,
  pieces: readonly Piece[],
  request: RequestOptions,
): Promise<(Row | undefined)[]> {
  const reader = readerOf(family.db, family.raw);
  const isNarrow = ({ cells, continued }: Piece) => !continued && cells.length <= NARROW;
  const beginnings = new Map<string, Row>();
  const narrowKeys = pieces.filter(isNarrow).map(({ key }) => key);
  for (const keys of chunksOf(narrowKeys, KEYS_PER_REQUEST)) {
    for (const row of await reader.multiget(keys, { ...request, count: NARROW + 1 })) {
      beginnings.set(idOf(row.rawKey), row);
    }
  }
  const rowFor = (piece: Piece) => {
    const beginning = beginnings.get(idOf(piece.key));
    if (isNarrow(piece) && (beginning?.size ?? 0) <= NARROW) return beginning;
    return reader.get(piece.key, { ...request, names: piece.cells.map(({ superName, name }) => superName ?? name) });
  };
  return pMap(pieces, rowFor, { concurrency: REQUESTS_AT_ONCE });
}
