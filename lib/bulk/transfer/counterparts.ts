// Finds what one family holds under the keys and names of cells that were read from another.
//
// Nothing is known about the size of what it holds there, so every read goes through a Pager, and values are kept
// only if asked for.

import { createHash } from 'node:crypto';
import { toMapKey } from '../../bytes/bytes-map.js';
import { type Cell, getCellId, mergePieces, type Piece } from '../common/cells.js';
import { addLocation, describePieces } from '../common/failures.js';
import type { OpenFamily } from '../common/family.js';
import type { RequestOptions } from '../common/options.js';
import type { SplitRest } from '../scan/checkpoint.js';
import { type Page, Pager } from '../scan/pages.js';
import { PieceReader } from '../scan/piece-reader.js';
import type { ScanPlan } from '../scan/traversal.js';
import pMap from 'p-map';

export interface CounterpartQuery {
  readonly pieces: readonly Piece[];
  /** The keys, by `toMapKey`, of the rows that go on in another page. */
  readonly partial: ReadonlySet<string>;
  /** A range of this family's ring that holds all the other pieces, if the two families order their rows alike. */
  readonly range: SplitRest | undefined;
  readonly needsExpiry: boolean;
  /** Whether each cell that is found is to have its `fullValue`. */
  readonly keepsValues?: boolean;
}

/** A cell that was found. Its `value` is a hash if it differs from that of the cell that was looked up. */
export type Counterpart = Cell & { readonly fullValue?: Buffer | undefined };

const ROW_CONCURRENCY = 8;
/** Fewer rows than this are cheaper to read one by one than through their range. */
const MIN_ROWS_FOR_RANGE = 4;

export class CounterpartFinder {
  readonly #family: OpenFamily;
  readonly #pager: Pager;
  readonly #reader: PieceReader;
  readonly #hasSameOrder: boolean;

  /**
   * `scanned` is the family that the cells to look up come from. It may be `family` itself, and is missing for cells from a
   * file, which may be in any order. `strict` is as in an `ExpiryPolicy`.
   */
  constructor(family: OpenFamily, scanned: OpenFamily | undefined, plan: ScanPlan, strict: boolean) {
    this.#family = family;
    this.#pager = new Pager(family.db, family.raw, plan);
    this.#reader = new PieceReader(family, { unit: plan.unit, strict });
    this.#hasSameOrder = family.live.types.name.notation === scanned?.live.types.name.notation;
  }

  /** Looks up pieces from a file, in which a row may come more than once. Resolves its pieces as they were looked up. */
  async findLoose(batch: readonly Piece[], needsExpiry: boolean, request: RequestOptions) {
    const pieces = mergePieces(batch);
    return { pieces, found: await this.find({ pieces, partial: new Set(), range: undefined, needsExpiry }, request) };
  }

  /** Maps each given cell that this family has to its cell here. */
  async find(
    { pieces, partial, range, needsExpiry, keepsValues = false }: CounterpartQuery,
    request: RequestOptions,
  ): Promise<Map<Cell, Counterpart>> {
    const wanted = new Map(
      pieces.map(({ key, cells }) => [toMapKey(key), new Map(cells.map((each) => [getCellId(each), each]))]),
    );
    const found = new Map<Cell, Counterpart>();
    const collect = async (pages: AsyncIterable<Page>) => {
      for await (const page of pages) {
        const matching = this.#reader.toPieces(page).map((piece) => {
          const originals = wanted.get(toMapKey(piece.key));
          return { ...piece, cells: piece.cells.filter((cell) => originals?.has(getCellId(cell))) };
        });
        for (const { key, cells } of needsExpiry ? await this.#reader.expiries.resolve(matching, request) : matching) {
          for (const cell of cells) {
            const original = wanted.get(toMapKey(key))?.get(getCellId(cell)) as Cell;
            found.set(original, releaseBuffers(cell, original, keepsValues));
          }
        }
      }
    };
    const locate = (where: readonly Piece[]) => (error: unknown) => {
      throw addLocation(error, `Looking up ${describePieces(this.#family.live, where)}`);
    };

    const filled = pieces.filter(({ cells }) => cells.length > 0);
    const whole = filled.filter(({ key }) => !partial.has(toMapKey(key)));
    const readsRange = range !== undefined && whole.length >= MIN_ROWS_FOR_RANGE;
    if (readsRange) {
      const { db, raw } = this.#family;
      const endToken = await db.cluster.tokenOf(raw, whole.at(-1)?.key);
      await collect(this.#pager.readSplit({ ...range, endToken }, request)).catch(locate(whole));
    }
    const findInRow = ({ key, cells }: Piece) => {
      const names = cells.map(({ superName, name }) => superName ?? name);
      // A slice is cheaper than its names, but under another comparator the names are scattered over the row.
      const columns = this.#hasSameOrder ? { start: names[0], finish: names.at(-1) } : { names };
      return collect(this.#pager.readRow(key, request, columns));
    };
    const single = readsRange ? filled.filter(({ key }) => partial.has(toMapKey(key))) : filled;
    await pMap(single, (piece) => findInRow(piece).catch(locate([piece])), { concurrency: ROW_CONCURRENCY });
    return found;
  }
}

/** The same cell without any of its own buffers, each of which would keep its whole reply in memory. */
function releaseBuffers(cell: Cell, original: Cell, keepsValue: boolean): Counterpart {
  const { timestamp, expiresAt, ttl } = cell;
  const { superName, name } = original;
  const isEqual = cell.value.equals(original.value);
  const value = isEqual ? original.value : createHash('sha256').update(cell.value).digest();
  const fullValue = isEqual ? value : keepsValue ? Buffer.from(cell.value) : undefined;
  return { superName, name, value, timestamp, expiresAt, ttl, fullValue };
}
