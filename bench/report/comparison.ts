import { CONTENDERS, type ContenderName } from '../comparison/contender.js';
import type { DataKind } from '../comparison/data.js';
import type { Heat } from '../comparison/index.js';
import { WORKLOADS, type WorkloadName } from '../comparison/workloads.js';
import { figure, ratio, table, verdict } from './markdown.js';

const PEERS = ['driver', 'stock'] as const;
type Targets = Record<(typeof PEERS)[number], number>;

/** The least that a peer's CPU divided by ours should be, with bytes. */
const TARGETS: Record<'c' | 'd' | 'e' | 'lone' | 'concurrent' | 'merged', Targets> = {
  lone: { driver: 1.5, stock: 2 },
  concurrent: { driver: 0.6, stock: 2 },
  merged: { driver: 2, stock: 5 },
  c: { driver: 4, stock: 8 },
  d: { driver: 2.5, stock: 2 },
  e: { driver: 1.5, stock: 1.5 },
};
/** The most that the CPU of cql:// divided by the driver's should be. */
const CQL_TARGET = 1.5;

export function titleOf(workload: WorkloadName): string {
  return `${workload}. ${WORKLOADS[workload].title}`;
}

export function heatsWith(kind: DataKind, heats: readonly Heat[]): Heat[] {
  return heats
    .filter((heat) => heat.kind === kind)
    .sort((a, b) => a.workload.localeCompare(b.workload) || a.callers - b.callers);
}

function targetsOf({ workload, callers }: Heat, ours: ContenderName): Targets {
  if (workload !== 'a' && workload !== 'b') return TARGETS[workload];
  if (callers === 1) return TARGETS.lone;
  return ours === 'merge' ? TARGETS.merged : TARGETS.concurrent;
}

function cpuRatio({ figures }: Heat, above: ContenderName, below: ContenderName): number | undefined {
  return figures[above] && figures[below] && figures[above].cpu / figures[below].cpu;
}

function ratioRow(heat: Heat, ours: ContenderName): string[] {
  const cells = PEERS.flatMap((peer) => {
    const [measured, target] = [cpuRatio(heat, peer, ours), targetsOf(heat, ours)[peer]];
    return measured === undefined ? ['', ''] : [ratio(measured), `${target}, ${verdict(measured >= target)}`];
  });
  return [titleOf(heat.workload), `${heat.callers}${ours === 'merge' ? ', with `merge`' : ''}`, ...cells];
}

export function ratiosTable(heats: readonly Heat[]): string {
  const rows = heatsWith('bytes', heats).flatMap((heat) => [
    ...(heat.figures.teledamus ? [ratioRow(heat, 'teledamus')] : []),
    ...(heat.figures.merge && heat.callers > 1 ? [ratioRow(heat, 'merge')] : []),
  ]);
  return table(['Workload', 'Callers', ...PEERS.flatMap((peer) => [`${CONTENDERS[peer]} ÷ ours`, 'Target'])], rows);
}

/** What no client with one call at a time on a socket can beat. */
export function limitTable(heats: readonly Heat[]): string {
  const rows = heatsWith('bytes', heats).flatMap((heat) => {
    const [best, ours] = [cpuRatio(heat, 'driver', 'bare'), cpuRatio(heat, 'teledamus', 'bare')];
    if (best === undefined || ours === undefined) return [];
    return [[titleOf(heat.workload), `${heat.callers}`, ratio(best), ratio(ours, Math.ceil)]];
  });
  return table(['Workload', 'Callers', 'cassandra-driver ÷ bare sockets', 'Ours ÷ bare sockets'], rows);
}

export function cqlTable(heats: readonly Heat[]): string {
  const rows = heatsWith('bytes', heats).flatMap((heat) => {
    const plain = cpuRatio(heat, 'cql', 'driver');
    if (plain === undefined) return [];
    const same = cpuRatio(heat, 'cql', 'driver-full') ?? plain;
    const target = `${CQL_TARGET}, ${verdict(same <= CQL_TARGET)}`;
    return [[titleOf(heat.workload), `${heat.callers}`, ratio(same, Math.ceil), target, ratio(plain, Math.ceil)]];
  });
  const header = ['Workload', 'Callers', 'Ours ÷ driver', 'At most', 'Ours ÷ driver reading names and values only'];
  return table(header, rows);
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
