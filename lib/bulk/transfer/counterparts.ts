// Finds what one family holds under the keys and names of cells that were read from another.
//
// Nothing is known about the size of what it holds there, so every read goes through a Pager, and no value is kept.

import { createHash } from 'node:crypto';
import pMap from 'p-map';
import { type Cell, cellId, type Piece } from '../common/cells.js';
import { addLocation, describePieces } from '../common/failures.js';
import { idOf, type OpenFamily } from '../common/family.js';
import type { RequestOptions } from '../common/options.js';
import type { SplitRest } from '../scan/checkpoint.js';
import { type Page, Pager } from '../scan/pages.js';
import type { Plan } from '../scan/plan.js';
import { PieceReader } from './source.js';
import type { TimestampUnit } from './expiry.js';

/** Each cell that was looked up and found, with what was found. A value that differs is replaced by its hash. */
export type Counterparts = Map<Cell, Cell>;

export interface LookUp {
  readonly pieces: readonly Piece[];
  /** The keys, by `idOf`, of the rows that go on in another page. */
  readonly partial: ReadonlySet<string>;
  /** A range of this family's ring that holds all the other pieces, if the two families order their rows alike. */
  readonly range: SplitRest | undefined;
  readonly needsExpiry: boolean;
}

const ROWS_AT_ONCE = 8;
/** Fewer rows than this are cheaper to read one by one than through their range. */
const LEAST_ROWS_FOR_RANGE = 4;

export class CounterpartFinder {
  readonly #family: OpenFamily;
  readonly #pager: Pager;
  readonly #reader: PieceReader;
  readonly #hasSameOrder: boolean;

  /** `scanned` is the family that the cells to look up come from. It may be `family` itself. */
  constructor(family: OpenFamily, scanned: OpenFamily, plan: Plan, unit: TimestampUnit) {
    this.#family = family;
    this.#pager = new Pager(family.db, family.raw, plan);
    this.#reader = new PieceReader(family, { unit, strict: false });
    this.#hasSameOrder = family.live.types.name.notation === scanned.live.types.name.notation;
  }

  async find({ pieces, partial, range, needsExpiry }: LookUp, request: RequestOptions): Promise<Counterparts> {
    const wanted = new Map(
      pieces.map(({ key, cells }) => [idOf(key), new Map(cells.map((each) => [cellId(each), each]))]),
    );
    const found: Counterparts = new Map();
    const collect = async (pages: AsyncIterable<Page>) => {
      for await (const page of pages) {
        const matching = this.#reader.split(page).map((piece) => {
          const originals = wanted.get(idOf(piece.key));
          return { ...piece, cells: piece.cells.filter((cell) => originals?.has(cellId(cell))) };
        });
        for (const { key, cells } of needsExpiry ? await this.#reader.settle(matching, request) : matching) {
          for (const cell of cells) {
            const original = wanted.get(idOf(key))?.get(cellId(cell)) as Cell;
            found.set(original, detach(cell, original));
          }
        }
      }
    };
    const locate = (where: readonly Piece[]) => (error: unknown) => {
      throw addLocation(error, `Looking up ${describePieces(this.#family.live, where)}`);
    };

    const filled = pieces.filter(({ cells }) => cells.length > 0);
    const whole = filled.filter(({ key }) => !partial.has(idOf(key)));
    const readsRange = range !== undefined && whole.length >= LEAST_ROWS_FOR_RANGE;
    if (readsRange) {
      const { db, raw } = this.#family;
      const endToken = await db.cluster.tokenOf(raw, whole.at(-1)?.key);
      await collect(this.#pager.ofSplit({ ...range, endToken }, request)).catch(locate(whole));
    }
    const findInRow = ({ key, cells }: Piece) => {
      const names = cells.map(({ superName, name }) => superName ?? name);
      // A slice is cheaper than its names, but under another comparator the names are scattered over the row.
      const columns = this.#hasSameOrder ? { start: names[0], finish: names.at(-1) } : { names };
      return collect(this.#pager.ofRow(key, request, columns));
    };
    const single = readsRange ? filled.filter(({ key }) => partial.has(idOf(key))) : filled;
    await pMap(single, (piece) => findInRow(piece).catch(locate([piece])), { concurrency: ROWS_AT_ONCE });
    return found;
  }
}

/** The same cell without any of its own buffers, each of which would keep its whole reply in memory. */
function detach(cell: Cell, { superName, name, value }: Cell): Cell {
  const isEqual = cell.value.equals(value);
  return { ...cell, superName, name, value: isEqual ? value : createHash('sha256').update(cell.value).digest() };
}
