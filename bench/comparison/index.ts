import { deepStrictEqual } from 'node:assert';
import type { Client } from 'teledamus';
import type { Stage } from '../support/stage.js';
import { median, percentile } from '../support/statistics.js';
import { compile, Worker } from '../support/worker.js';
import type { ContenderName } from './contender.js';
import { familyOf } from './contenders/teledamus.js';
import { type DataKind, familiesOf, narrowRows, wideRow } from './data.js';
import type { ContenderCommands, Round } from './worker.js';
import { type Workload, WORKLOADS, type WorkloadName } from './workloads.js';

export interface Plan {
  readonly kinds: readonly DataKind[];
  readonly workloads: readonly WorkloadName[];
  readonly callers: readonly number[];
  readonly contenders: readonly ContenderName[];
  readonly rounds: number;
  /** Of one round. */
  readonly milliseconds: number;
  /** A folder for the contenders' CPU profiles. */
  readonly profiles: string | undefined;
  readonly bindings: string | undefined;
  /** The `dist` folder of an earlier build to measure beside this one. */
  readonly baseline?: string;
}

export interface Figures {
  /** Microseconds for one operation. */
  readonly cpu: number;
  readonly perSecond: number;
  /** Milliseconds. */
  readonly p50: number;
  readonly p99: number;
}

/** One workload, with one kind of data and one number of callers. */
export interface Heat {
  readonly kind: DataKind;
  readonly workload: WorkloadName;
  readonly callers: number;
  readonly figures: Partial<Record<ContenderName, Figures>>;
  /** The same for the earlier build, if the plan has one. */
  readonly baseline: Partial<Record<ContenderName, Figures>>;
}

type Build = 'current' | 'baseline';
type Entrant = readonly [ContenderName, Worker<ContenderCommands>, Build];

/** The contenders that run our package. */
const OURS: readonly ContenderName[] = ['teledamus', 'unmerged', 'cql'];

/** Operations in a round, however slow they are. */
const LEAST_OPERATIONS = 10;

/** Merging concerns single rows, timestamps and TTLs concern reads, and bare sockets read nothing. */
const ONLY_IN: Partial<Record<ContenderName, readonly WorkloadName[]>> = {
  unmerged: ['a', 'b'],
  'driver-full': ['b', 'd', 'e'],
  bare: ['a'],
};

/** They are there for a target, and the targets concern bytes. */
const BYTES_ONLY: readonly ContenderName[] = ['unmerged', 'driver-full', 'bare'];

function figuresOf(rounds: readonly Round[]): Figures {
  const latencies = rounds.flatMap((round) => [...round.latencies]);
  return {
    cpu: median(rounds.map((round) => round.cpu / round.latencies.length)),
    perSecond: median(rounds.map((round) => (round.latencies.length * 1000) / round.milliseconds)),
    p50: median(latencies),
    p99: percentile(latencies, 99),
  };
}

async function createFamilies(db: Client, kind: DataKind): Promise<void> {
  const { read, written } = familiesOf(kind);
  for (const name of [read, written]) await db.schema.createFamily(familyOf(name, kind));
  const rows = [...narrowRows(kind), wideRow(kind)];
  await db.columnFamily(familyOf(read, kind), { consistency: 'ALL' }).batchInsert(rows);
}

async function checkWrites(db: Client, kind: DataKind, workload: Workload, contender: ContenderName): Promise<void> {
  const expected = workload.operations(kind, contender).flatMap(({ leaves }) => leaves ?? []);
  const family = db.columnFamily(familyOf(familiesOf(kind).written, kind), { consistency: 'ALL' });
  const rows = await family.multiget(expected.map(([key]) => key));
  const found = [...rows].map((row) => [row.key, [...row].map(({ name, value }) => [name, value])]);
  deepStrictEqual(found, expected, `${contender} wrote wrongly`);
}

/** Rounds are interleaved, and each contender starts one in turn, so that a slow spell hits all alike. */
async function race(entrants: readonly Entrant[], callers: number, plan: Plan) {
  const kept = new Map(entrants.map(([, worker]) => [worker, [] as Round[]]));
  for (let index = 0; index < plan.rounds; index++) {
    const shift = index % entrants.length;
    for (const [, worker] of [...entrants.slice(shift), ...entrants.slice(0, shift)]) {
      kept.get(worker)!.push(await worker.ask('round', callers, plan.milliseconds, LEAST_OPERATIONS));
    }
  }
  const summarize = (build: Build) =>
    Object.fromEntries(
      entrants.filter((entrant) => entrant[2] === build).map(([name, worker]) => [name, figuresOf(kept.get(worker)!)]),
    );
  return { figures: summarize('current'), baseline: summarize('baseline') };
}

/** Lone callers leave the server idle and go side by side. Many from every contender would make it time out. */
async function warmUp(entrants: readonly Entrant[], callers: number, workload: Workload): Promise<void> {
  const warm = ([, worker]: Entrant) => worker.ask('round', callers, 0, workload.warmUp);
  if (callers === 1) await Promise.all(entrants.map(warm));
  else for (const entrant of entrants) await warm(entrant);
}

async function* heatsOf(db: Client, kind: DataKind, all: readonly Entrant[], plan: Plan): AsyncGenerator<Heat> {
  for (const workload of plan.workloads) {
    const entrants = all.filter(([name]) => ONLY_IN[name]?.includes(workload) ?? true);
    for (const [name, worker] of entrants) {
      await worker.ask('begin', workload);
      await checkWrites(db, kind, WORKLOADS[workload], name);
    }
    for (const callers of plan.callers.toSorted((a, b) => b - a)) {
      // A lone caller takes other paths through a pool, so each number of callers has its own warm-up.
      await warmUp(entrants, callers, WORKLOADS[workload]);
      yield { kind, workload, callers, ...(await race(entrants, callers, plan)) };
    }
  }
}

export async function* compare(db: Client, { place, dist }: Stage, plan: Plan): AsyncGenerator<Heat> {
  const { profiles, bindings, baseline } = plan;
  const source = new URL('worker.ts', import.meta.url);
  const script = await compile(source, dist);
  const baselineScript = baseline === undefined ? undefined : await compile(source, baseline);
  for (const kind of plan.kinds) {
    await createFamilies(db, kind);
    const names = plan.contenders.filter((name) => kind === 'bytes' || !BYTES_ONLY.includes(name));
    const entrants = names.map((name): Entrant => {
      const profile = ['--cpu-prof', `--cpu-prof-dir=${profiles}`, `--cpu-prof-name=${name}-${kind}.cpuprofile`];
      return [name, new Worker(script, ['--no-deprecation', ...(profiles === undefined ? [] : profile)]), 'current'];
    });
    if (baselineScript !== undefined) {
      for (const name of names.filter((each) => OURS.includes(each))) {
        entrants.push([name, new Worker(baselineScript, ['--no-deprecation']), 'baseline']);
      }
    }
    try {
      for (const [name, worker] of entrants) await worker.ask('open', name, { place, kind, bindings });
      yield* heatsOf(db, kind, entrants, plan);
    } finally {
      await Promise.all(entrants.map(([, worker]) => worker.stop()));
    }
  }
}
