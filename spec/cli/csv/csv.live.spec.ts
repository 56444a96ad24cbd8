import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { connect, defineFamily, types } from 'teledamus';
import { temporaryDirectory } from '../../../tools/process/ownership.js';
import { query } from '../../support/query.js';
import { uniqueName, useServer } from '../../support/servers.js';
import { teledamus } from '../support.js';

const { utf8, long } = types;

for (const protocol of ['thrift', 'cql'] as const) {
  describe(`CSV over ${protocol}://`, function () {
    this.timeout(60_000);
    const keyspace = uniqueName('csv');
    const server = useServer();
    let db;
    let url: string;
    const load = (input, flags) => teledamus(['import', url, '--csv', ...flags.split(' ')], { input });
    before(async () => {
      url = server[`${protocol}Url`](keyspace);
      db = await connect(server.thriftUrl(keyspace), { createKeyspace: { replication: 1 } });
      const columns = { total: types.decimal, at: types.timestamp, city: utf8 };
      for (const family of [
        defineFamily('orders', {
          key: long,
          name: utf8,
          value: utf8,
          columns,
          declareColumns: true,
          indexes: ['city'],
        }),
        defineFamily('visits', { key: utf8, name: types.composite(utf8, types.int), value: types.bytes }),
        defineFamily('carts', { key: utf8, name: long, subName: utf8, value: types.double }),
        defineFamily('hits', { key: utf8, name: utf8, value: types.counter }),
      ])
        await db.schema.createFamily(family);
    });
    after(async () => {
      await db?.schema.dropKeyspace(keyspace);
      await db?.close();
    });

    it('stores what cassandra-driver reads, and rejects the one line that the server refuses', async () => {
      const rejects = join(temporaryDirectory('csv'), 'rejects.csv');
      const input = `Key;total;at;city\n1;1.234,50;03.04.2026 12:00;=Köln\n2;1;;${'x'.repeat(70_000)}\n3;2;;\n`;
      const flags = `-f orders --date-order dmy --time-zone Europe/Berlin --ttl 900 --rejects ${rejects}`;
      const { status, stdout } = await load(input, flags);
      expect([status, JSON.parse(stdout).families]).to.eql([1, [{ family: 'orders', rows: 2, columns: 4 }]]);
      expect(readFileSync(rejects, 'utf8')).to.match(/^#rejected;Key;total;at;city\n"?Line 3: .*;2;1;;x+\n$/);
      const [row] = await query(server, [
        `SELECT total, at, city, TTL(at) AS left FROM ${keyspace}.orders WHERE key = 1`,
      ]);
      expect([String(row.total), row.at.toISOString(), row.city]).to.eql([
        '1234.50',
        '2026-04-03T10:00:00.000Z',
        '=Köln',
      ]);
      expect(row.left).to.be.within(800, 900);
    });

    it('gives back composites, bytes, super columns and counters, however often they are imported', async () => {
      const files = {
        visits: `key,"[""eu"",1]","[""us"",-2]"\nann,0x00ff,'\n`,
        carts: `key,super,name,value\nann,1,a,-1.5\nann,1,b,'-Infinity\nann,2,a,1e+21\n`,
        hits: 'key,mon\nhome,9007199254740993\n',
      };
      for (const [family, csv] of Object.entries(files)) {
        for (const _ of [1, 2]) expect((await load(csv, `-f ${family}`)).status, family).to.equal(0);
        expect((await teledamus(['export', url, '--csv', '-f', family])).stdout).to.equal(csv);
      }
    });
  });
}
