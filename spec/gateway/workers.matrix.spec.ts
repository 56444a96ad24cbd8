import { expect } from 'chai';
import { attempt } from '../../tools/process/run.js';
import { ROOT, TYPESCRIPT } from '../support/programs.js';

/** A worker that ran it too would start workers of its own, without end. The first line prevents that. */
const PROGRAM = `if (process.send) process.exit(1);
  import('./lib/gateway/index.ts').then(async ({ serve }) => {
    const inner = await serve('memory://', { listen: '127.0.0.1:0' });
    const outer = await serve('thrift://' + inner.address, { listen: '127.0.0.1:0', workers: 2 });
    for (const each of [outer, inner]) await each.close();
    console.log('served');
  });`;

describe("the workers of a gateway that a program on Node's command line has started", () => {
  const SPELLINGS = {
    '--eval=PROGRAM': [`--eval=${PROGRAM}`],
    '--input-type module -e PROGRAM': ['--input-type', 'module', '-e', PROGRAM],
  };
  for (const [spelling, options] of Object.entries(SPELLINGS)) {
    it(`start after ${spelling}`, async () => {
      const outcome = await attempt(process.execPath, [...TYPESCRIPT, ...options], { cwd: ROOT, timeout: 50_000 });
      expect(outcome).to.eql({ status: 0, stdout: 'served\n', stderr: '' });
    });
  }
});
