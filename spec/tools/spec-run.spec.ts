import { expect } from 'chai';
import { attempt } from '../../tools/process/run.js';
import { bareMachine, ROOT } from '../support/programs.js';

async function mocha(fixture: string, env) {
  const args = ['node_modules/mocha/bin/mocha.js', `spec/tools/fixtures/${fixture}.ts`];
  const outcome = await attempt(process.execPath, args, { cwd: ROOT, env });
  return { ...outcome, lastLine: outcome.stdout.trimEnd().split('\n').at(-1) };
}

describe('a run of the specs', () => {
  it('skips, loudly, those that need a server where none can be had', async () => {
    const { status, stderr, lastLine } = await mocha('needs-a-server', bareMachine());
    expect(stderr).to.include('WERE SKIPPED').and.include('Maven is missing');
    expect(lastLine).to.equal('1 passed, 0 failed, 1 skipped');
    expect(status).to.equal(0);
  });

  it('fails them instead with CI=true', async () => {
    const { status, stdout, lastLine } = await mocha('needs-a-server', { ...bareMachine(), CI: 'true' });
    expect(stdout).to.include('Maven is missing');
    expect(lastLine).to.match(/^1 passed, [1-9] failed$/);
    expect(status).to.be.above(0);
  });

  it('fails, and does not hang, when a spec leaks a handle', async () => {
    const { status, stderr, lastLine } = await mocha('leaks-a-timer', { SPEC_EXIT_GRACE: '10' });
    expect(stderr).to.match(/keep the process alive: .*Timeout/);
    expect(lastLine).to.equal('1 passed, 1 failed');
    expect(status).to.equal(1);
  });
});
