import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { own } from '../../tools/process/ownership.js';
import { until } from '../support/outcomes.js';
import { ROOT, TYPESCRIPT } from '../support/programs.js';

const FROM_SOURCE = { program: process.execPath, args: [...TYPESCRIPT, 'lib/cli/bin.ts'], cwd: ROOT, env: {} };

/** Runs `teledamus serve` in processes of its own, and kills those that are left after each spec. */
export function useServeCommand(getCommand = () => FROM_SOURCE) {
  const children = [];
  afterEach('kill the gateways', () =>
    Promise.all(children.splice(0).map(({ child, exited }) => (child.kill('SIGKILL'), exited))),
  );

  return async (args: string[], env = {}) => {
    const command = getCommand();
    const child = spawn(command.program, [...command.args, 'serve', ...args], {
      cwd: command.cwd,
      env: { ...process.env, ...command.env, ...env },
    });
    own(child);
    const output = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr'] as const)
      child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
    // Workers inherit the streams, so these close only when the last of them has ended too.
    const exited = once(child, 'close').then(([status]) => status);
    children.push({ child, exited });
    await until('the gateway listens', () => output.stdout.includes('\n') || child.exitCode !== null, 60_000);
    const addresses: { address: string; metricsAddress?: string } = output.stdout && JSON.parse(output.stdout);
    return { ...addresses, child, output, exited };
  };
}

/** The process ids of a gateway's workers. It needs Linux. */
export function listWorkers({ child: { pid } }): number[] {
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').match(/\d+/g) ?? [];
  const isWorker = (child: string) => {
    try {
      return readFileSync(`/proc/${child}/cmdline`, 'utf8').includes('worker.');
    } catch {
      // It has ended meanwhile.
      return false;
    }
  };
  return children.filter(isWorker).map(Number);
}
