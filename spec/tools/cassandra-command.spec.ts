import { spawn } from 'node:child_process';
import { existsSync, symlinkSync, writeFileSync } from 'node:fs';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect } from 'chai';
import { temporaryDirectory } from '../../tools/process/ownership.js';
import { bareMachine, runScript } from '../support/programs.js';

const cassandra = (args, env) => runScript('tools/cassandra/cli.ts', args, { env });

describe('npm run cassandra', () => {
  it('says which tool is missing and how to get it, without a stack trace', async () => {
    const { status, stderr } = await cassandra(['start'], bareMachine());
    expect(stderr)
      .to.match(/Maven is missing.*apt install maven/)
      .and.not.match(/^\s+at /m);
    expect(status).to.equal(1);
  });

  it('answers an unknown version with its usage', async () => {
    const { status, stderr } = await cassandra(['start', '3.5'], bareMachine());
    expect(stderr).to.include('start|stop|status [1.2|2.0|2.1|2.2|3.0|3.11|4.0|4.1|5.0]');
    expect(status).to.equal(1);
  });

  it("spares another program that has come by an old node's process id", async () => {
    const env = bareMachine();
    const bystander = spawn(process.execPath, ['-e', 'process.stdin.resume()']);
    const ended = once(bystander, 'exit');
    const directory = temporaryDirectory('node-3.11', join(env.XDG_CACHE_HOME, 'teledamus'));
    writeFileSync(join(directory, 'node.json'), JSON.stringify({ version: '3.11', pid: bystander.pid, directory }));
    symlinkSync(directory, join(directory, '..', 'node-3.11'));

    const { stdout } = await cassandra(['stop'], env).finally(() => bystander.stdin.end());
    expect(stdout).to.equal('Cassandra 3.11.19 is not running\n');
    expect(await ended).to.deep.equal([0, null]);
    expect(existsSync(directory)).to.equal(false);
  });
});
