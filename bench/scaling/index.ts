import { type Stage, urlOf } from '../support/stage.js';
import { compile, Worker } from '../support/worker.js';
import type { ScalingCommands } from './worker.js';

export const SIZES = [1_000, 10_000, 100_000];
export const TOTAL = 1_000_000;
export const STRETCHES = 4;

/** Microseconds of CPU for one column, at each of the `SIZES`. */
export type Linearity = Record<'batch' | 'read', number[]>;
/** The most bytes in use during each stretch. */
export type Heap = Record<'row' | 'scan', number[]>;

async function inNewProcess<Result>(stage: Stage, work: (worker: Worker<ScalingCommands>) => Promise<Result>) {
  const worker = new Worker<ScalingCommands>(await compile(new URL('worker.ts', import.meta.url), stage.dist));
  try {
    await worker.ask('open', urlOf(stage.place));
    return await work(worker);
  } finally {
    await worker.stop();
  }
}

export function measureLinearity(stage: Stage): Promise<Linearity> {
  return inNewProcess(stage, async (worker) => ({
    batch: await worker.ask('batches', SIZES),
    read: await worker.ask('reads', SIZES),
  }));
}

export async function measureHeap(stage: Stage): Promise<Heap> {
  await inNewProcess(stage, (worker) => worker.ask('load', TOTAL));
  return {
    row: await inNewProcess(stage, (worker) => worker.ask('iterate', TOTAL, STRETCHES)),
    scan: await inNewProcess(stage, (worker) => worker.ask('scan', TOTAL, STRETCHES)),
  };
}
