// Measures the compiled package. docs/performance.md has the method, and --help the options.

import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { connect } from 'teledamus';
import { withProgress } from '../tools/process/progress.js';
import { readOptions } from './options.js';
import { type Findings, ON_STAGE, runProgram } from './parts.js';
import { withSection } from './report/markdown.js';
import { startBenchmarkNode, urlOf } from './support/stage.js';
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

async function runOn([thriftPort = 9160, cqlPort = 9042]: readonly number[]): Promise<void> {
  const place = { host: '127.0.0.1', thriftPort, cqlPort, keyspace: `bench_${process.pid}` };
  const db = await connect(urlOf(place), { createKeyspace: { replication: 1 } });
  try {
    for (const part of options.parts) {
      const measure = ON_STAGE[part];
      if (measure) await report(await withProgress(part, () => measure({ place, dist: options.dist }, db, options)));
    }
  } finally {
    await db.schema.dropKeyspace(place.keyspace).finally(() => db.close());
  }
}

if (options.ports) {
  await runOn(options.ports);
} else if (options.parts.some((part) => part in ON_STAGE)) {
  const node = await startBenchmarkNode();
  await runOn([node.thriftPort, node.cqlPort]).finally(() => node.remove());
}
for (const part of options.parts) {
  if (!(part in ON_STAGE)) await report(await withProgress(part, () => runProgram(part)));
}
