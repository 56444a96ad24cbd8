// A counter can only be added to, and an addition cannot be repeated. So a counter is set by adding what it lacks.

import pMap from 'p-map';
import { toMapKey } from '../../bytes/bytes-map.js';
import {
  CassandraError,
  type ConsistencyLevel,
  type Row,
  types,
  UnavailableError,
  UnsupportedError,
} from '../../index.js';
import { type Cell, getCellId, mergePieces, type Piece, toCells } from '../common/cells.js';
import { addLocation, describePieces } from '../common/failures.js';
import { getRowReader, isSuper, type OpenFamily } from '../common/family.js';
import type { RequestOptions } from '../common/options.js';
import { sendBatch } from '../write/batches.js';

/** The second round undoes an addition of a killed run that landed after the first had looked. */
const ROUNDS = 2;

type Increment = Cell & { readonly lowers: boolean };

const MAX_NARROW_COLUMNS = 50;
const KEYS_PER_REQUEST = 100;
const REQUEST_CONCURRENCY = 4;

/**
 * For each piece, a row of `family` with all that it holds under the piece's names, and perhaps more; or nothing.
 * Narrow rows are fetched whole and many at a time, the others by name. It is for counters, whose values are small.
 */
async function readCounters(family: OpenFamily, pieces: readonly Piece[], request: RequestOptions) {
  const reader = getRowReader(family.db, family.raw);
  const isNarrow = ({ cells, continued }: Piece) => !continued && cells.length <= MAX_NARROW_COLUMNS;
  const prefetched = new Map<string, Row>();
  const narrowKeys = pieces.filter(isNarrow).map(({ key }) => key);
  for (let at = 0; at < narrowKeys.length; at += KEYS_PER_REQUEST) {
    const keys = narrowKeys.slice(at, at + KEYS_PER_REQUEST);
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

/** The addition that makes a counter of `held` into `wanted`, if one is needed. Adding 0 creates a counter. */
function planIncrement(wanted: Cell, held: Cell | undefined): Increment[] {
  if (held === undefined) return [{ ...wanted, lowers: false }];
  const lacking = types.counter.decode(wanted.value) - types.counter.decode(held.value);
  if (lacking === 0n) return [];
  return [{ ...wanted, value: types.counter.encode(BigInt.asIntN(64, lacking)), lowers: lacking < 0n }];
}

async function planIncrements(family: OpenFamily, wanted: readonly Piece[], request: RequestOptions) {
  const rows = await readCounters(family, wanted, request).catch((error: unknown) => {
    if (!(error instanceof UnavailableError)) throw error;
    const reason = 'a replica that is not asked may hold an addition that would then count twice';
    const message = `Counters are read at ${request.consistency} before they are set, since ${reason}. ${error.message}`;
    throw new UnavailableError(message, { cause: error, attempts: error.attempts });
  });
  const increments = wanted.map((piece, index) => {
    const row = rows[index];
    const held = new Map((row ? toCells(row, isSuper(family.live)) : []).map((cell) => [getCellId(cell), cell]));
    return { ...piece, cells: piece.cells.flatMap((cell) => planIncrement(cell, held.get(getCellId(cell)))) };
  });
  return increments.filter(({ cells }) => cells.length > 0);
}

/** Rethrows with advice. An addition with an unknown outcome may still arrive, so it is not safe to read again now. */
export function explainUnknown(error: unknown): never {
  if (error instanceof CassandraError && error.outcome === 'unknown') {
    error.message += '. Some counters may have been set. Running this again is safe: it adds only what they lack';
  }
  throw error;
}

/**
 * Gives counters the values in a batch, whatever they hold, and checks that they took them. `onLowered` is called once
 * for each counter that held more, since the target may have counted that itself.
 */
export async function setCounters(
  family: OpenFamily,
  batch: readonly Piece[],
  request: RequestOptions,
  readLevel: ConsistencyLevel,
  onLowered: () => void,
): Promise<void> {
  const wanted = mergePieces(batch);
  const lowered = new Set<string>();
  const countLowered = (increments: readonly { key: Buffer; cells: readonly Increment[] }[]) => {
    for (const { key, cells } of increments) {
      for (const cell of cells.filter(({ lowers }) => lowers)) {
        const id = `${key.toString('hex')} ${getCellId(cell)}`;
        if (!lowered.has(id)) onLowered();
        lowered.add(id);
      }
    }
  };
  for (let round = 0; ; round++) {
    const increments = await planIncrements(family, wanted, { ...request, consistency: readLevel });
    const [first] = increments;
    if (first === undefined) return;
    if (round === ROUNDS) {
      const error = new UnsupportedError(
        'It does not keep the value that it is given. Either something else is changing it, or it was deleted, and a deleted ' +
          'counter cannot be used again. Stop the other writer, or truncate the family',
      );
      const counter = describePieces(family.live, [{ ...first, cells: first.cells.slice(0, 1) }]);
      throw addLocation(error, `Setting the counter in ${counter}`);
    }
    await sendBatch(family, increments, request).catch((error: unknown) => {
      // A second run would find them lowered already, and say nothing.
      if (error instanceof CassandraError && error.outcome === 'unknown') countLowered(increments);
      explainUnknown(error);
    });
    countLowered(increments);
  }
}
