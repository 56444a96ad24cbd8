#!/usr/bin/env node
import { constants } from 'node:os';
import { run } from './run.js';

const interruption = new AbortController();
let signalStatus: number | undefined;

// The first signal lets the work save its place. These listen once, so a second one ends the process as usual.
for (const name of ['SIGINT', 'SIGTERM'] as const) {
  process.once(name, () => {
    signalStatus = 128 + constants.signals[name];
    interruption.abort();
  });
}

let stdin: NodeJS.ReadStream | undefined;
const { stdout, stderr, env } = process;
const status = await run(process.argv.slice(2), {
  stdin: () => (stdin = process.stdin),
  stdout,
  stderr,
  env,
  signal: interruption.signal,
});
// A read that is still waiting would keep the process alive.
stdin?.destroy();
process.exitCode = signalStatus ?? status;
