// Runs a client through faults for minutes, and fails if memory or sockets grow or an answer is wrong.

import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { type Client, connect } from '../../lib/index.js';
import { FaultProxy } from '../../spec/support/fault-proxy.js';
import { DEFAULT_VERSION, removeSharedNodes, sharedNode } from '../cassandra/index.js';
import { makeTrouble } from './trouble.js';
import { Notes, Tallies, Workload } from './workload.js';

const CALLERS = 24;
const MAX_PER_NODE = 8;
const SAMPLES = 20;
const MAX_GROWTH_MB = 5;

function minutesWanted(): number {
  const minutes = Number(parseArgs({ options: { minutes: { type: 'string', default: '10' } } }).values.minutes);
  if (minutes > 0 && minutes <= 24 * 60) return minutes;
  throw new Error('Usage: npm run soak -- --minutes N, with N above 0 and at most a day');
}

/** The heap and the buffers beside it. Buffers are freed a moment after a collection. */
async function megabytesInUse(): Promise<number> {
  if (globalThis.gc === undefined) throw new Error('The soak needs node --expose-gc: run it with npm run soak');
  globalThis.gc();
  await sleep(0);
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return (heapUsed + arrayBuffers) / 2 ** 20;
}

const socketsOf = (proxies: readonly FaultProxy[]) => proxies.reduce((sum, proxy) => sum + proxy.connections, 0);

async function watch(workload: Workload, proxies: readonly FaultProxy[], minutes: number): Promise<void> {
  const memory: number[] = [];
  const sockets: number[] = [];
  for (let sample = 1; sample <= SAMPLES; sample++) {
    await sleep((minutes * 60_000) / SAMPLES);
    memory.push(await megabytesInUse());
    sockets.push(socketsOf(proxies));
    console.log(
      `${sample}/${SAMPLES}: ${workload.calls} calls, ${memory.at(-1)?.toFixed(1)} MB, ${sockets.at(-1)} sockets`,
    );
  }
  // The first quarter is warm-up. The least of several samples leaves out what was merely in flight.
  const quarter = SAMPLES / 4;
  const growth = Math.min(...memory.slice(-quarter)) - Math.min(...memory.slice(quarter, 2 * quarter));
  if (growth > MAX_GROWTH_MB) workload.problems.add(`Memory grew by ${growth.toFixed(1)} MB`);
  if (Math.min(...sockets.slice(-quarter)) > MAX_PER_NODE * proxies.length) workload.problems.add('Sockets pile up');
}

async function soak(direct: Client, proxies: readonly FaultProxy[], minutes: number): Promise<Set<string>> {
  const db = await connect({
    hosts: proxies.map((proxy) => proxy.address),
    keyspace: direct.keyspaceName,
    attemptTimeout: 1000,
    pool: { maxPerNode: MAX_PER_NODE, discoveryInterval: 1000 },
  });
  const workload = new Workload(db);
  const end = new AbortController();
  const callers = Array.from({ length: CALLERS }, (_, index) => workload.runCaller(`caller${index}`, end.signal));
  const watching = watch(workload, proxies, minutes).finally(() => end.abort());
  await Promise.all([watching, makeTrouble(proxies, end.signal), ...callers]);
  await db.close();

  await sleep(1000);
  if (socketsOf(proxies) > 0) workload.problems.add(`${socketsOf(proxies)} sockets outlived the client`);
  console.log('Errors:', Object.fromEntries(workload.errors));
  console.log(await workload.checkCounter(direct));
  return workload.problems;
}

const minutes = minutesWanted();
const server = await sharedNode(DEFAULT_VERSION);
const keyspace = `soak_${process.pid}_${Date.now()}`;
const direct = await connect(server.thriftUrl(keyspace), { createKeyspace: { replication: 1 } });
const proxies = await Promise.all([1, 2].map(() => FaultProxy.start({ host: server.host, port: server.thriftPort })));
try {
  await direct.schema.createFamily(Notes);
  await direct.schema.createFamily(Tallies);
  const problems = await soak(direct, proxies, minutes);
  console.log(problems.size === 0 ? 'The soak passed.' : `The soak failed:\n${[...problems].join('\n')}`);
  process.exitCode = problems.size === 0 ? 0 : 1;
} finally {
  await Promise.all(proxies.map((proxy) => proxy.stop()));
  await direct.schema.dropKeyspace(keyspace);
  await direct.close();
  await removeSharedNodes();
}
