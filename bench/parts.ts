import { createRequire } from 'node:module';
import { availableParallelism, cpus, totalmem, type } from 'node:os';
import { join } from 'node:path';
import type { Client } from 'teledamus';
import { attempt, lastLines } from '../tools/process/run.js';
import { generateBindings } from './comparison/bindings.js';
import { compare, type Heat, type Plan } from './comparison/index.js';
import type { Options, Part } from './options.js';
import { chartOf } from './report/chart.js';
import {
  baselineTable,
  clusterTable,
  figuresTable,
  heatsWith,
  ratiosTable,
  textTable,
  throughputTable,
} from './report/comparison.js';
import { heapTable, linearityTable, startUpTable } from './report/scaling.js';
import { speculationTable } from './report/speculation.js';
import { measureStartUp } from './scaling/import.js';
import { measureHeap, measureLinearity } from './scaling/index.js';
import { measureSpeculation } from './speculation.js';
import type { Stage } from './support/stage.js';
import { ROOT } from './support/worker.js';

export interface Findings {
  /** Markdown, by the name of its markers in the page. */
  readonly sections: Readonly<Record<string, string>>;
  readonly chart?: string;
}

function versionOf(name: string): string {
  return (createRequire(import.meta.url)(`${name}/package.json`) as { version: string }).version;
}

async function machine(db: Client, compiler: string | undefined): Promise<string> {
  const { releaseVersion } = await db.cluster.describe();
  const hardware = `${availableParallelism()} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB`;
  const stock = compiler ? `, and thrift ${versionOf('thrift')} with bindings from compiler ${compiler}` : '';
  return (
    `Measured on ${hardware}, ${type()} and Node ${process.versions.node}, shared with Cassandra ${releaseVersion}.\n` +
    `The peers are cassandra-driver ${versionOf('cassandra-driver')}${stock}.`
  );
}

async function runHeats(db: Client, stage: Stage, plan: Plan): Promise<Heat[]> {
  const heats: Heat[] = [];
  for await (const heat of compare(db, stage, plan)) {
    const costs = Object.entries(heat.figures).map(([name, { cpu }]) => `${name} ${cpu.toFixed(1)}`);
    console.error(`${heat.workload}, ${heat.kind}, ${heat.callers} at once, µs: ${costs.join(', ')}`);
    heats.push(heat);
  }
  // Only printed: the page holds no figures of earlier builds.
  if (plan.baseline !== undefined) console.log(`${baselineTable(heats)}\n`);
  return heats;
}

async function comparison(stage: Stage, db: Client, options: Options): Promise<Findings> {
  const bindings = options.contenders.includes('stock') ? await generateBindings() : undefined;
  const plan = { ...options, kinds: options.data, profiles: options.profiles, bindings: bindings?.file };
  const heats = await runHeats(db, stage, plan);
  const sections = {
    machine: await machine(db, bindings?.compiler),
    ...(options.data.includes('bytes') && { bytes: figuresTable(heatsWith('bytes', heats)) }),
    ...(options.data.includes('text') && { text: textTable(heats) }),
    ratios: ratiosTable(heats),
    throughput: throughputTable(heats),
  };
  return { sections, chart: chartOf(heats) };
}

export type Measure = (stage: Stage, db: Client, options: Options) => Promise<Findings>;

/** The parts that run on one node. */
export const ON_NODE: Partial<Record<Part, Measure>> = {
  comparison,
  linearity: async (stage) => ({ sections: { linearity: linearityTable(await measureLinearity(stage)) } }),
  heap: async (stage) => ({ sections: { heap: heapTable(await measureHeap(stage)) } }),
  import: async (stage) => ({ sections: { import: startUpTable(await measureStartUp(stage)) } }),
};

/** Small calls from many callers, which spread over the nodes and so merge less. */
async function compareOnCluster(stage: Stage, db: Client, options: Options): Promise<Findings> {
  const contenders = ['teledamus', 'cql', 'driver', 'unmerged'] as const;
  const cells = { kinds: ['bytes'], workloads: ['a', 'b'], callers: [64], contenders } as const;
  const heats = await runHeats(db, stage, { ...options, ...cells, profiles: options.profiles, bindings: undefined });
  return { sections: { cluster: clusterTable(heats) } };
}

/** The parts that run on three nodes, each of which holds every row. */
export const ON_CLUSTER: Partial<Record<Part, Measure>> = {
  cluster: compareOnCluster,
  speculation: async (stage, db) => ({
    sections: { speculation: speculationTable(await measureSpeculation(stage, db)) },
  }),
};

/** The others are programs of their own, which start their node and print Markdown. */
export async function runProgram(part: Part): Promise<Findings> {
  const script = join(ROOT, 'bench', part, 'main.ts');
  const { stdout, stderr } = await attempt(process.execPath, ['--import', 'tsx/esm', script], { cwd: ROOT });
  // They also exit with 1 over a missed target, which their table then shows. A failure leaves a stack trace.
  if (!/^\|---/m.test(stdout) || /^ +at /m.test(stderr)) throw new Error(`bench/${part} failed:\n${lastLines(stderr)}`);
  return { sections: { [part]: stdout } };
}
