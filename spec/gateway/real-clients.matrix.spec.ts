// Each program runs on a real Cassandra 3.11 first, and must then say the same through the gateway.

import { expect } from 'chai';
import { compileHectorShop } from '../../examples/gateway/hector-shop.js';
import { run } from '../../tools/process/run.js';
import { beforeOrSkip } from '../support/prerequisites.js';
import { uniqueName, useServer } from '../support/servers.js';
import { compileAstyanaxApp, compileJanusGraphApp } from './clients/programs.js';
import { newStore, useGateways } from './support.js';

const PROGRAMS = [
  {
    client: 'Hector',
    compile: compileHectorShop,
    lines: [
      'Families: [Carts, Customers, Orders, Sales, Stock]',
      'Customers after an update: [People who buy, 1.0, by_city]',
      'Ann: [city=Oslo, mail=ann@example.org, session=s1]',
      'Her session lasts, in minutes: 60',
      'A missing column: null',
      'Bob and nobody: [city=Zürich] []',
      'In Oslo: [cy, ann]',
      'An unknown family is refused: true',
      'Orders of January, newest first: [3, 2, 1]',
      'All her orders: 250',
      'In her cart, a kettle: [colour=red, count=1]',
      'In her cart, a teapot: [count=1]',
      'Kettles sold: 3',
      'Rows in stock, and rare ones: 40 1',
      'A page of keys only: 25',
      'Rows deleted while paging through them: 40',
    ],
  },
  {
    client: 'Astyanax',
    compile: compileAstyanaxApp,
    lines: [
      'Discovered hosts: 1',
      'Partitioner: org.apache.cassandra.dht.Murmur3Partitioner',
      'Families: 4',
      'Pages of a row: [10, 10, 5]',
      'TTL in minutes: 10',
      'A deleted column: not found',
      'Counters: [kept] 8',
      'All rows, and those with a rare column: 101 11',
      'A second holder: busy',
      'Increments under the lock: 15',
      'Three claims: [unique, taken, unique]',
      'Chunks, and whether they read back: 30 true',
      'Columns left of the file: 0',
      'Through CQL: 7 Änn',
    ],
  },
  {
    client: 'JanusGraph',
    compile: compileJanusGraphApp,
    mark: '> ',
    lines: [
      'Three steps back: [person 7]',
      'In team 3: 150',
      'All vertices and edges: 1500 1499',
      'A second owner of an address: refused',
      'Without team 3: 1350 1199',
    ],
  },
];

for (const { client, compile, lines, mark = '' } of PROGRAMS) {
  describe(`an unchanged ${client} program`, function () {
    this.timeout(300_000);
    const [old, modern] = [useServer('3.11'), useServer('5.0')];
    const { start } = useGateways();
    let program;
    beforeOrSkip(`compile it`, async () => (program = await compile()));

    async function runOn(address: string, ...options: string[]) {
      const output = await run(program.java, [...options, ...program.args, address, uniqueName(client), 'tour'], {
        timeout: 240_000,
      });
      return output
        .trim()
        .split('\n')
        .filter((line) => line.startsWith(mark))
        .map((line) => line.slice(mark.length));
    }

    it('runs on Cassandra 3.11', async () => {
      expect(await runOn(`${old.host}:${old.thriftPort}`)).to.eql(lines);
    });

    it('says the same through the gateway on Cassandra 5.0', async () => {
      const gateway = await start(modern.cqlUrl(), { splitAtomicBatches: client === 'JanusGraph' });
      expect(await runOn(gateway.address)).to.eql(lines);
    });

    it('says the same through the gateway on Cassandra 3.11, over Thrift', async () => {
      expect(await runOn((await start(old.thriftUrl())).address)).to.eql(lines);
    });

    it('says the same through the gateway on memory://, which has no CQL', async () => {
      const { address } = await start(newStore());
      expect(await runOn(address, '-DwithoutCql=true')).to.eql(lines.filter((line) => !line.includes('CQL')));
    });
  });
}
