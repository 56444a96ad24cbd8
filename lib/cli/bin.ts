#!/usr/bin/env node
import { constants } from 'node:os';
import { removeUnfinishedFiles } from '../bulk/common/replace-file.js';
import { run } from './run.js';

const interruption = new AbortController();
let signalStatus: number | undefined;
let isService = false;
let mustExit = false;

// The first signal lets the work save its place. A second one ends the process at once.
for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
  process.once(name, () => {
    signalStatus = 128 + constants.signals[name];
    interruption.abort();
    process.once(name, () => {
      removeUnfinishedFiles();
      process.kill(process.pid, name);
    });
  });
}
process.once('exit', removeUnfinishedFiles);

let stdin: NodeJS.ReadStream | undefined;
const { stdout, stderr, env } = process;
const status = await run(process.argv.slice(2), {
  stdin: () => (stdin = process.stdin),
  stdout,
  stderr,
  env,
  signal: interruption.signal,
  becomeService(reload) {
    isService = true;
    process.removeAllListeners('SIGHUP').on('SIGHUP', reload);
  },
  exitWhenDone() {
    mustExit = true;
  },
});
// A read that is still waiting would keep the process alive.
stdin?.destroy();
process.exitCode = isService ? status : (signalStatus ?? status);
// The empty writes wait for what is still on its way out.
if (mustExit) stdout.write('', () => stderr.write('', () => process.exit()));
