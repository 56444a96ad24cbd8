import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { connect, defineFamily, types } from 'teledamus';
import { bulkWrite } from 'teledamus/bulk';
import { temporaryDirectory } from '../../tools/process/ownership.js';
import { ONE, upTo } from '../bulk/support.js';
import { FaultProxy } from '../support/fault-proxy.js';
import { until } from '../support/outcomes.js';
import { uniqueName, useServer } from '../support/servers.js';
import { startTeledamus, teledamus } from './support.js';

describe('the command, when work fails or leaves something out', () => {
  const server = useServer('3.11');
  const keyspace = uniqueName('failures');
  const { utf8, ascii, bytes } = types;
  const Loose = defineFamily('Loose', { key: utf8, name: utf8, value: bytes });
  const Strict = defineFamily('Strict', { key: utf8, name: utf8, value: ascii });
  const url = () => server.thriftUrl(keyspace);
  const newStore = () => `memory://${uniqueName('failures')}/Shop`;
  let db;
  let proxy: FaultProxy;
  const behindProxy = () => `${proxy.url(keyspace)}?discover=false`;
  before(async () => {
    db = await connect(url(), { createKeyspace: { replication: 1 } });
    for (const family of [Loose, Strict]) await db.schema.createFamily(family);
    await db.cql('CREATE TABLE modern (id int PRIMARY KEY, a int, b int)', [], ONE);
    await bulkWrite(
      db,
      Loose,
      upTo(60).map((n): any => [`k${n}`, { a: 'x', b: n === 37 ? 'secrét' : 'x', c: 'x' }]),
      ONE,
    );
    await db.columnFamily(Loose, ONE).insert('large', { a: 'x'.repeat(200_000) });
    proxy = await FaultProxy.start({ host: server.host, port: server.thriftPort });
  });
  afterEach(() => proxy.clear());
  after(async () => {
    await proxy.stop();
    await db.schema.dropKeyspace(keyspace);
    await db.close();
  });

  it('does not call a keyspace equal whose CQL table was not compared, unless that was left out', async () => {
    const target = newStore();
    expect((await teledamus(['copy', url(), target, '--create'])).stderr).to.match(/^warning: Left out.*"modern"/m);
    const verdict = async (...args: string[]) => {
      const { status, stdout } = await teledamus(['verify', url(), ...args]);
      return [status, JSON.parse(stdout).differences];
    };
    expect(await verdict(target)).to.eql([1, [{ family: 'modern', kind: 'missing-family' }]]);
    expect(await verdict(server.cqlUrl(keyspace))).to.eql([0, []]);
    expect(await verdict(target, '--exclude', 'modern')).to.eql([0, []]);
    expect(await verdict(target, '-f', 'Loose', '-f', 'Strict')).to.eql([0, []]);
    const nothing = await teledamus(['copy', url(), target, '--exclude', 'Loose', '--exclude', 'Strict']);
    expect([nothing.status, nothing.stderr.includes('only CQL tables')]).to.eql([2, true]);
  });

  it('names the one column of a batch that the server refuses', async () => {
    const { stdout: input } = await teledamus(['export', url(), '-f', 'Loose']);
    for (const target of [url(), server.cqlUrl(keyspace)]) {
      for (const args of [
        ['copy', url(), target],
        ['import', target],
      ]) {
        const { status, stderr } = await teledamus([...args, '-f', 'Loose', '--as', 'Strict'], { input });
        expect(stderr).to.include('Writing column "b" of row "k37" of "Strict": ').and.not.include('secr');
        expect(status).to.equal(4);
      }
    }
  });

  it('names that column in a failure of bulkWrite, and writes none of its row', async () => {
    const asBytes = defineFamily('Strict', { key: utf8, name: utf8 });
    const { failures } = await bulkWrite(
      db,
      asBytes,
      [
        ['good', { a: 'x' }],
        ['bad', { a: 'x', b: 'é' }],
      ],
      ONE,
    );
    expect(failures).to.have.length(1);
    expect(failures[0].error.message).to.include('Writing column "b" of row "bad" of "Strict": ');
    expect((await db.columnFamily(Strict, ONE).get('bad')).size).to.equal(0);
  });

  it('names the flag that reads backwards, where the server cannot store sub-columns so', async () => {
    const store = newStore();
    await (await connect(store)).schema.createFamily(
      defineFamily('Carts', { name: utf8, subName: types.reversed(utf8) }),
    );
    expect((await teledamus(['copy', store, url(), '--create', '-q'])).stderr).to.include('read with --reversed');
  });

  it('gives its own advice alone on a reply that is too large over CQL', async () => {
    const small = `${server.cqlUrl('system_schema')}?maxResponseSize=10000`;
    const { stderr } = await teledamus(['cql', small, 'SELECT * FROM columns', '-q']);
    expect(stderr).to.include('?maxResponseSize=BYTES').and.not.include('raise maxResponseSize');
  });

  it('ends with status 4 on a reply that is too large or too late, and says where it was', async () => {
    const large = await teledamus(['export', `${url()}?maxResponseSize=100000`, '-f', 'Loose', '-q']);
    expect(large.stderr)
      .to.match(/^error: Reading .*"Loose".*\?maxResponseSize=BYTES/)
      .and.not.include('pageSize');
    proxy.add({ when: 'get_range_slices', fault: 'black-hole' });
    const late = await teledamus([
      'export',
      `${behindProxy()}&timeout=1500`,
      '-f',
      'Loose',
      '-q',
      '--page-size',
      '1',
      '--column-page-size',
      '1',
    ]);
    expect(late.stderr).to.match(/^error: Reading "Loose".*DEADLINE_EXCEEDED/);
    expect([large.status, late.status]).to.eql([4, 4]);
  });

  /** Starts the command, and sends it a signal while it waits for rows. */
  async function interrupt(signal: NodeJS.Signals, args: string[]) {
    proxy.add({ when: 'get_range_slices', fault: 'black-hole' });
    const { child, ended } = startTeledamus([...args, '-q']);
    await until('it reads rows', () => proxy.count('get_range_slices') > 0);
    child.kill(signal);
    return ended;
  }

  it('leaves the earlier export, and no other file, when it is told to end', async () => {
    const folder = temporaryDirectory('export');
    const file = join(folder, 'backup.jsonl.gz');
    writeFileSync(file, 'the earlier backup');
    const { status, stderr } = await interrupt('SIGTERM', ['export', behindProxy(), '-f', 'Loose', '-o', file]);
    expect(stderr).to.match(/^Interrupted\.\n.* is unchanged\.\n$/);
    expect([status, readFileSync(file, 'utf8'), readdirSync(folder)]).to.eql([
      143,
      'the earlier backup',
      ['backup.jsonl.gz'],
    ]);
  });

  it('says on Ctrl-C that the place of a copy is saved, and how to go on', async () => {
    const file = join(temporaryDirectory('copy'), 'place.json');
    const args = ['copy', behindProxy(), newStore(), '-f', 'Loose', '--create', '--checkpoint', file];
    const { status, stderr } = await interrupt('SIGINT', args);
    expect(stderr).to.match(/^Interrupted\.\nThe place is saved in .* Run the same command again/);
    expect([status, JSON.parse(readFileSync(file, 'utf8')).scans[0].family]).to.eql([130, 'Loose']);
  });

  it("shows the first of the server's warnings of a kind, and counts the others", async () => {
    const names = upTo(1_100).map(String);
    for (const key of ['dead1', 'dead2', 'dead3']) {
      await db.columnFamily(Strict, ONE).insert(key, { z: 'alive' });
      await db.columnFamily(Strict, ONE).removeColumns(key, names);
    }
    const { status, stderr } = await teledamus([
      'export',
      server.cqlUrl(keyspace),
      '-f',
      'Strict',
      '-q',
      '--page-size',
      '1',
    ]);
    expect(stderr).to.match(/^warning: The server .* says: .*tombstone.*\nwarning: Further warnings .*: \d+\n$/);
    expect(status).to.equal(0);
  });
});
