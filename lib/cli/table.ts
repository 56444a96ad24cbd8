import { escapeControls } from '../bulk/common/json.js';
import type { FamilyReport, Report } from '../bulk/index.js';
import { type Colour, PLAIN, type Style, withoutCutting } from './style.js';
import { chooseColour, describeSize, formatCell, type TableCell } from './table-cell.js';
import { type FittedText, fitText } from './text-width.js';
import { formatCount } from './units.js';

export { formatValue } from './table-cell.js';

/** A table is aligned over this many lines, so that a listing of any length needs little memory. */
export const LINES_PER_TABLE = 1_000;

const GAP = '  ';
/** Where nothing is cut, one long cell must not push all other lines' cells off the screen. */
const MAX_PADDED_WIDTH = 48;
/** A cell up to this width, such as a UUID or a token, is never cut. */
const MAX_SHORT_WIDTH = 40;
/** Leaves room for a value's beginning beside its size. */
const MIN_CUT_WIDTH = 24;

/** One column of a table. Its heading is its first cell. */
class Column {
  readonly #cells: readonly TableCell[];
  readonly #style: Style;
  readonly #fitted: FittedText[] = [];
  /** The width that its short cells need, and the width that all need. */
  #least = 0;
  #most = 0;

  constructor(cells: readonly TableCell[], style: Style) {
    this.#cells = cells;
    this.#style = style;
    const room = Math.max(style.width ?? 0, MAX_PADDED_WIDTH);
    for (let line = 0; line < cells.length; line++) {
      // Each column of a row repeats the row's key.
      const isRepeat = line > 0 && cells[line] === cells[line - 1];
      const fitted = isRepeat ? this.#fitted[line - 1]! : fitText(formatCell(cells[line], style), room);
      const width = fitted.isWhole ? fitted.width : room;
      this.#fitted.push(fitted);
      this.#most = Math.max(this.#most, width);
      if (width <= MAX_SHORT_WIDTH) this.#least = Math.max(this.#least, width);
    }
  }

  /** Its width if long cells get at most `limit`. */
  getWidth(limit: number): number {
    return Math.max(this.#least, Math.min(this.#most, limit));
  }

  /** A cell, padded or cut to `width`. */
  format(line: number, width: number): string {
    const cell = this.#cells[line];
    const fitted = this.#fitted[line] as FittedText;
    const colour = line === 0 ? 'bold' : chooseColour(cell);
    if (fitted.isWhole && fitted.width <= width)
      return this.#paint(colour, fitted.text) + ' '.repeat(width - fitted.width);
    const text = formatCell(cell, this.#style);
    if (this.#style.width === undefined) return this.#paint(colour, escapeControls(text));
    const ending = `… (${describeSize(cell, text)})`;
    const room = width - ending.length;
    const start = fitText(text, room);
    return this.#paint(colour, start.text) + this.#paint('dim', ending) + ' '.repeat(room - start.width);
  }

  #paint(colour: Colour | undefined, text: string): string {
    return colour && text ? this.#style.paint(colour, text) : text;
  }
}

/** The most that a long cell can get, if the table is to fit the screen. */
function findCellLimit(columns: readonly Column[], screenWidth: number): number {
  const measureTable = (limit: number) =>
    columns.reduce((sum, column) => sum + GAP.length + column.getWidth(limit), -GAP.length);
  let limit = Math.max(screenWidth, MIN_CUT_WIDTH);
  while (limit > MIN_CUT_WIDTH && measureTable(limit) > screenWidth) limit--;
  return limit;
}

/**
 * Aligned columns, without those that are empty throughout. No control character of the cells is left in them.
 * With a session's `style`, a terminal gets colour, times, and long values cut to fit.
 */
export function formatTable(
  headings: readonly string[],
  rows: readonly (readonly TableCell[])[],
  style: Style = PLAIN,
): string {
  const lines = [headings, ...rows];
  const getCells = (at: number) => lines.map((line) => line[at]);
  const isUsed = (at: number) => rows.length === 0 || rows.some((row) => formatCell(row[at], style) !== '');
  const columns = [...headings.keys()].filter(isUsed).map((at) => new Column(getCells(at), style));
  const limit = style.width === undefined ? MAX_PADDED_WIDTH : findCellLimit(columns, style.width);
  const widths = columns.map((column) => column.getWidth(limit));
  const formatLine = (line: number) => {
    let text = '';
    for (const [at, column] of columns.entries()) text += column.format(line, widths[at] as number) + GAP;
    return `${text.trimEnd()}\n`;
  };
  const rule = style.paint('dim', widths.map((width) => '-'.repeat(width)).join(GAP));
  return `${formatLine(0)}${rule}\n${rows.map((_, index) => formatLine(index + 1)).join('')}`;
}

type Counted = FamilyReport & { readonly differences?: number };

/** The counts of each family, as a table. Warnings are left out, since they were shown as they arose. */
export function formatReport({ families }: Report<Counted>, style: Style = PLAIN): string {
  const rows = families.map(({ family, rows, columns, differences }) => {
    return [family, formatCount(rows), formatCount(columns), differences === undefined ? '' : formatCount(differences)];
  });
  return formatTable(['Family', 'Rows', 'Columns', 'Differences'], rows, withoutCutting(style));
}
