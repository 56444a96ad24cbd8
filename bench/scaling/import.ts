import { run } from '../../tools/process/run.js';
import { type Stage, urlOf } from '../support/stage.js';
import { median } from '../support/statistics.js';
import { entryPointIn, ROOT } from '../support/worker.js';

const RUNS = 9;

/** Milliseconds of CPU in a new process. */
export type StartUp = Record<'teledamus' | 'connected' | 'driver', number>;

async function cpuFor(statement: string): Promise<number> {
  const script = `const before = process.cpuUsage();
    ${statement};
    const { user, system } = process.cpuUsage(before);
    console.log((user + system) / 1000);`;
  return Number(await run(process.execPath, ['--input-type=module', '--eval', script], { cwd: ROOT }));
}

export async function measureStartUp({ place, dist }: Stage): Promise<StartUp> {
  const load = `await import(${JSON.stringify(entryPointIn(dist))})`;
  const samples: StartUp[] = [];
  for (let index = 0; index < RUNS; index++) {
    samples.push({
      teledamus: await cpuFor(load),
      connected: await cpuFor(`await (${load}).connect(${JSON.stringify(urlOf(place))})`),
      driver: await cpuFor("await import('cassandra-driver')"),
    });
  }
  const of = (name: keyof StartUp) => median(samples.map((sample) => sample[name]));
  return { teledamus: of('teledamus'), connected: of('connected'), driver: of('driver') };
}
