import type { NodeStats } from '../model/cluster.js';

const WINDOW = 1024;

/** Remembers the latest durations. Recording is one store; the sorting waits until somebody asks. */
export class LatencyRecorder {
  readonly #samples = new Float64Array(WINDOW);
  #recorded = 0;

  record(milliseconds: number): void {
    this.#samples[this.#recorded++ % WINDOW] = milliseconds;
  }

  percentiles(): NodeStats['latency'] {
    if (this.#recorded === 0) return undefined;
    const sorted = this.#samples.subarray(0, this.#recorded).toSorted();
    const at = (percent: number) => sorted[Math.ceil((sorted.length * percent) / 100) - 1] ?? 0;
    return { p50: at(50), p95: at(95), p99: at(99) };
  }
}
