import type { NodeStats } from '../model/cluster.js';

const WINDOW = 1024;
/** The share of the newest sample in the moving average. */
const WEIGHT = 0.1;
/** Milliseconds without a sample after which the average no longer describes a node. */
const AVERAGE_LIFETIME = 2_000;

/** Remembers the latest durations. Recording is cheap; the sorting waits until somebody asks. */
export class LatencyRecorder {
  /** How many durations have ever been recorded. */
  count = 0;
  readonly #samples = new Float64Array(WINDOW);

  record(milliseconds: number): void {
    this.#samples[this.count++ % WINDOW] = milliseconds;
  }

  percentiles(): NodeStats['latency'] {
    if (this.count === 0) return undefined;
    const sorted = this.#samples.subarray(0, this.count).toSorted();
    const at = (percent: number) => sorted[Math.ceil((sorted.length * percent) / 100) - 1] ?? 0;
    return { p50: at(50), p95: at(95), p99: at(99) };
  }
}

/** A moving average of a node's latest durations. */
export class AverageLatency {
  #average = 0;
  #recordedAt = -Infinity;

  /** A failure counts as at least twice the average, or a node that refuses quickly would look like the best. */
  record(milliseconds: number, hasFailed: boolean, now: number): void {
    const sample = hasFailed ? Math.min(Math.max(milliseconds, 2 * this.#average), AVERAGE_LIFETIME) : milliseconds;
    const before = this.getAverage(now) ?? sample;
    this.#average = before + (sample - before) * WEIGHT;
    this.#recordedAt = now;
  }

  getAverage(now: number): number | undefined {
    return now - this.#recordedAt < AVERAGE_LIFETIME ? this.#average : undefined;
  }
}
