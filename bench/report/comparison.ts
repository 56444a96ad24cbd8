import { CONTENDERS, type ContenderName } from '../comparison/contender.js';
import type { DataKind } from '../comparison/data.js';
import type { Heat } from '../comparison/index.js';
import { WORKLOADS, type WorkloadName } from '../comparison/workloads.js';
import { figure, ratio, table, verdict } from './markdown.js';

const PROTOCOLS = ['teledamus', 'cql'] as const;

/** The least that cassandra-driver's CPU divided by ours should be, with bytes and default options. */
const TARGETS: Record<'c' | 'd' | 'e' | 'lone' | 'concurrent', Record<(typeof PROTOCOLS)[number], number>> = {
  lone: { teledamus: 1.3, cql: 1.2 },
  concurrent: { teledamus: 3, cql: 1.5 },
  c: { teledamus: 5, cql: 2 },
  d: { teledamus: 3.5, cql: 1.5 },
  e: { teledamus: 5, cql: 4 },
};

export function titleOf(workload: WorkloadName): string {
  return `${workload}. ${WORKLOADS[workload].title}`;
}

export function heatsWith(kind: DataKind, heats: readonly Heat[]): Heat[] {
  return heats
    .filter((heat) => heat.kind === kind)
    .sort((a, b) => a.workload.localeCompare(b.workload) || a.callers - b.callers);
}

function targetsOf({ workload, callers }: Heat) {
  if (workload !== 'a' && workload !== 'b') return TARGETS[workload];
  return callers === 1 ? TARGETS.lone : TARGETS.concurrent;
}

function divide({ figures }: Heat, measure: 'cpu' | 'perSecond', above: ContenderName, below: ContenderName) {
  return figures[above] && figures[below] && figures[above][measure] / figures[below][measure];
}

const show = (value: number | undefined) => (value === undefined ? '' : ratio(value));
const labelOf = ({ workload, callers }: Heat) => [titleOf(workload), `${callers}`];

export function ratiosTable(heats: readonly Heat[]): string {
  const rows = heatsWith('bytes', heats).map((heat) => {
    const cells = PROTOCOLS.flatMap((ours) => {
      const [measured, target] = [divide(heat, 'cpu', 'driver', ours), targetsOf(heat)[ours]];
      return measured === undefined ? ['', ''] : [ratio(measured), `${target}, ${verdict(measured >= target)}`];
    });
    return [...labelOf(heat), ...cells, show(divide(heat, 'cpu', 'stock', 'teledamus'))];
  });
  const header = ['Driver ÷ `thrift://`', 'Target', 'Driver ÷ `cql://`', 'Target', 'Stock bindings ÷ `thrift://`'];
  return table(['Workload', 'Callers', ...header], rows);
}

/** The same ratios for strings, which have no targets. */
export function textTable(heats: readonly Heat[]): string {
  const rows = heatsWith('text', heats).map((heat) => [
    ...labelOf(heat),
    ...PROTOCOLS.map((ours) => show(divide(heat, 'cpu', 'driver', ours))),
    show(divide(heat, 'cpu', 'stock', 'teledamus')),
  ]);
  return table(
    ['Workload', 'Callers', 'Driver ÷ `thrift://`', 'Driver ÷ `cql://`', 'Stock bindings ÷ `thrift://`'],
    rows,
  );
}

/** Our operations a second divided by the driver's. */
export function throughputTable(heats: readonly Heat[]): string {
  const rows = heatsWith('bytes', heats).map((heat) => [
    ...labelOf(heat),
    ...PROTOCOLS.map((ours) => show(divide(heat, 'perSecond', ours, 'driver'))),
  ]);
  return table(['Workload', 'Callers', '`thrift://` ÷ driver', '`cql://` ÷ driver'], rows);
}

/** The driver's CPU divided by ours, and our operations a second divided by the driver's. */
export function clusterTable(heats: readonly Heat[]): string {
  const names = { teledamus: '`thrift://`', unmerged: 'With `merge: false`', cql: '`cql://`' } as const;
  const rows = heatsWith('bytes', heats).flatMap((heat) =>
    (['teledamus', 'unmerged', 'cql'] as const).map((ours, index) => [
      ...(index === 0 ? labelOf(heat) : ['', '']),
      names[ours],
      show(divide(heat, 'cpu', 'driver', ours)),
      show(divide(heat, 'perSecond', ours, 'driver')),
    ]),
  );
  return table(['Workload', 'Callers', 'Teledamus', 'CPU: driver ÷ ours', 'Per second: ours ÷ driver'], rows);
}

/** This build's figures divided by those of the earlier build. */
export function baselineTable(heats: readonly Heat[]): string {
  const rows = heats.flatMap(({ workload, kind, callers, figures, baseline }) =>
    Object.entries(baseline).map(([name, earlier]) => {
      const now = figures[name as ContenderName]!;
      const ratios = [ratio(now.cpu / earlier.cpu, Math.ceil), ratio(now.perSecond / earlier.perSecond)];
      return [titleOf(workload), kind, `${callers}`, CONTENDERS[name as ContenderName], ...ratios];
    }),
  );
  return table(['Workload', 'Data', 'Callers', 'Contender', 'CPU ÷ baseline', 'Per second ÷ baseline'], rows);
}

export function figuresTable(heats: readonly Heat[]): string {
  const rows = heats.flatMap(({ workload, callers, figures }) =>
    Object.entries(figures).map(([name, { cpu, perSecond, p50, p99 }], index) => [
      ...(index === 0 ? [titleOf(workload), `${callers}`] : ['', '']),
      CONTENDERS[name as ContenderName],
      ...[cpu, perSecond, p50, p99].map(figure),
    ]),
  );
  return table(['Workload', 'Callers', 'Contender', 'CPU, µs', 'Per second', 'Median, ms', '99th, ms'], rows);
}
