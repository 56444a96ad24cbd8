import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { own } from '../../tools/process/ownership.js';
import { ROOT, TYPESCRIPT } from '../support/programs.js';

/** Starts a fixture in a process group of its own, as a terminal does, and resolves its first line of output. */
export async function startFixture(name: string, env = {}) {
  const child = spawn(process.execPath, [...TYPESCRIPT, `spec/tools/fixtures/${name}.ts`], {
    cwd: ROOT,
    env: { ...process.env, ...env },
    detached: true,
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  own(child);
  const ended = once(child, 'exit');
  for await (const line of createInterface({ input: child.stdout })) return { child, ended, report: JSON.parse(line) };
  throw new Error(`${name} ended without a word`);
}
