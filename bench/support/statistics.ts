export function percentile(values: ArrayLike<number>, percent: number): number {
  const sorted = Float64Array.from(values).sort();
  return sorted[Math.max(0, Math.ceil((sorted.length * percent) / 100) - 1)] ?? Number.NaN;
}

export function median(values: ArrayLike<number>): number {
  return percentile(values, 50);
}

/** Microseconds that all threads of this process have used, in user and in system mode. */
export function cpuTime(): number {
  const { user, system } = process.cpuUsage();
  return user + system;
}
