import { performance } from 'node:perf_hooks';
import type { LogEntry } from '../options.js';

export type Log = (level: LogEntry['level'], message: string) => void;

const LINES_PER_PERIOD = 10;
const PERIOD = 10_000;

/** A log for what clients can cause again and again. It passes on a few lines of each kind, and counts the rest. */
export class ThrottledLog {
  readonly #log: Log;
  readonly #periods = new Map<string, { start: number; lines: number }>();

  constructor(log: Log) {
    this.#log = log;
  }

  /** `kind` must be one of a fixed set, never a client's text. */
  write(kind: string, level: LogEntry['level'], message: string): void {
    const now = performance.now();
    const period = this.#periods.get(kind);
    if (period !== undefined && now - period.start < PERIOD) {
      if (++period.lines <= LINES_PER_PERIOD) this.#log(level, message);
      return;
    }
    const skipped = (period?.lines ?? 0) - LINES_PER_PERIOD;
    this.#periods.set(kind, { start: now, lines: 1 });
    this.#log(level, skipped > 0 ? `${message} (${skipped} earlier lines of this kind were left out)` : message);
  }
}
