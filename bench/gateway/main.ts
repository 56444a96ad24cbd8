// The gateway's cost beside a blind TCP relay, its memory with many connections, and Hector's speed through it.
// Name parts to run only those: cpu, memory, hector. It fails if a target is missed.

import { cpus } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { connect, defineFamily, types } from 'teledamus';
import { HECTOR } from '../../examples/gateway/hector-shop.js';
import { startNode } from '../../tools/cassandra/index.js';
import { compileJava8 } from '../../tools/jvm/index.js';
import { run } from '../../tools/process/run.js';
import { ratio, table, verdict } from '../report/markdown.js';
import { median } from '../support/statistics.js';
import { compile, ROOT, Worker } from '../support/worker.js';
import { FAMILY, Load, type Workload, WORKLOADS } from './load.js';
import type { commands } from './middle.js';

const KEYSPACE = 'Bench';
const ROUNDS = 7;
/** The most CPU that the gateway may take for each of the relay's, and the calls of a round. */
const CELLS = [
  { connections: 64, target: 1.5, calls: 30_000 },
  { connections: 1, target: 2, calls: 5_000 },
];
const MANY_CONNECTIONS = 1_000;
const MEMORY_TARGET = 200e6;
const HECTOR_SECONDS = 5;

const { positionals } = parseArgs({ allowPositionals: true });
const wants = (part: string) => positionals.length === 0 || positionals.includes(part);

function judge(isMet: boolean): string {
  if (!isMet) process.exitCode = 1;
  return verdict(isMet);
}

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}; the servers run on this machine\n`);
const javaOptions = ['-XX:TieredStopAtLevel=4', '-Xms2g'];
await using old = await startNode({ version: '3.11', javaOptions });
await using modern = await startNode({ version: '5.0', javaOptions });
for (const url of [old.thriftUrl(KEYSPACE), modern.cqlUrl(KEYSPACE)]) {
  await using db = await connect(url, { createKeyspace: { replication: 1 } });
  await db.schema.createFamily(defineFamily(FAMILY, { key: types.utf8, name: types.utf8, value: types.bytes }));
}

const dist = join(ROOT, 'dist');
const script = await compile(new URL('middle.ts', import.meta.url), dist);

/** Starts a process in the middle, and fills the family through it. */
async function startMiddle(kind: 'gateway' | 'relay') {
  const worker = new Worker<typeof commands>(script);
  const entryPoint = pathToFileURL(join(dist, 'lib', 'gateway', 'index.js')).href;
  const port = await (kind === 'gateway'
    ? worker.ask('startGateway', entryPoint, modern.cqlUrl())
    : worker.ask('startRelay', old.host, old.thriftPort));
  const load = await Load.open(port, KEYSPACE, 64);
  await load.run(WORKLOADS.write, WORKLOADS.write.frames.length);
  load.close();
  return { worker, port, [Symbol.asyncDispose]: () => worker.stop() };
}

type Middle = Awaited<ReturnType<typeof startMiddle>>;

/** Microseconds of CPU for each call. */
async function measureCpu({ worker, port }: Middle, workload: Workload, connections: number, calls: number) {
  const load = await Load.open(port, KEYSPACE, connections);
  const before = await worker.ask('measure');
  await load.run(workload, calls);
  const after = await worker.ask('measure');
  load.close();
  return (after.cpu - before.cpu) / calls;
}

if (wants('cpu')) {
  await using relay = await startMiddle('relay');
  await using gateway = await startMiddle('gateway');
  const rows: string[][] = [];
  for (const { connections, target, calls } of CELLS) {
    for (const [name, workload] of Object.entries(WORKLOADS)) {
      const rounds: { relay: number; gateway: number }[] = [];
      // The first two rounds warm both servers and both processes up.
      for (let round = -2; round < ROUNDS; round++) {
        const measure = (middle: Middle) => measureCpu(middle, workload, connections, calls);
        const pair = { relay: await measure(relay), gateway: await measure(gateway) };
        if (round >= 0) rounds.push(pair);
      }
      const cost = median(rounds.map((each) => each.gateway / each.relay));
      const times = (['relay', 'gateway'] as const).map((side) => median(rounds.map((each) => each[side])).toFixed(1));
      rows.push([name, String(connections), ...times, ratio(cost, Math.ceil), `${target}: ${judge(cost <= target)}`]);
    }
  }
  console.log(table(['Call', 'Connections', 'Relay, µs', 'Gateway, µs', 'Ratio', 'Target'], rows));
}

if (wants('memory')) {
  await using gateway = await startMiddle('gateway');
  for (const workload of Object.values(WORKLOADS))
    await measureCpu(gateway, workload, MANY_CONNECTIONS, 100 * MANY_CONNECTIONS);
  const { peakMemory } = await gateway.worker.ask('measure');
  console.log(
    `\n${MANY_CONNECTIONS} busy connections: ${Math.round(peakMemory / 1e6)} MB at the peak (200: ${judge(peakMemory <= MEMORY_TARGET)})\n`,
  );
}

if (wants('hector')) {
  await using gateway = await startMiddle('gateway');
  const { java, args } = await compileJava8(fileURLToPath(new URL('HectorLoad.java', import.meta.url)), [HECTOR]);
  const routes = new Map([
    [`${old.host}:${old.thriftPort}`, '3.11, directly'],
    [`127.0.0.1:${gateway.port}`, '5.0, through the gateway'],
  ]);
  const output = await run(java, [...args, KEYSPACE, FAMILY, String(HECTOR_SECONDS), ...routes.keys()]);
  const rows = output
    .trim()
    .split('\n')
    .map((line) => {
      const [work = '', threads = '', address = '', ...figures] = line.split(' ');
      return [
        work,
        threads,
        routes.get(address) ?? '',
        ...figures.map((figure, index) => Number(figure).toFixed(index === 0 ? 0 : 2)),
      ];
    });
  console.log(table(['Hector', 'Threads', 'On', 'Calls a second', 'Median, ms', '99th percentile, ms'], rows));
}
