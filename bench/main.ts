// Measures the compiled package. docs/performance.md has the method, and --help the options.

import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { connect } from 'teledamus';
import type { CassandraNode } from '../tools/cassandra/index.js';
import { withProgress } from '../tools/process/progress.js';
import { type Part, readOptions } from './options.js';
import { type Findings, type Measure, ON_CLUSTER, ON_NODE, runProgram } from './parts.js';
import { withSection } from './report/markdown.js';
import { startBenchmarkCluster, startBenchmarkNode, urlOf } from './support/stage.js';
import { ROOT } from './support/worker.js';

const PAGE = join(ROOT, 'docs', 'performance.md');
const CHART = join(ROOT, 'docs', 'performance.svg');

const options = readOptions();

async function report({ sections, chart }: Findings): Promise<void> {
  for (const text of Object.values(sections)) console.log(`${text}\n`);
  if (!options.record) return;
  let page = await readFile(PAGE, 'utf8');
  for (const [name, text] of Object.entries(sections)) page = withSection(page, name, text);
  await writeFile(PAGE, page);
  if (chart !== undefined) await writeFile(CHART, chart);
}

type Parts = Partial<Record<Part, Measure>>;

async function runOn(
  [thriftPort = 9160, cqlPort = 9042]: readonly number[],
  parts: Parts,
  nodes: readonly CassandraNode[] = [],
) {
  const place = { host: '127.0.0.1', thriftPort, cqlPort, keyspace: `bench_${process.pid}` };
  const db = await connect(urlOf(place), { createKeyspace: { replication: Math.max(nodes.length, 1) } });
  try {
    for (const part of options.parts) {
      const measure = parts[part];
      const stage = { place, dist: options.dist, nodes };
      if (measure) await report(await withProgress(part, () => measure(stage, db, options)));
    }
  } finally {
    await db.schema.dropKeyspace(place.keyspace).finally(() => db.close());
  }
}

async function runOnOwnNodes(parts: Parts, start: () => Promise<readonly CassandraNode[]>): Promise<void> {
  if (!options.parts.some((part) => part in parts)) return;
  const nodes = await start();
  const { thriftPort, cqlPort } = nodes[0]!;
  await runOn([thriftPort, cqlPort], parts, nodes).finally(() => Promise.all(nodes.map((node) => node.remove())));
}

if (options.ports) await runOn(options.ports, ON_NODE);
else await runOnOwnNodes(ON_NODE, async () => [await startBenchmarkNode()]);
await runOnOwnNodes(ON_CLUSTER, async () => (await startBenchmarkCluster()).nodes);
for (const part of options.parts) {
  if (!(part in ON_NODE || part in ON_CLUSTER)) await report(await withProgress(part, () => runProgram(part)));
}
