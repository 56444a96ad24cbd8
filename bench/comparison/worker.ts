// The process of one contender.

import { serve } from '../support/serve.js';
import { cpuTime } from '../support/statistics.js';
import type { Caller, Contender, ContenderName, Setting } from './contender.js';
import { type Operation, WORKLOADS, type WorkloadName } from './workloads.js';

/** Each process loads only its own client. */
const LOADERS: Record<ContenderName, () => Promise<Contender>> = {
  teledamus: async () => (await import('./contenders/teledamus.js')).teledamus('thrift'),
  unmerged: async () => (await import('./contenders/teledamus.js')).teledamus('thrift', { merge: false }),
  cql: async () => (await import('./contenders/teledamus.js')).teledamus('cql'),
  driver: async () => (await import('./contenders/driver.js')).driver('column1, value'),
  'driver-full': async () =>
    (await import('./contenders/driver.js')).driver('column1, value, writetime(value), ttl(value)'),
  stock: async () => (await import('./contenders/stock.js')).stock,
  bare: async () => (await import('./contenders/bare.js')).bare,
};

export interface Round {
  /** Microseconds. */
  readonly cpu: number;
  readonly milliseconds: number;
  /** Milliseconds for each operation. */
  readonly latencies: Float64Array;
}

let own: { name: ContenderName; setting: Setting; newCaller: () => Caller };
let operations: Operation[];
const callers: Caller[] = [];
let turn = 0;

/** Each caller makes one call after another, until the time is up and `least` have been begun. */
async function round(count: number, milliseconds: number, least: number): Promise<Round> {
  while (callers.length < count) callers.push(own.newCaller());
  const latencies: number[] = [];
  const [cpuBefore, start, lastTurn] = [cpuTime(), performance.now(), turn + least];
  const keepCalling = async (caller: Caller) => {
    let now = performance.now();
    do {
      const operation = operations[turn++ % operations.length]!;
      const answer = await operation.run(caller);
      if (operation.digest !== undefined && answer !== operation.digest) throw new Error(`${own.name} read wrongly`);
      const began = now;
      now = performance.now();
      latencies.push(now - began);
    } while (now < start + milliseconds || turn < lastTurn);
  };
  await Promise.all(callers.slice(0, count).map(keepCalling));
  const [cpu, end] = [cpuTime() - cpuBefore, performance.now()];
  return { cpu, milliseconds: end - start, latencies: Float64Array.from(latencies) };
}

const commands = {
  async open(name: ContenderName, setting: Setting) {
    own = { name, setting, newCaller: await (await LOADERS[name]())(setting) };
  },
  /** Takes up a workload, and goes through its operations once. */
  async begin(workload: WorkloadName) {
    operations = WORKLOADS[workload].operations(own.setting.kind, own.name);
    await round(1, 0, operations.length);
  },
  round,
};

export type ContenderCommands = typeof commands;

serve(commands);
