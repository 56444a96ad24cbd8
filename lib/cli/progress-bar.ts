import type { Progress } from '../bulk/index.js';
import { getScreenWidth, type OutputStream } from './style.js';
import { formatAmount, formatCount, formatDuration } from './units.js';

const BAR_WIDTH = 20;
const REDRAW_INTERVAL = 100;
const LOG_INTERVAL = 10_000;
const ERASE_LINE = '\r\x1b[K';
const NO_COUNTS = { rows: 0, columns: 0 };

/**
 * `first` is the progress of `seconds` ago. A resumed copy does not begin at nothing.
 * A terminal, which has `room` for so many characters, also gets the count of columns: within a wide row nothing else moves.
 */
export function formatProgress(now: Progress, first: Progress, seconds: number, room?: number): string {
  const { family, rows, columns, fraction } = now;
  const gained = (fraction ?? 0) - (first.fraction ?? 0);
  const percent = fraction === undefined ? '' : `${Math.floor(fraction * 100)}%`;
  const bar = fraction === undefined ? '' : `[${'#'.repeat(Math.floor(fraction * BAR_WIDTH)).padEnd(BAR_WIDTH, '-')}] `;
  const counts =
    room === undefined
      ? `${formatCount(rows)} rows`
      : `${formatAmount(rows, 'row')}  ${formatAmount(columns, 'column')}`;
  const isMoving = seconds > 0 && columns > first.columns;
  const rate = isMoving ? `${formatCount((columns - first.columns) / seconds)} columns/s` : '';
  const left = gained > 0 ? `${formatDuration(((1 - (fraction ?? 0)) / gained) * seconds)} left` : '';
  // A line that wraps could not be erased, so a narrow screen gets fewer parts.
  const lines = [
    [family, bar + percent, counts, rate, left],
    [family, bar + percent, counts, left],
    [family, percent, counts, left],
  ].map((parts) => parts.filter(Boolean).join('  '));
  return lines.find((line) => line.length <= (room ?? Infinity)) ?? counts.slice(0, room);
}

/** Redraws one line on a terminal. Anywhere else it writes a line now and then, as suits a log. */
export class ProgressBar {
  readonly #stream: OutputStream;
  #first: { readonly progress: Progress; readonly at: number } | undefined;
  #reported: Progress | undefined;
  /** The counts of the earlier passes over this family. */
  #carried = NO_COUNTS;
  #shown: Progress | undefined;
  #shownAt: number;
  #isDrawn = false;

  constructor(stream: OutputStream) {
    this.#stream = stream;
    this.#shownAt = stream.isTTY ? -Infinity : performance.now();
  }

  update(reported: Progress): void {
    const at = performance.now();
    const progress = this.#addEarlierPasses(reported);
    const isSameWork = this.#first?.progress.family === progress.family;
    const first = (this.#first = isSameWork && this.#first ? this.#first : { progress, at });
    const { isTTY } = this.#stream;
    if (at - this.#shownAt < (isTTY ? REDRAW_INTERVAL : LOG_INTERVAL)) return;
    this.#shownAt = at;
    const room = isTTY ? getScreenWidth(this.#stream) - 1 : undefined;
    // The width of a row is unknown until its end, so within one the time left cannot be told.
    const isWithinRow = isTTY && this.#shown?.rows === progress.rows && this.#shown.fraction === progress.fraction;
    const start = isWithinRow ? { ...first.progress, fraction: progress.fraction } : first.progress;
    this.#shown = progress;
    const line = formatProgress(progress, start, (at - first.at) / 1000, room);
    this.#stream.write(isTTY ? ERASE_LINE + line : `${line}\n`);
    this.#isDrawn = isTTY === true;
  }

  clear(): void {
    if (this.#isDrawn) this.#stream.write(ERASE_LINE);
    this.#isDrawn = false;
  }

  /** `verify` counts from zero again when it turns to the second side. The counts that are shown go on rising. */
  #addEarlierPasses(now: Progress): Progress {
    const addCarried = ({ rows, columns }: Progress) => ({
      rows: this.#carried.rows + rows,
      columns: this.#carried.columns + columns,
    });
    const last = this.#reported;
    this.#reported = now;
    if (last?.family !== now.family) this.#carried = NO_COUNTS;
    else if (now.rows < last.rows || now.columns < last.columns) this.#carried = addCarried(last);
    return { ...now, ...addCarried(now) };
  }
}
