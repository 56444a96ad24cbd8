import { writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect } from 'chai';
import { temporaryDirectory } from '../../tools/process/ownership.js';
import { attempt } from '../../tools/process/run.js';
import { ROOT } from '../support/programs.js';

/** Runs the script with an npm that acts out these `case` branches, and otherwise succeeds in silence. */
async function ci(branches: string) {
  const directory = temporaryDirectory('teledamus-ci');
  writeFileSync(join(directory, 'npm'), `#!/bin/sh\ncase "$*" in\n${branches}\nesac\n`, { mode: 0o755 });
  const { status, stdout } = await attempt(join(ROOT, '.ci/run'), [], {
    env: { PATH: directory + delimiter + process.env.PATH },
  });
  return [status, stdout.trimEnd().split('\n').at(-1)];
}

const SPECS_PASS = `test*) echo '5 passed, 0 failed';;\n*matrix*) echo '2 passed, 0 failed, 1 skipped';;`;

describe('.ci/run', () => {
  it('ends with the sum of both runs of specs', async () => {
    expect(await ci(SPECS_PASS)).to.deep.equal([0, '7 passed, 0 failed, 1 skipped']);
  });

  it('fails with the count of failing specs', async () => {
    expect(await ci(`test*) echo '3 passed, 2 failed'; exit 2;;`)).to.deep.equal([1, '3 passed, 2 failed']);
  });

  for (const check of [
    'format:check',
    'lint',
    'typecheck',
    'generate',
    'api',
    'docs:check',
    'docs:reference',
    'spark',
  ]) {
    it(`fails when ${check} does, and still runs the specs`, async () => {
      expect(await ci(`*${check}*) exit 1;;\n${SPECS_PASS}`)).to.deep.equal([1, '7 passed, 1 failed, 1 skipped']);
    });
  }

  it('goes no further when the packages cannot be installed', async () => {
    expect(await ci(`ci*) exit 1;;\n${SPECS_PASS}`)).to.deep.equal([1, '0 passed, 1 failed']);
  });
});
