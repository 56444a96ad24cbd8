import { expect } from 'chai';
import { uniqueName, useServer } from '../support/servers.js';
import { describeCellCommands } from './cells.js';
import { teledamus } from './support.js';

for (const protocol of ['thrift', 'cql'] as const) {
  describe(`the commands for single cells, over ${protocol}://`, () => {
    const server = useServer('3.11');
    const keyspace = uniqueName('cells');
    const url = () => server[`${protocol}Url`](keyspace);
    describeCellCommands(url);

    it('runs a CQL statement', async () => {
      const cql = (text, ...args) => teledamus(['cql', url(), text, '-q', ...args]);
      expect(await cql('CREATE TABLE t (key blob PRIMARY KEY, n bigint, s text, tags set<int>);')).to.include({
        status: 0,
        stdout: '',
      });
      const insert = "INSERT INTO t (key, n, s) VALUES (0x00000007, 9007199254740993, 'a\u001b[2J') IF NOT EXISTS";
      expect([(await cql(insert)).status, (await cql(insert)).status]).to.eql([0, 1]);
      const { stdout } = await cql('SELECT * FROM t', '--assume', 'key=int');
      expect(JSON.parse(stdout)).to.eql({ key: 7, n: '9007199254740993', s: 'a\u001b[2J', tags: null });
      expect((await cql('SELECT key, s FROM t', '--table')).stdout).to.match(/^0x00000007 {2}a\\u001b\[2J$/m);
      for (const wrong of ['SELEC 1', 'SELECT none FROM t', 'SELECT * FROM none'])
        expect((await cql(wrong)).status, wrong).to.equal(2);
    });
  });
}
