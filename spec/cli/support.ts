import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Readable, Writable } from 'node:stream';
import { WriteStream } from 'node:tty';
import { run } from '../../lib/cli/run.js';
import { own } from '../../tools/process/ownership.js';
import { ROOT, TYPESCRIPT } from '../support/programs.js';

function screen(isTTY: boolean) {
  const stream = new Writable({
    write(chunk, _encoding, done) {
      stream.text += chunk;
      done();
    },
  }) as Writable & { text: string };
  // Node's own test for colour. It finds none unless the run's `env` has a TERM.
  const hasColors = isTTY ? WriteStream.prototype.hasColors.bind(WriteStream.prototype) : undefined;
  return Object.assign(stream, { text: '', isTTY }, hasColors && { hasColors });
}

/** Runs the command in this process, where it can reach memory://. */
export async function teledamus(args: string[], { input = '', terminal = false, env = {} } = {}) {
  const [stdout, stderr] = [screen(terminal), screen(terminal)];
  const { signal } = new AbortController();
  const status = await run(args, { stdin: () => Readable.from([input]), stdout, stderr, env, signal });
  return { status, stdout: stdout.text, stderr: stderr.text };
}

/** Starts the command as a process of its own. */
export function startTeledamus(args: string[]) {
  const child = spawn(process.execPath, [...TYPESCRIPT, 'lib/cli/bin.ts', ...args], { cwd: ROOT });
  own(child);
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  return { child, ended: once(child, 'close').then(([status, signal]) => ({ status, signal, stderr })) };
}
