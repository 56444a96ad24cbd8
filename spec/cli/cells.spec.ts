import { expect } from 'chai';
import { connect, defineFamily } from 'teledamus';
import { describeCellCommands } from './cells.js';
import { teledamus } from './support.js';

describe('the commands for single cells, in memory', () => {
  describeCellCommands(() => 'memory://cell-commands/Shop');
});

describe('--assume, in a verification and a restore', () => {
  it('names and takes keys by the assumed type', async () => {
    const [from, to] = ['memory://assumed-from/Shop', 'memory://assumed-to/Shop'];
    for (const url of [from, to]) {
      const db = await connect(url);
      await db.schema.createFamily(defineFamily('Plain'));
      await db.close();
    }
    const assume = ['--assume', 'key=long,name=int'];
    for (const key of ['1', '2', '3']) await teledamus(['set', from, 'Plain', key, '7', 'x', ...assume]);
    const input = (await teledamus(['export', from])).stdout;
    for (const flags of [['1', ...assume], ['0x0000000000000002']]) {
      const { status, stderr } = await teledamus(['import', to, '--only-key', ...flags], { input });
      expect(status, stderr).to.equal(0);
    }
    const { stdout } = await teledamus(['verify', from, to, '--recheck-after', '1', ...assume]);
    expect(JSON.parse(stdout).differences).to.eql([{ family: 'Plain', kind: 'missing', key: '3', column: 7 }]);
  });
});
