import { expect } from 'chai';
import { connect } from 'teledamus';
import { scan, scanTable, splitTable } from 'teledamus/bulk';
import { serve } from 'teledamus/gateway';
import { teledamus } from '../../cli/support.js';
import { failureOf, toArray } from '../../support/outcomes.js';
import { query } from '../../support/query.js';
import { uniqueName, useServer } from '../../support/servers.js';
import { ONE } from '../support.js';
import { ROWS, SCHEMA } from './shop.js';

const parseLines = (text: string) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
const showKey = ({ shop, day, hour, id }: any) => `${shop} ${day} ${hour} ${id}`;

describe('CQL tables on 3.11', function () {
  this.timeout(60_000);
  const server = useServer('3.11');
  const keyspace = uniqueName('tables');
  const ask = (...statements: string[]) => query(server, statements, { keyspace });
  const run = (command: string, args: string[], options = {}) =>
    teledamus([command, server.thriftUrl(keyspace), ...args], options);
  let overThrift, overCql;
  before(async () => {
    overThrift = await connect(server.thriftUrl(keyspace), { createKeyspace: { replication: 1 } });
    await ask(...SCHEMA, ...ROWS);
    overCql = await connect(server.cqlUrl(keyspace));
  });
  after(async () => {
    await overThrift.schema.dropKeyspace(keyspace);
    await Promise.all([overThrift.close(), overCql.close()]);
  });

  describe('scanTable', () => {
    it('gives the rows that the server gives for the same conditions, across pages', async () => {
      const cases: [string, any[]][] = [
        ['', []],
        ['amount > 20', [['amount', '>', 20]]],
        ["note = 'n1'", [['note', '=', 'n1']]],
        ['hour = 3', [['hour', '=', 3]]],
        ['id >= 30', [['id', '>=', 30]]],
        ['day = 2', [['day', '=', 2]]],
        ["owner = 'bob'", [['owner', '=', 'bob']]],
        [
          'hour > 1 AND hour <= 5 AND id < 40',
          [
            ['hour', '>', 1],
            ['hour', '<=', 5],
            ['id', '<', 40],
          ],
        ],
        [
          "shop = 'wide' AND day = 1 AND hour < 3",
          [
            ['shop', '=', 'wide'],
            ['day', '=', 1],
            ['hour', '<', 3],
          ],
        ],
      ];
      for (const [text, where] of cases) {
        const expected = (await ask(`SELECT * FROM events ${text && `WHERE ${text} ALLOW FILTERING`}`)).map(showKey);
        expect(expected, text).not.to.eql([]);
        for (const db of [overThrift, overCql]) {
          const rows = await toArray(scanTable(db, 'events', { ...ONE, where, pageSize: 4 }));
          expect(rows.map(showKey), text).to.have.members(expected);
        }
      }
    });

    it('reads only the chosen columns, with their times if asked', async () => {
      const options = { ...ONE, columns: ['note'], ttl: { left: 'amount' }, writeTime: { at: 'note' } };
      const [{ left, ...row }] = await toArray(
        scanTable<any>(overCql, 'events', { ...options, where: [['note', '=', 'lasts']] }),
      );
      expect(row).to.eql({ shop: 'mixed', day: 1, hour: 1, id: 1, note: 'lasts', at: -5n });
      expect(left).to.be.within(49_000, 50_001);
      const tagged = await toArray(
        scanTable(overThrift, 'Odd', { ...ONE, columns: ['steps'], where: [['scores', 'contains key', 'x']] }),
      );
      expect(tagged).to.eql([{ 'the "key"': 1, steps: [3, 1, 3] }]);
      const pushedDown = { ...ONE, columns: { names: ['steps'] }, where: [['scores', 'contains key', 'x']] };
      expect(await toArray(scan(overCql, 'Odd', pushedDown as any)))
        .to.eql(await toArray(scanTable(overCql, 'Odd', { ...pushedDown, columns: ['steps'] } as any)))
        .and.have.length(1);
      const sliced = await failureOf(toArray(scan(overCql, 'Odd', { ...ONE, columns: { count: 1 } })));
      expect(sliced.message).to.include('"count" in the columns of a CQL table');
      const misspelt = await failureOf(toArray(scanTable(overCql, 'events', { ...ONE, columns: ['notes'] })));
      expect(misspelt.message).to.include('did you mean "note"');
    });

    it('covers the table once over its splits, and over a checkpoint after every row', async () => {
      const expected = (await ask('SELECT * FROM events')).map(showKey);
      const bySplit: unknown[] = [];
      for (const split of await splitTable(overThrift, 'events'))
        bySplit.push(...(await toArray(scanTable(overThrift, 'events', { ...ONE, splits: [split] }))));
      expect(bySplit.map(showKey)).to.have.members(expected);

      const seen: string[] = [];
      let resume;
      for (let isCut = true; isCut; ) {
        const rows = scanTable(overCql, 'events', { ...ONE, splits: [{ startToken: '5', endToken: '5' }], resume });
        let taken = 0;
        for await (const row of rows) {
          if (taken++ > 0) break;
          seen.push(showKey(row));
        }
        [isCut, resume] = [taken > 1, rows.checkpoint()];
      }
      expect(seen).to.have.members(expected);
    });
  });

  describe('the command', () => {
    it('describes them', async () => {
      const { tables } = JSON.parse((await run('describe', [])).stdout);
      expect(tables.map(({ name }) => name)).to.eql(['Odd', 'events', 'hits']);
      expect(tables[0].userTypes.map(({ name }) => name)).to.eql(['point', 'Place']);
      expect((await run('describe', ['-f', 'events', '--table'])).stdout).to.match(
        /events +hour +int +clustering, descending/,
      );
    });

    it('gets a partition, a prefix or a row', async () => {
      const keys = async (...args: string[]) =>
        parseLines((await run('get', ['events', ...args])).stdout).map(({ key }) => key.slice(2));
      expect(await keys('["wide",1]', '--columns', '3')).to.eql([[], [6, 6], [6, 13]]);
      const forward = await keys('["wide",1]', 'note');
      expect(forward).to.have.length(60);
      expect(await keys('["wide",1]', 'note', '--reversed')).to.eql(forward.toReversed());
      expect(await keys('["wide",1,6]', 'note')).to.eql(forward.filter(([hour]) => hour === 6));
      expect(parseLines((await run('get', ['Odd', '2'])).stdout)).to.eql([
        { key: [2], columns: [{ name: 'steps', value: [7] }] },
      ]);
      expect((await run('get', ['events', '["only key",1]', '--table'])).stdout).to.match(/only key +1 +1 +1/);
      expect((await run('get', ['Odd', '3'])).status).to.equal(1);
      expect(await run('get', ['events', 'wide'])).to.deep.include({ status: 2, stdout: '' });
      expect((await run('get', ['Odd', '1', '--start', 'a'])).stderr).to.include('--start is for column families');
    });

    it('lists and exports with columns and conditions, also as CSV', async () => {
      const chosen = ['--select', 'amount', '--where', 'amount>=59'];
      const row = { key: ['wide', 1, 3, 59], columns: [{ name: 'amount', value: 59, timestamp: '1700000000000059' }] };
      expect(parseLines((await run('list', ['events', ...chosen])).stdout)).to.eql([row]);
      const [header, ...rest] = parseLines((await run('export', ['-f', 'events', ...chosen])).stdout);
      expect(header).to.include({ version: 2, table: 'events' });
      expect(rest).to.eql([row, { end: 'events', rows: 1, columns: 1 }]);
      for (const [command, ...args] of [['list'], ['export', '-f']] as const)
        expect((await run(command, [...args, 'events', ...chosen, '--csv'])).stdout).to.equal(
          'shop,day,hour,id,amount\nwide,1,3,59,59\n',
        );
      const cut = await run('list', ['events', '--keys', '--limit', '5']);
      expect([parseLines(cut.stdout).length, cut.stderr.includes('more rows')]).to.eql([5, true]);
      expect((await run('export', chosen)).status).to.equal(2);
    });

    it('copies and verifies split by split, as the Spark job does', async () => {
      const target = [server.cqlUrl(keyspace), '-f', 'events', '--as', 'parts'];
      await run('copy', [...target, '--create', '--schema-only']);
      const splits = (await run('splits', ['-f', 'events'])).stdout.trim().split('\n');
      const counts = { copy: 0, verify: 0 };
      for (const command of ['copy', 'verify'] as const) {
        for (const input of splits) {
          const { status, stdout } = await run(command, [...target, '--splits', '-'], { input });
          expect(status).to.equal(0);
          counts[command] += JSON.parse(stdout).families[0].rows;
        }
      }
      expect(counts).to.eql({ copy: 77, verify: 77 });
      expect(await ask('SELECT * FROM parts')).to.eql(await ask('SELECT * FROM events'));
      await ask('DROP TABLE parts');
    });

    it('finds no tables, and does not fail, behind a gateway that has no CQL', async () => {
      const url = `memory://${keyspace}_gateway/Shop`;
      await using _store = await connect(url, { createKeyspace: { replication: 1 } });
      await using gateway = await serve(url, { listen: '127.0.0.1:0' });
      const behind = `thrift://${gateway.address}/Shop`;
      expect((await teledamus(['describe', behind])).status).to.equal(0);
      expect((await teledamus(['get', behind, 'Nothing', 'k'])).stderr).to.include('UNKNOWN_FAMILY');
    });

    it('restores a deleted row only with --restamp, and says so without', async () => {
      const { stdout: input } = await run('export', []);
      const read = async () => [
        await ask(`SELECT id, note FROM events WHERE shop = 'wide' AND day = 1 AND hour = 0 AND id <= 7`),
        await ask(`SELECT id FROM events WHERE shop = 'only key' AND day = 1`),
        await ask('SELECT steps, tags FROM "Odd"'),
      ];
      const before = await read();
      await ask(
        `DELETE FROM events WHERE shop = 'wide' AND day = 1 AND hour = 0 AND id <= 7`,
        `DELETE FROM events WHERE shop = 'only key' AND day = 1`,
        'DELETE FROM "Odd" WHERE "the ""key""" = 1',
      );
      const deleted = await read();
      const keys = ['["wide",1,0,7]', '["only key",1]', '1'].flatMap((key) => ['--only-key', key]);
      const plain = await run('import', keys, { input });
      expect([plain.status, plain.stderr]).to.satisfy(
        ([status, stderr]) => status === 1 && /"events".*hidden by a newer deletion: 3 of 3/.test(stderr),
      );
      expect((await run('import', [...keys, '--restamp', '--dry-run'], { input })).status).to.equal(0);
      expect(await read()).to.eql(deleted);
      for (let times = 0; times < 2; times++)
        expect((await run('import', [...keys, '--restamp'], { input })).status).to.equal(0);
      expect(await read()).to.eql([before[0].slice(1), before[1], before[2]]);
    });

    it('names the line of a record that does not fit, and takes no statement from a header', async () => {
      const header = (type: string) =>
        JSON.stringify({
          format: 'teledamus-export',
          version: 2,
          table: 'made',
          columns: [
            { name: 'id', type: 'int', kind: 'partition' },
            { name: 'v', type, kind: 'regular' },
          ],
        });
      const cases = [
        [header('int, w int'), /Line 1/],
        [`${header('int')}\n{"key":[1,2],"columns":[]}`, /Line 2: .*key/],
        [
          `${header('int')}\n{"key":[1],"columns":[{"name":"v","value":"x"}]}`,
          /Line 2: column "v".*row "\[1\]" of "made"/,
        ],
        [
          `${header('set<int>')}\n{"key":[1],"columns":[{"name":"v","value":[1,2],"elements":[{}]}]}`,
          /Line 2: .*2 elements/,
        ],
      ] as const;
      for (const [text, message] of cases) {
        const { status, stderr } = await run('import', ['-f', 'other'], { input: `${text}\n` });
        expect(stderr).to.match(message);
        expect(status).to.equal(2);
      }
      const { stdout: input } = await run('export', ['-f', 'hits']);
      expect((await teledamus(['import', `memory://${keyspace}/Shop`, '--create'], { input })).stderr).to.include(
        'memory:// has no CQL',
      );
    });
  });
});
