import type { Writable } from 'node:stream';
import type { Progress } from '../bulk/index.js';

export type OutputStream = Writable & { readonly isTTY?: boolean; readonly columns?: number };

const BAR_WIDTH = 20;
const REDRAW_INTERVAL = 100;
const LOG_INTERVAL = 10_000;
const ERASE_LINE = '\r\x1b[K';

export const formatCount = (number: number) => Math.round(number).toLocaleString('en-US');

function formatDuration(seconds: number): string {
  const whole = Math.ceil(seconds);
  if (whole < 60) return `${whole}s`;
  if (whole < 3600) return `${Math.floor(whole / 60)}m ${whole % 60}s`;
  return `${Math.floor(whole / 3600)}h ${Math.floor((whole % 3600) / 60)}m`;
}

/** `first` is the progress of `seconds` ago. A resumed copy does not begin at nothing. */
export function formatProgress(now: Progress, first: Progress, seconds: number): string {
  const { family, rows, columns, fraction } = now;
  const parts = [family];
  if (fraction !== undefined) {
    const filled = Math.floor(fraction * BAR_WIDTH);
    parts.push(`[${'#'.repeat(filled).padEnd(BAR_WIDTH, '-')}] ${Math.floor(fraction * 100)}%`);
  }
  parts.push(`${formatCount(rows)} rows`);
  if (seconds > 0 && columns > first.columns)
    parts.push(`${formatCount((columns - first.columns) / seconds)} columns/s`);
  const gained = (fraction ?? 0) - (first.fraction ?? 0);
  if (gained > 0) parts.push(`${formatDuration(((1 - (fraction ?? 0)) / gained) * seconds)} left`);
  return parts.join('  ');
}

/** Redraws one line on a terminal. Anywhere else it writes a line now and then, as suits a log. */
export class ProgressBar {
  readonly #stream: OutputStream;
  #first: { readonly progress: Progress; readonly at: number } | undefined;
  #shownAt: number;
  #isDrawn = false;

  constructor(stream: OutputStream) {
    this.#stream = stream;
    this.#shownAt = stream.isTTY ? -Infinity : performance.now();
  }

  update(progress: Progress): void {
    const at = performance.now();
    const before = this.#first?.progress;
    const isSameWork = before?.family === progress.family && before.columns <= progress.columns;
    const first = (this.#first = isSameWork && this.#first ? this.#first : { progress, at });
    const { isTTY, columns } = this.#stream;
    if (at - this.#shownAt < (isTTY ? REDRAW_INTERVAL : LOG_INTERVAL)) return;
    this.#shownAt = at;
    const line = formatProgress(progress, first.progress, (at - first.at) / 1000);
    // A line that wraps could not be erased.
    this.#stream.write(isTTY ? ERASE_LINE + line.slice(0, (columns || 80) - 1) : `${line}\n`);
    this.#isDrawn = isTTY === true;
  }

  clear(): void {
    if (this.#isDrawn) this.#stream.write(ERASE_LINE);
    this.#isDrawn = false;
  }
}
