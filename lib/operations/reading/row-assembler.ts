import type { PiecePage } from '../../calls/range-sizes.js';
import type { Entries, Entry } from '../../model/cell.js';
import type { RowPiece } from './range-pager.js';

/** Joins the pieces in which rows were fetched into those in which the caller wants them. */
export class RowAssembler<Row> {
  readonly #toRow: (key: Buffer, entries: Entries) => Row;
  readonly #pieceSize: number | undefined;
  /** Columns of the current row that are not handed out yet. */
  #held: Entry[] = [];
  /** Whether a part of the current row has been handed out. */
  #continues: boolean;

  /** A row is cut after every `pieceSize` columns. Without that, it is cut wherever it was fetched in pieces. */
  constructor(toRow: (key: Buffer, entries: Entries) => Row, pieceSize: number | undefined, continues: boolean) {
    this.#toRow = toRow;
    this.#pieceSize = pieceSize;
    this.#continues = continues;
  }

  /** The pages that these pieces complete. */
  add(pieces: readonly RowPiece[]): PiecePage<Row>[] {
    const pages: PiecePage<Row>[] = [];
    let rows: Row[] = [];
    let continues = this.#continues;
    const endPage = (breaksAfter: Buffer | undefined) => {
      if (rows.length > 0) pages.push({ rows, continues, breaksAfter });
      rows = [];
      continues = this.#continues = breaksAfter !== undefined;
    };
    for (const piece of pieces) {
      for (const { entries, isLast } of this.#cut(piece)) {
        if (entries.length > 0) rows.push(this.#toRow(piece.key, entries));
        if (!isLast) endPage(entries.at(-1)!.name);
        else if (rows.length === 0) endPage(undefined);
        else this.#continues = false;
      }
    }
    if (rows.length > 0) endPage(undefined);
    return pages;
  }

  #cut(piece: RowPiece): Omit<RowPiece, 'key'>[] {
    const size = this.#pieceSize;
    const isReady = piece.isLast && this.#held.length === 0 && piece.entries.length <= (size ?? Infinity);
    if (size === undefined || isReady) return [piece];
    for (const entry of piece.entries) this.#held.push(entry);
    const cut: Omit<RowPiece, 'key'>[] = [];
    while (this.#held.length > size || (this.#held.length === size && !piece.isLast)) {
      cut.push({ entries: this.#held.splice(0, size), isLast: false });
    }
    return piece.isLast ? [...cut, { entries: this.#held.splice(0), isLast: true }] : cut;
  }
}
