import type { SpeculationFigures } from '../speculation.js';
import { figure, ratio, table, verdict } from './markdown.js';

const LEAST_GAIN = 5;
const MOST_EXTRA_PERCENT = 5;

export function speculationTable(all: readonly SpeculationFigures[]): string {
  const rows = all.map(({ scheme, level, slowestWithout, slowestWith, extra }) => {
    const gain = slowestWithout / slowestWith;
    return [
      `\`${scheme}://\``,
      level,
      figure(slowestWithout),
      figure(slowestWith),
      `${ratio(gain)}, ${verdict(gain >= LEAST_GAIN)}`,
      `${ratio(100 * extra, Math.ceil)}%, ${verdict(100 * extra < MOST_EXTRA_PERCENT)}`,
    ];
  });
  const targets = [`Ratio; at least ${LEAST_GAIN}`, `More requests when quiet; under ${MOST_EXTRA_PERCENT}%`];
  return table(['Over', 'Level', 'Slowest read, ms', 'With `speculate`, ms', ...targets], rows);
}
